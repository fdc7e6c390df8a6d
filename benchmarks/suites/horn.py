"""Existential queries, long paths, deep recursion and classification, and how their costs grow."""

import re
from itertools import pairwise

from generators import chains
from generators.terminology import NAMESPACE, Terminology
from harness.cases import Case, Query, WrongAnswer, shared_case
from harness.options import Options
from harness.process_tree import Usage
from harness.report import USAGE_COLUMNS, Report, cells_of
from harness.server import Reply, serving

_MOST_GROWTH = 15  # for ten times the size
_BLANK_NODE = re.compile(r"\s(_:|\[)")
_SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"


def run(report: Report, options: Options) -> None:
    _existential_queries(report, ["lubm1"] if options.quick else ["lubm1", "lubm10"])
    _path(report, options, [1000, 10_000] if options.quick else [100_000, 1_000_000])
    _recursion(report, options, [100, 1000] if options.quick else [10_000, 100_000])
    if options.quick:
        _classification(report, options, [200, 2000])
    else:
        _classification(report, options, [5000, 50_000, *[500_000] * options.large])


def _growth(report: Report, what: str, costs: dict[int, Usage]) -> None:
    for small, large in pairwise(costs):
        ratio = costs[large].wall / costs[small].wall
        report.target(f"{what}: {large:,} over {small:,}", ratio, _MOST_GROWTH, "times")


def _existential_queries(report: Report, names: list[str]) -> None:
    cases = [shared_case(report, "lubm", name) for name in names]
    if not all(cases):
        return
    runs = [_ask_existential(case) for case in cases]
    report.table(
        "LUBM's queries with blank nodes, each asked once after the index is ready.",
        ["query", *(f"{name} {column}" for name in names for column in ("rows", "wall s", "CPU s"))],
        [[query, *(cell for run in runs for cell in _query_cells(run[query]))] for query in runs[0]],
    )
    small, large = ({query: reply.cost.wall for query, reply in run.items()} for run in (runs[0], runs[-1]))
    slowest = max(large, key=large.get)
    report.target(f"slowest existential query on {names[-1]} ({slowest})", large[slowest], 1, "s")
    if len(runs) > 1:
        steepest = max(large, key=lambda query: large[query] / small[query])
        what = f"steepest existential query ({steepest}): {names[-1]} over {names[0]}"
        report.target(what, large[steepest] / small[steepest], _MOST_GROWTH, "times")


def _query_cells(reply: Reply) -> tuple[int, float, float]:
    return len(reply.rows), reply.cost.wall, reply.cost.cpu


def _ask_existential(case: Case) -> dict[str, Reply]:
    queries = [case.query(name) for name, text in case.texts.items() if _BLANK_NODE.search(text)]
    with serving(case.files) as server:
        server.until_indexed()
        return {query.name: server.answer_exactly(query) for query in queries}


def _path(report: Report, options: Options, sizes: list[int]) -> None:
    file, costs = options.scratch / "path.ttl", {}
    for links in sizes:
        query = chains.write_path(file, links)
        with serving([file]) as server:
            server.until_indexed()
            costs[links] = server.answer_exactly(query).cost
    report.table(
        "`:n0 :s+ ?x` over a chain, asked once after the index is ready. The peak includes loading.",
        ("links", *USAGE_COLUMNS),
        [(links, *cells_of(cost)) for links, cost in costs.items()],
    )
    report.target(f"path over {sizes[0]:,} links", costs[sizes[0]].wall, 2, "s")
    _growth(report, "path", costs)


def _recursion(report: Report, options: Options, sizes: list[int]) -> None:
    file, costs, lower_seconds = options.scratch / "recursion.ttl", {}, {}
    for links in sizes:
        query = chains.write_recursion(file, links)
        with serving([file]) as server:
            costs[links] = server.answer_exactly(query).total
            lower_seconds[links] = server.status()["seconds"]["lower"]
    report.table(
        "`∃r.A ⊑ A` along a chain, from the start of the process to all members of `A`.",
        ("links", *USAGE_COLUMNS, "lower bound alone, s"),
        [(links, *cells_of(cost), lower_seconds[links]) for links, cost in costs.items()],
    )
    report.target(f"`∃r.A ⊑ A` along {sizes[0]:,} links", costs[sizes[0]].wall, 10, "s")
    _growth(report, "`∃r.A ⊑ A`", costs)


def _classification(report: Report, options: Options, sizes: list[int]) -> None:
    costs, rows = {}, []
    for size in sizes:
        costs[size], pairs, seconds = _classify(options, size)
        rows.append((size, pairs, *cells_of(costs[size]), seconds["axioms"], seconds["hierarchy"]))
    report.table(
        "A generated EL terminology, from the start of the process to the first `rdfs:subClassOf` answer. "
        "Every subsumption is then compared with the generator's.",
        ("classes", "subsumptions", *USAGE_COLUMNS, "reading axioms, s", "hierarchy, s"),
        rows,
    )
    report.target(f"classifying {sizes[1]:,} classes", costs[sizes[1]].wall, 60, "s")
    report.target(f"classifying {sizes[1]:,} classes: peak memory", costs[sizes[1]].peak_gb, 2, "GB")
    _growth(report, "classifying", costs)


def _classify(options: Options, size: int) -> tuple[Usage, int, dict[str, float]]:
    file, terminology = options.scratch / "terminology.ttl", Terminology(size)
    terminology.write(file)
    with serving([file]) as server:
        cost = server.ask(f"SELECT ?above {{ <{NAMESPACE}Defined0> {_SUBCLASS} ?above }}").total
        text = f"SELECT ?below ?above {{ ?below {_SUBCLASS} ?above }}"
        reply, seconds = server.ask(text), server.status()["seconds"]
    known = frozenset(f"<{NAMESPACE}{sub}>\t<{NAMESPACE}{sup}>" for sub, sup in terminology.subsumptions())
    Query(f"{size} classes", text, known).check("Owlbound", filter(_relates_two_classes, reply.rows))
    if reply.guarantee != "exact":
        raise WrongAnswer(f"{size} classes: the guarantee is {reply.guarantee}, not exact")
    return cost, len(known), seconds


def _relates_two_classes(row: str) -> bool:
    """Leaves out tautologies, and the stated restrictions."""
    below, above = row.split("\t")
    return below != above and NAMESPACE in below and NAMESPACE in above
