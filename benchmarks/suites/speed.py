"""Owlbound beside sparq-rdf, reasonable, Konclude and bare Oxigraph."""

import re
import shutil
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from statistics import median

from harness import konclude, plot
from harness.batch import run_to_end
from harness.cases import Case, as_one_file, generated_case, shared_case
from harness.closures import closure_by
from harness.latency import OXIGRAPH, Client, oxigraph_serving
from harness.options import Options
from harness.process_tree import Usage, typical
from harness.report import USAGE_COLUMNS, Report, cells_of
from harness.server import COMMAND, Server, serving

_PICTURE = Path(__file__).resolve().parents[2] / "docs" / "speed.png"
_STANDARD = [f"q{number:02}" for number in range(1, 15)]
_STUDENTS = "q06"  # no one is stated to be a student, so this needs the closure
_HEAVY = ("q02", "q08", "q09")
_TURNS, _REPEATS, _BUSY_SECONDS = 3, 9, 5


def run(report: Report, options: Options) -> None:
    shared = (
        None if options.universities else shared_case(report, "lubm", "lubm1" if options.quick else "lubm10")
    )
    case = shared or generated_case(options.universities or (1 if options.quick else 10), options.scratch)
    loads = _first_answer(report, options, case) | _beside_konclude(report, options, case, 1 / 3)
    if not options.universities and (
        uobm := shared_case(report, "uobm", "uobm-dept0" if options.quick else "uobm1")
    ):
        loads |= _beside_konclude(report, options, uobm, 1 / 5)
    store = options.scratch / "store"
    loaded, _ = run_to_end([COMMAND, "load", "--store", store, *case.files])
    with serving([], "--store", store) as server:
        reopened = server.answer_exactly(case.query(_STANDARD[0])).total
        report.table(
            f"{case.name}, with a store on disk.",
            ("Owlbound", *USAGE_COLUMNS),
            [
                ("`load`, with the index", *cells_of(loaded)),
                ("`serve`, to the first answer", *cells_of(reopened)),
            ],
        )
        report.target(f"{case.name}: reopening a store", reopened.wall, 2, "s")
        queries = _beside_oxigraph(report, options, case, server)
        _two_clients(report, case, server)
    if not options.quick:
        plot.draw(_PICTURE, loads, queries)


def _first_answer(report: Report, options: Options, case: Case) -> dict[str, float]:
    file, students = as_one_file(case, options.scratch), case.query(_STUDENTS)
    concept = next(iri for iri in re.findall("<(.*?)>", students.text) if "w3.org" not in iri) + "Student"
    answered, steps, sparqs = [], [], []
    for _ in range(1 if options.quick else _TURNS):
        with serving([file]) as server:
            answered.append(server.answer_exactly(students).total)
            steps.append(server.status()["seconds"])
        sparqs.append(closure_by("sparq-rdf", file, concept, students))
    ours, seconds = typical(answered), {name: median(each[name] for each in steps) for name in steps[0]}
    runs = {"Owlbound: first answer": ours}
    if sparq := sparqs[0]:
        loaded, reasoned = (
            typical([each.loaded for each in sparqs]),
            typical([each.reasoned for each in sparqs]),
        )
        runs |= {f"{sparq.label}: loaded": loaded, f"{sparq.label}: RL closure": reasoned}
        report.target(
            f"{case.name}: first answer, over sparq-rdf's load and closure",
            ours.wall / reasoned.wall,
            1.5,
            "times",
        )
        bounds = (seconds["lower"] + seconds["upper"]) / reasoned.since(loaded).wall
        report.target(f"{case.name}: both bounds, over sparq-rdf's closure alone", bounds, 1, "times")
    else:
        report.skip("sparq-rdf", "it is not installed")
    if slow := closure_by("reasonable", file.with_suffix(".ttl"), concept, students):
        runs[f"{slow.label}: RL closure"] = slow.reasoned
        report.target(
            f"{case.name}: first answer, over reasonable's load and closure",
            ours.wall / slow.reasoned.wall,
            0.5,
            "times",
        )
    else:
        report.skip("reasonable", "it is not installed")
    report.table(
        f"{case.name} as one N-Triples file, from the start of the process. All find the "
        f"{len(students.expected):,} students. reasonable runs once.",
        ("contestant", *USAGE_COLUMNS),
        [(name, *cells_of(usage)) for name, usage in runs.items()],
    )
    report.table(
        "Wall seconds of Owlbound's reasoning steps in that.", list(seconds), [list(seconds.values())]
    )
    return {f"{case.name}, {name}": usage.wall for name, usage in runs.items() if not name.endswith("loaded")}


def _beside_konclude(report: Report, options: Options, case: Case, share: float) -> dict[str, float]:
    queries = [case.query(name) for name in case.texts]
    runs: dict[str, list[Usage]] = defaultdict(list)
    for _ in range(1 if options.quick else _TURNS):
        with serving(case.files) as server:
            runs["Owlbound"].append(server.answer_all(queries))
        if shutil.which(konclude.COMMAND):
            with tempfile.TemporaryDirectory(dir=options.scratch) as folder:
                runs["Konclude"].append(konclude.answer_all(case, queries, Path(folder)))
    usual = {name: typical(usages) for name, usages in runs.items()}
    report.table(
        f"{case.name}, from the start of the process to the last of {len(queries)} right answers. "
        "Owlbound's are all exact. Konclude's input is unpacked beforehand.",
        ("contestant", *USAGE_COLUMNS, "each turn, s"),
        [
            (name, *cells_of(usual[name]), ", ".join(f"{each.wall:.1f}" for each in runs[name]))
            for name in runs
        ],
    )
    if theirs := usual.get("Konclude"):
        ours = usual["Owlbound"]
        report.target(
            f"{case.name}: all queries, over Konclude's time", ours.wall / theirs.wall, share, "times"
        )
        report.target(
            f"{case.name}: all queries, over Konclude's memory", ours.peak_gb / theirs.peak_gb, 0.5, "times"
        )
    else:
        report.skip(f"Konclude on {case.name}", "it is not installed")
    return {f"{case.name}, {name}: all queries": usage.wall for name, usage in usual.items()}


def _beside_oxigraph(
    report: Report, options: Options, case: Case, server: Server
) -> dict[str, tuple[float, float]]:
    if not OXIGRAPH.exists():
        report.skip("Oxigraph's server", "it is not installed")
        return {}
    lower, first, usual = options.scratch / "lower.nt", {}, {}
    run_to_end([COMMAND, "export", "lower", *case.files, "-o", lower])
    with (
        oxigraph_serving(lower, options.scratch / "oxigraph") as theirs,
        closing(Client("Owlbound", f"{server.root}/sparql")) as ours,
    ):
        for query in map(case.query, _STANDARD):
            times = [[1000 * client.seconds(query) for client in (ours, theirs)] for _ in range(1 + _REPEATS)]
            first[query.name], usual[query.name] = times[0], tuple(map(median, zip(*times[1:], strict=True)))
    totals = [sum(pair[side] for pair in usual.values()) for side in (0, 1)]
    report.table(
        f"{case.name} over HTTP, in milliseconds. The servers take turns, {_REPEATS} times after the first. "
        "Neither keeps results.",
        ("query", "rows", "Owlbound", "Oxigraph", "Owlbound, first time", "Oxigraph, first time"),
        [(name, len(case.query(name).expected), *usual[name], *first[name]) for name in usual],
    )
    worst = max(usual, key=lambda name: usual[name][0] - usual[name][1])
    report.target(f"{case.name}: the 14 queries, over Oxigraph's time", totals[0] / totals[1], 0.25, "times")
    report.target(
        f"{case.name}: the greatest loss to Oxigraph ({worst})", usual[worst][0] - usual[worst][1], 5, "ms"
    )
    return usual


def _two_clients(report: Report, case: Case, server: Server) -> None:
    queries = [case.query(name) for name in _HEAVY]

    def per_second(_: int) -> float:
        with closing(Client("Owlbound", f"{server.root}/sparql")) as client:
            for query in queries:
                client.seconds(query)
            started, done = time.perf_counter(), 0
            while (seconds := time.perf_counter() - started) < _BUSY_SECONDS:
                for query in queries:
                    client.seconds(query, is_checked=False)
                done += len(queries)
        return done / seconds

    rates = defaultdict(list)
    for clients in (2, 1) * _TURNS:
        with ThreadPoolExecutor(clients) as threads:
            rates[clients].append(sum(threads.map(per_second, range(clients))))
    one, two = median(rates[1]), median(rates[2])
    report.table(
        f"{case.name}: queries a second, of {', '.join(_HEAVY)}.", ("one client", "two clients"), [(one, two)]
    )
    report.target(f"{case.name}: two clients' throughput, over one's", two / one, 1.6, "times", is_least=True)
