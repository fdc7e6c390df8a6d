"""From files to the whole class hierarchy, beside Konclude and HermiT."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

from generators.terminology import NAMESPACE, Terminology
from harness import classifiers, published
from harness.cases import Query, WrongAnswer
from harness.classifiers import Outcome
from harness.options import Options
from harness.process_tree import Usage
from harness.report import USAGE_COLUMNS, Report, cells_of

_PEER_SECONDS, _OWN_SECONDS, _GENERATED_SECONDS = 15, 45, 1800
_FACTOR, _ALLOWANCE = 5, 2  # of Konclude's time, and seconds on top
_MOST_GB = 1
_TURNS = 3
_MOST_FOR_UNIONS = 2
_MOST_GROWTH = 15  # for ten times the size
# Its month is the string "--01", and must be an xsd:gMonth. The known answer ignores that datatype.
_UNSATISFIABLE = {"time": "<http://www.w3.org/2006/time#January>"}

Peer = Callable[[Path, int], Outcome]


def run(report: Report, options: Options) -> None:
    peers: dict[str, Peer] = {}
    if classifiers.has_konclude():
        peers["Konclude"] = classifiers.by_konclude
    else:
        report.skip("Konclude", "it is not installed")
    if classifiers.has_hermit():
        peers["HermiT"] = classifiers.by_hermit
    else:
        report.skip("HermiT", "it needs Java and owlready2")
    if bases := [base for base in published.knowledge_bases(report) if base["queries"]]:
        _published(report, options, bases[: 1 if options.quick else None], peers)
    sizes = [200, 2000] if options.quick else [5000, 50_000, *[500_000] * options.large]
    _generated(report, options, sizes, peers.get("Konclude"))


def _published(report: Report, options: Options, bases: Sequence[dict], peers: dict[str, Peer]) -> None:
    merged, rows, peaks, failures = options.scratch / "merged.ttl", [], {}, 0
    for base in bases:
        name, files = base["id"], published.files_of(base)
        known = published.expected(next(each for each in base["queries"] if each["id"] == "hierarchy"))
        classifiers.merge(files, merged)
        contestants = {
            "Owlbound": partial(classifiers.by_owlbound, files, base.get("flags", []), _OWN_SECONDS)
        }
        contestants |= {peer: partial(classify, merged, _PEER_SECONDS) for peer, classify in peers.items()}
        others = _quickest(contestants, 1 if options.quick else _TURNS)
        own = others.pop("Owlbound")
        cells = [_cell(each, known) for each in (own, *others.values())]
        rows.append((name, len(known), *cells, own.usage.cpu, own.usage.peak_gb))
        peaks[name] = own.usage.peak_gb
        if own.failure:
            failures += 1
            continue
        _check(name, own, known)
        if (konclude := others.get("Konclude")) and not konclude.failure:
            limit = _FACTOR * konclude.usage.wall + _ALLOWANCE
            report.target(
                f"{name}: {_FACTOR} times Konclude's time and {_ALLOWANCE} s", own.usage.wall, limit, "s"
            )
    report.table(
        "Published ontologies: wall seconds from the start of the process to its end. Owlbound runs as "
        "`owlbound query` on the published files, and writes every subsumption; a time means that it is "
        "exact. The peers get one merged file, made beforehand, and write the direct subsumptions. "
        "In brackets are the rows that a result has beyond the known answer, or lacks.",
        ("ontology", "subsumptions", "Owlbound", *peers, "Owlbound, CPU s", "Owlbound, peak GB"),
        rows,
    )
    report.target("published ontologies without an exact hierarchy", failures, 0, "ontologies")
    largest = max(peaks, key=peaks.get)
    report.target(f"the highest peak of memory ({largest})", peaks[largest], _MOST_GB, "GB")


def _quickest(contestants: dict[str, Callable[[], Outcome]], turns: int) -> dict[str, Outcome]:
    """Runs of a few seconds differ by a third on a shared machine. HermiT has no target, and runs once."""
    best = {name: classify() for name, classify in contestants.items()}
    for name in [name for name in best if name != "HermiT" and not best[name].failure] * (turns - 1):
        again = contestants[name]()
        if again.failure or (not best[name].failure and again.usage.wall < best[name].usage.wall):
            best[name] = again
    return best


def _check(name: str, own: Outcome, known: frozenset[str]) -> None:
    """An unsatisfiable class is below every other."""
    if unsatisfiable := _UNSATISFIABLE.get(name):
        classes = {each for row in known | own.rows for each in row.split("\t")} - {unsatisfiable}
        known |= {f"{unsatisfiable}\t{each}" for each in classes}
    Query(name, classifiers.HIERARCHY, known).check("Owlbound", own.rows)


def _cell(outcome: Outcome, known: frozenset[str]) -> str:
    if outcome.failure:
        return outcome.failure
    counts = {"+": len(outcome.rows - known), "-": len(known - outcome.rows)}
    differences = ", ".join(f"{sign}{count:,}" for sign, count in counts.items() if count)
    return f"{outcome.usage.wall:.2f}" + f" ({differences})" * bool(differences)


def _generated(report: Report, options: Options, sizes: list[int], konclude: Peer | None) -> None:
    file, rows = options.scratch / "terminology.ttl", []
    costs: dict[tuple[int, bool], Usage] = {}
    for size, unions in ((size, unions) for size in sizes for unions in (False, True)):
        terminology = Terminology(size, unions=unions)
        terminology.write(file)
        known = frozenset(
            f"<{NAMESPACE}{sub}>\t<{NAMESPACE}{sup}>" for sub, sup in terminology.subsumptions()
        )
        name = f"{size:,} classes{' with unions' * unions}"
        own = classifiers.by_owlbound([file], [], _GENERATED_SECONDS)
        if own.failure:
            raise WrongAnswer(f"Owlbound on {name}: {own.failure}")
        _check(name, own, known)
        costs[size, unions] = own.usage
        peer = _cell(konclude(file, 2 * _PEER_SECONDS), known) if konclude else "skipped"
        rows.append((name, len(known), *cells_of(own.usage), peer))
    report.table(
        "A generated terminology, measured in the same way. Owlbound's rows are exact, and the generator's.",
        ("terminology", "subsumptions", *USAGE_COLUMNS, "Konclude, wall s"),
        rows,
    )
    ratio = costs[sizes[1], True].wall / costs[sizes[1], False].wall
    report.target(f"{sizes[1]:,} classes: with unions, over without", ratio, _MOST_FOR_UNIONS, "times")
    for small, large in pairwise(sizes):
        ratio = costs[large, True].wall / costs[small, True].wall
        report.target(f"with unions: {large:,} classes over {small:,}", ratio, _MOST_GROWTH, "times")
    report.target(f"{sizes[1]:,} classes without unions", costs[sizes[1], False].wall, 60, "s")
    peak = max(costs[sizes[1], unions].peak_gb for unions in (False, True))
    report.target(f"{sizes[1]:,} classes: peak memory", peak, 2, "GB")
