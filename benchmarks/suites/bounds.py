"""Materialising both bounds, beside two reasoners that compute the OWL 2 RL closure alone."""

import gzip
import json
import shutil
import sys
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import pyoxigraph
from harness.cases import Case, Query, WrongAnswer, shared_case
from harness.options import Options
from harness.process_tree import ProcessTree, Usage
from harness.report import USAGE_COLUMNS, Report, cells_of
from harness.server import serving

_PEER_SCRIPT = Path(__file__).resolve().parents[1] / "peers" / "rl_closure.py"
# No one is stated to be a student, so this query needs the closure.
_STUDENTS, _STUDENT = "q06", "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#Student"


@dataclass(frozen=True)
class PeerRun:
    label: str
    loaded: Usage
    reasoned: Usage


def run(report: Report, options: Options) -> None:
    if lubm := shared_case(report, "lubm", "lubm1" if options.quick else "lubm10"):
        _beside_peers(report, lubm, _as_one_file(lubm, options.scratch))
    if uobm := shared_case(report, "uobm", "uobm-dept0" if options.quick else "uobm5"):
        _load_alone(report, uobm)


def _as_one_file(case: Case, folder: Path) -> Path:
    """Plain N-Triples, which every contestant reads."""
    ontology, facts = case.files
    path = folder / f"{case.name}.ttl"  # reasonable goes by the name, and N-Triples is Turtle
    with path.open("wb") as out, gzip.open(facts) as data:
        axioms = pyoxigraph.parse(path=ontology, format=pyoxigraph.RdfFormat.RDF_XML)
        out.write(pyoxigraph.serialize(axioms, format=pyoxigraph.RdfFormat.N_TRIPLES))
        shutil.copyfileobj(data, out)
    return path


def _beside_peers(report: Report, case: Case, file: Path) -> None:
    students = case.query(_STUDENTS)
    with serving([file]) as server:
        answered = server.answer_exactly(students).total
        indexed = server.until_indexed()
        seconds = server.status()["seconds"]
    sparq, reasonable = (_run_peer(report, name, file, students) for name in ("sparq-rdf", "reasonable"))
    rows = [
        ("Owlbound", "first answer", *cells_of(answered)),
        ("Owlbound", "index ready", *cells_of(indexed)),
    ]
    for peer in filter(None, (sparq, reasonable)):
        rows += [(peer.label, "loaded", *cells_of(peer.loaded))]
        rows += [(peer.label, "RL closure", *cells_of(peer.reasoned))]
    report.table(
        f"{case.name}, from the start of the process. All find the {len(students.expected):,} students.",
        ("contestant", "until", *USAGE_COLUMNS),
        rows,
    )
    _report_steps(report, case, seconds)
    if sparq:
        ours, theirs = seconds["lower"] + seconds["upper"], sparq.reasoned.since(sparq.loaded).wall
        what = f"{case.name}: both bounds ({ours:.2f} s) over sparq-rdf's closure alone ({theirs:.2f} s)"
        report.target(what, ours / theirs, 1, "times")
    if reasonable:
        what = f"{case.name}: first answer over reasonable's load and closure"
        report.target(what, answered.wall / reasonable.reasoned.wall, 0.5, "times")
    report.target(f"{case.name}: peak memory, with the index", indexed.peak_gb, 2, "GB")


def _run_peer(report: Report, name: str, file: Path, students: Query) -> PeerRun | None:
    try:
        label = f"{name} {version(name)}"
    except PackageNotFoundError:
        report.skip(name, "it is not installed")
        return None
    with ProcessTree([sys.executable, _PEER_SCRIPT, name, file, _STUDENT]) as tree:
        steps = []
        for _ in ("loaded", "reasoned"):
            tree.read_line()
            steps.append(tree.usage())
            tree.resume()
        students.check(label, json.loads(tree.read_line()))
    return PeerRun(label, *steps)


def _load_alone(report: Report, case: Case) -> None:
    query = case.query("q01")
    with serving(case.files) as server:
        reply = server.ask(query.text)
        if reply.guarantee == "exact":
            query.check("Owlbound", reply.rows)
        elif reply.guarantee != "sound" or not query.expected.issuperset(reply.rows):
            raise WrongAnswer(f"Owlbound on {case.name} {query.name}: the answer is not sound")
        indexed = server.until_indexed()
        seconds = server.status()["seconds"]
    report.table(
        f"{case.name}, Owlbound alone.",
        ("until", *USAGE_COLUMNS),
        [(f"first answer ({reply.guarantee})", *cells_of(reply.total)), ("index ready", *cells_of(indexed))],
    )
    _report_steps(report, case, seconds)
    report.target(f"{case.name}: peak memory, with the index", indexed.peak_gb, 4, "GB")


def _report_steps(report: Report, case: Case, seconds: dict[str, float]) -> None:
    caption = f"Wall seconds of Owlbound's reasoning steps on {case.name}, from `/status`."
    report.table(caption, list(seconds), [list(seconds.values())])
