"""Ten times the data, with and without a cap on memory; and UOBM with five universities."""

import shutil

from harness.batch import run_to_end
from harness.cases import Case, generated_case, shared_case
from harness.options import Options
from harness.process_tree import GIGABYTE
from harness.report import USAGE_COLUMNS, Report, cells_of
from harness.server import COMMAND, serving

_CAP_GB = 4


def run(report: Report, options: Options) -> None:
    most = options.universities or (2 if options.quick else 100)
    cases = [generated_case(size, options.scratch) for size in (max(1, most // 10), most)]
    uobm = shared_case(report, "uobm", "uobm-dept0" if options.quick else "uobm5")
    answered, indexed, rows = {}, {}, []
    for case in filter(None, (*cases, uobm)):
        with serving(case.files) as server:
            answered[case] = server.answer_all([case.query(name) for name in case.texts])
            indexed[case] = server.until_indexed()
            triples = server.status()["triples"]["asserted"]
        rows += [
            (case.name, triples, until, *cells_of(usages[case]))
            for until, usages in (("all queries exact", answered), ("index ready", indexed))
        ]
    report.table(
        "`owlbound serve`, from the start of the process.", ("data", "triples", "until", *USAGE_COLUMNS), rows
    )
    small, large = cases
    for until, usages in (("all queries", answered), ("the index", indexed)):
        report.target(
            f"{large.name} over {small.name}: {until}", usages[large].wall / usages[small].wall, 12, "times"
        )
    report.target(f"{large.name}: peak memory, with the index", indexed[large].peak_gb, 8, "GB")
    report.target(f"{small.name}: peak memory, with the index", indexed[small].peak_gb, 2, "GB")
    if uobm:
        report.target(f"{uobm.name}: peak memory, with the index", indexed[uobm].peak_gb, 4, "GB")
    _capped(report, options, large)


def _capped(report: Report, options: Options, case: Case) -> None:
    if not shutil.which("prlimit"):
        report.skip("the run under a cap", "prlimit is not installed")
        return
    cap, store = ["prlimit", f"--data={int(_CAP_GB * GIGABYTE)}"], options.scratch / "store"
    loaded, printed = run_to_end([*cap, COMMAND, "load", "--store", store, *case.files])
    with serving([], "--store", store, under=cap) as server:
        if not server.status()["indexed"]:
            raise RuntimeError(f"the load left no index: {printed}")
        answered = server.answer_all([case.query(name) for name in case.texts])
    size = sum(path.stat().st_size for path in store.rglob("*") if path.is_file())
    report.table(
        f"{case.name} under `ulimit -d` of {_CAP_GB} GB. The store takes {size / GIGABYTE:.1f} GB on disk.",
        ("command", *USAGE_COLUMNS),
        [
            ("`load`, with the index", *cells_of(loaded)),
            ("`serve`, to all queries exact", *cells_of(answered)),
        ],
    )
    report.target(
        f"{case.name} under the cap: peak memory of all processes",
        max(loaded.peak_gb, answered.peak_gb),
        _CAP_GB,
        "GB",
    )
