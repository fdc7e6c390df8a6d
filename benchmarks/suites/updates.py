"""The time from sending one fact to seeing what follows from it, the rate of writers, and many graphs."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import median

import requests
from harness.cases import Case, WrongAnswer, shared_case
from harness.latency import Client
from harness.options import Options
from harness.report import Report
from harness.server import Server, serving

_PREFIX = "PREFIX ub: <http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#>"
_DEPARTMENT = "<http://www.Department0.University0.edu>"
_TRIG = {"Content-Type": "application/trig"}
# A fact about a newcomer, and a pattern that holds only by reasoning from it.
_FACTS = (
    ("{} a ub:GraduateStudent", "{} a ub:Student"),
    (f"{{}} ub:headOf {_DEPARTMENT}", f"{_DEPARTMENT} ub:member {{}}"),
    ("{} ub:advisor <http://www.Department0.University0.edu/FullProfessor0>", "{} a ub:Person"),
)


def run(report: Report, options: Options) -> None:
    _single_facts(report, options)
    _writers(report, options)
    _many_graphs(report, options)


def _single_facts(report: Report, options: Options) -> None:
    names = ("lubm1",) if options.quick else ("lubm1", "lubm10")
    cases = [case for name in names if (case := shared_case(report, "lubm", name))]
    times = {case.name: _times(case, options) for case in cases}
    report.table(
        "Seconds from sending an update of one fact to the exact answer of a query that depends on it, "
        "with the store on disk.",
        ("data", "update", "times", "median s", "slowest s"),
        [
            (name, verb, len(each), median(each), max(each))
            for name, by_verb in times.items()
            for verb, each in by_verb.items()
        ],
    )
    pooled = {name: [*by_verb["INSERT"], *by_verb["DELETE"]] for name, by_verb in times.items()}
    if "lubm10" in pooled:
        report.target("lubm10: the median update", median(pooled["lubm10"]), 0.1, "s")
        report.target("lubm10: the slowest update", max(pooled["lubm10"]), 0.5, "s")
        growth = median(pooled["lubm10"]) / median(pooled["lubm1"])
        report.target("the median update on ten times the data", growth, 3, "times")


def _times(case: Case, options: Options) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {"INSERT": [], "DELETE": []}
    with serving(case.files, "--allow-updates", "--store", options.scratch / case.name) as server:
        server.until_indexed()
        for number, (fact, consequence) in enumerate(_FACTS * (1 if options.quick else 4)):
            newcomer = f"<urn:newcomer:{number}>"
            for verb, each in times.items():
                each.append(_until_visible(server, verb, fact.format(newcomer), consequence.format(newcomer)))
    return times


def _until_visible(server: Server, verb: str, fact: str, consequence: str) -> float:
    start = time.perf_counter()
    server.update(f"{_PREFIX} {verb} DATA {{ {fact} }}")
    rows, guarantee = server.rows(f"{_PREFIX} SELECT * {{ {consequence} }}")
    seconds = time.perf_counter() - start
    if (bool(rows), guarantee) != (verb == "INSERT", "exact"):
        raise WrongAnswer(f"after {verb} of {fact}: {len(rows)} rows, {guarantee}")
    return seconds


def _writers(report: Report, options: Options) -> None:
    if not (case := shared_case(report, "lubm", "lubm1" if options.quick else "lubm10")):
        return
    updates, rounds = (15, 1) if options.quick else (30, 5)
    with serving(case.files, "--allow-updates", "--store", options.scratch / "writers") as server:
        server.until_indexed()
        _rate(server, "first", 1, len(_FACTS))  # starts the update process
        runs = [{n: _rate(server, f"{run}-of-{n}", n, updates) for n in (1, 8)} for run in range(rounds)]
    rates = {writers: median(run[writers] for run in runs) for writers in (1, 8)}
    report.table(
        f"Updates of one fact that are acknowledged in a second, on {case.name} with the store on disk. "
        f"Each writer sends {updates}, one after the other. The median of {rounds} rounds, taken in turn.",
        ("writers", "updates a second"),
        list(rates.items()),
    )
    report.target("the rate of eight writers, over one's", rates[8] / rates[1], 5, "times", is_least=True)


def _rate(server: Server, name: str, writers: int, updates: int) -> float:
    def write(writer: int) -> None:
        with closing(Client("Owlbound", f"{server.root}/sparql")) as client:
            for number in range(updates):
                fact = _FACTS[number % len(_FACTS)][0].format(f"<urn:{name}:{writer}:{number}>")
                client.update(f"{_PREFIX} INSERT DATA {{ {fact} }}")

    start = time.perf_counter()
    with ThreadPoolExecutor(writers) as threads:
        list(threads.map(write, range(writers)))
    seconds = time.perf_counter() - start
    rows, _ = server.rows(
        f"{_PREFIX} SELECT ?x {{ ?x a ub:Person FILTER STRSTARTS(STR(?x), 'urn:{name}:') }}"
    )
    if len(rows) != writers * updates:
        raise WrongAnswer(f"{writers} writers added {len(rows)} persons, not {writers * updates}")
    return writers * updates / seconds


def _many_graphs(report: Report, options: Options) -> None:
    few, many = (150, 1500) if options.quick else (1500, 15_000)
    shapes = ((few, few), (many, many), (many, 1))
    small, large, single = times = [_graph_times(quads, graphs, options) for quads, graphs in shapes]
    report.table(
        "Seconds from sending a write to the answer of a query that sees it, with the store on disk.",
        ("quads", "graphs", *small),
        [(*shape, *each.values()) for shape, each in zip(shapes, times, strict=True)],
    )
    growth = max(large[step] / small[step] for step in small)
    report.target("the worst write on ten times the graphs", growth, 12, "times")
    report.target(f"a POST to {many:,} graphs, against one", large["POST"] / single["POST"], 3, "times")


def _graph_times(quads: int, graphs: int, options: Options) -> dict[str, float]:
    blocks = [f"GRAPH <urn:g{n % graphs}> {{ <urn:s{n}> <urn:p> {n} }}" for n in range(quads)]
    store = options.scratch / f"{quads}-in-{graphs}"
    with serving([], "--allow-updates", "--store", store) as server:

        def seconds(write: Callable[[str], None], text: str, left: int) -> float:
            start = time.perf_counter()
            write(text)
            rows, _ = server.rows("SELECT (COUNT(*) AS ?n) { ?s <urn:p> ?o }", answers="asserted")
            if rows != [str(left)]:
                raise WrongAnswer(f"after {text[:40]}: {rows} triples, not {left}")
            return time.perf_counter() - start

        def upload(trig: str) -> None:
            with requests.Session() as http:
                http.trust_env = False
                http.post(f"{server.root}/store", trig, headers=_TRIG).raise_for_status()

        drops = ";".join(f"DROP GRAPH <urn:g{n}>" for n in range(graphs))
        return {
            "POST": seconds(upload, "\n".join(blocks), quads),
            "DROP ALL": seconds(server.update, "DROP ALL", 0),
            "INSERT DATA": seconds(server.update, f"INSERT DATA {{ {' '.join(blocks)} }}", quads),
            "a DROP for each": seconds(server.update, drops, 0),
        }
