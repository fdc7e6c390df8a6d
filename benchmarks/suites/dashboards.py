"""What dashboards and explorers ask, beside sparq-rdf, and on ten times the data."""

import gzip
import json
import select
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from urllib.parse import urlencode, urlsplit

import pyoxigraph
from harness.batch import run_to_end
from harness.cases import Case, WrongAnswer, as_one_file, shared_case
from harness.options import Options
from harness.report import Report
from harness.server import COMMAND, Server, serving

_QUERIES = Path(__file__).resolve().parents[3] / "shared" / "field" / "dashboards"
_PEER = Path(__file__).resolve().parents[1] / "peers" / "sparq_queries.py"
_PROLOGUE = "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"  # one query uses it undeclared
_HEADERS = {
    "Content-Type": "application/x-www-form-urlencoded",
    "Accept": "text/tab-separated-values, application/n-triples",
}
_REPEATS, _PEER_SECONDS, _COPIES = 7, 20, 10
_TURNS = 3


def run(report: Report, options: Options) -> None:
    if not _QUERIES.exists():
        report.skip("the dashboards", "`../shared/field/dashboards` is absent")
        return
    if not (case := shared_case(report, "lubm", "lubm1" if options.quick else "lubm10")):
        return
    queries = {file.stem: _PROLOGUE + file.read_text() for file in sorted(_QUERIES.glob("*.rq"))}
    store, lower = options.scratch / "dashboards", options.scratch / "lower.nt"
    run_to_end([COMMAND, "load", "--store", store, *case.files])
    run_to_end([COMMAND, "export", "lower", "--store", store, "--format", "ntriples", "--output", lower])
    with serving([], "--store", store) as server:
        replies = _ask_all(server, queries)
        _compare_rows(lower, queries, {name: body for name, (body, _, _) in replies.items()})
        ours, theirs = _in_turns(report, server, as_one_file(case, options.scratch), queries)
    if theirs:
        total = sum(ours[name] for name in theirs) / sum(theirs.values())
        report.target(f"{case.name}: in total, over sparq-rdf's time", total, 0.5, "times")
        worst = max(theirs, key=lambda name: ours[name] - 3 * theirs[name])
        excess = 1000 * (ours[worst] - 3 * theirs[worst])
        report.target(f"{case.name}: the most above 3 times sparq-rdf's time ({worst})", excess, 25, "ms")
    with serving(_copied(case, options.scratch).files) as server:
        server.until_indexed()
        larger = {name: seconds for name, (_, _, seconds) in _ask_all(server, queries).items()}
        peak = server.usage().peak_gb
    report.target("ten times the data: in total", sum(larger.values()) / sum(ours.values()), 12, "times")
    report.target("ten times the data: peak memory, with loading", peak, 8, "GB")
    report.table(
        f"{case.name}, in milliseconds: the median of {_REPEATS} runs after the first. "
        f"Owlbound and sparq-rdf take {_TURNS} such turns, and the median counts.",
        ("query", "rows", "Owlbound", "its first run", "sparq-rdf", "Owlbound, ten times the data"),
        [
            (
                name,
                body.count(b"\n") - ("DESCRIBE" not in queries[name]),
                round(1000 * ours[name]),
                round(1000 * first),
                round(1000 * theirs[name]) if name in theirs else "no answer",
                round(1000 * larger[name]),
            )
            for name, (body, first, _) in replies.items()
        ],
    )


def _in_turns(
    report: Report, server: Server, file: Path, queries: dict[str, str]
) -> tuple[dict[str, float], dict[str, float]]:
    """The seconds of Owlbound and of sparq-rdf. A shared machine's speed drifts from minute to minute."""
    ours, theirs, finished = [], [], queries
    for _ in range(_TURNS):
        ours.append({name: seconds for name, (_, _, seconds) in _ask_all(server, queries).items()})
        if finished:
            theirs.append(_sparq_seconds(report, file, finished))
            finished = {name: queries[name] for name in theirs[-1]}
    return (
        {name: median(turn[name] for turn in ours) for name in queries},
        {name: median(turn[name] for turn in theirs) for name in finished},
    )


def _ask_all(server: Server, queries: dict[str, str]) -> dict[str, tuple[bytes, float, float]]:
    """Each query's result, the seconds of its first run, and the median of the others."""
    found = {}
    with closing(HTTPConnection(urlsplit(server.root).netloc)) as connection:
        for name, text in queries.items():
            times = []
            for _ in range(1 + _REPEATS):
                started = time.perf_counter()
                connection.request("POST", "/sparql", urlencode({"query": text}), _HEADERS)
                response = connection.getresponse()
                body = response.read()
                times.append(time.perf_counter() - started)
                if response.getheader("Owlbound-Guarantee") != "exact":
                    raise WrongAnswer(f"{name}: status {response.status}, and not exact")
            found[name] = body, times[0], median(times[1:])
    return found


def _compare_rows(lower: Path, queries: dict[str, str], bodies: dict[str, bytes]) -> None:
    """With Oxigraph's over the lower bound, which on LUBM has every certain triple."""
    reference = pyoxigraph.Store()
    reference.bulk_load(path=lower, format=pyoxigraph.RdfFormat.N_TRIPLES)
    for name, text in queries.items():
        expected = reference.query(text)
        if isinstance(expected, pyoxigraph.QueryTriples):
            ours = {quad.triple for quad in pyoxigraph.parse(bodies[name], pyoxigraph.RdfFormat.N_TRIPLES)}
            is_same = ours == set(expected)
        else:
            found = pyoxigraph.parse_query_results(bodies[name], pyoxigraph.QueryResultsFormat.TSV)
            ours, wanted = (Counter(map(tuple, rows)) for rows in (found, expected))
            is_any_slice = "LIMIT" in text and "ORDER BY" not in text
            is_same = ours.total() == wanted.total() if is_any_slice else ours == wanted
        if not is_same:
            raise WrongAnswer(f"Owlbound on {name}: its rows are not Oxigraph's")


def _sparq_seconds(report: Report, file: Path, queries: dict[str, str]) -> dict[str, float]:
    """Of the queries that it finishes. It cannot be interrupted, so it starts again after one that hangs."""
    if not find_spec("sparq"):
        report.skip("sparq-rdf", "it is not installed")
        return {}
    found, waiting = {}, list(queries)
    while waiting:
        command = [sys.executable, _PEER, file, "3"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
            peer.stdout.readline()
            while waiting:
                print(json.dumps(queries[name := waiting.pop(0)]), file=peer.stdin, flush=True)
                if not select.select([peer.stdout], [], [], _PEER_SECONDS)[0]:
                    break
                if (seconds := json.loads(peer.stdout.readline())) is not None:
                    found[name] = seconds
            peer.kill()
    return found


def _copied(case: Case, folder: Path) -> Case:
    """The facts, and copies of them about other universities."""
    ontology, facts = case.files
    triples, files = gzip.decompress(facts.read_bytes()), [facts]
    for copy in range(1, _COPIES):
        files.append(folder / f"copy{copy}.nt")
        files[-1].write_bytes(
            triples.replace(b".edu", b".c%d.edu" % copy).replace(b"lehigh.c%d" % copy, b"lehigh")
        )
    return replace(case, files=[ontology, *files])
