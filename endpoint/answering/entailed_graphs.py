"""``graphs=entailed``: FROM and GRAPH reason over just the graphs that they name.

Each set of graphs is a knowledge base of its own. The one after FROM takes the store's place. One after GRAPH
is open only until the rows of its patterns are listed, so a query can visit any number of them.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace

from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering.bgp import BasicPatterns
from owlbound.endpoint.answering.bounds import Bounds, combined
from owlbound.endpoint.answering.place import ENTAILED, Place
from owlbound.endpoint.answering.reasons import TIME, reasons_of
from owlbound.endpoint.answering.request import Reason, Request, TimedOut
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.sparql import tree, walk
from owlbound.reasoning.core.budget import TIME_RAN_OUT, Deadline, TimeLimit, Undecided
from owlbound.reasoning.kb.summary import CHECKING, INCONSISTENT
from owlbound.reasoning.query.pattern import BgpEvaluation
from owlbound.reasoning.query.scope import Options
from owlbound.reasoning.query.stages import MATERIALISED, in_order
from owlbound.store.errors import OwlboundError
from owlbound.store.graphs import BOUNDS

# Gives a pattern's sides, with its basic graph patterns answered by these.
Evaluate = Callable[[BasicPatterns, tree.Pattern, Place], Bounds[tree.Pattern]]


def are_graphs_entailed(request: Request, query: tree.Query) -> bool:
    """Whether the query names a graph that is to be reasoned over."""
    if request.graphs != modes.ENTAILED or request.answers == modes.ASSERTED:
        return False
    names = (node.name for node in _local_nodes(query.body, tree.Service) if isinstance(node, tree.Graph))
    dataset = request.dataset or query.dataset
    if not (dataset or set(names).difference(BOUNDS)):
        return False
    if request.repair != modes.NO_REPAIR:
        raise OwlboundError(
            f"repair={request.repair} is about the whole store, so a query that names graphs needs "
            "graphs=asserted with it"
        )
    if dataset and len({name in BOUNDS for name in dataset.default}) > 1:
        raise OwlboundError("with graphs=entailed, a bound cannot be merged with one of your graphs")
    return True


def _local_nodes(pattern: tree.Pattern, *closed: type) -> Iterator[walk.Node]:
    """Without what is inside the ``closed`` kinds of pattern."""
    pending: list[walk.Node] = [pattern]
    while pending:
        yield (node := pending.pop())
        pending += () if isinstance(node, closed) else walk.children(node)


def reads_active_graph(pattern: tree.Pattern) -> bool:
    nodes = _local_nodes(pattern, tree.Graph, tree.Service)
    return any(isinstance(node, tree.Basic) and node.triples for node in nodes)


@contextmanager
def merge_of(store: Snapshot, dataset: tree.Dataset, deadline: Deadline) -> Iterator[Snapshot]:
    """The default graph of the dataset."""
    names = frozenset(dataset.default).intersection(map(str, store.user_graphs))
    with store.merge_of(names, deadline, True) as merge:
        if merge is None:
            raise TimedOut("the bounds of the default graph are still being computed; try again shortly")
        merge.kb.refresh()
        yield merge


@dataclass(slots=True)
class _Visit:
    """What is left of a graph once it is closed."""

    sides: Bounds[tree.Pattern]
    by_stage: dict[str, Bounds[tree.Pattern]] = field(default_factory=dict)

    def at(self, stage: str | None) -> Bounds[tree.Pattern]:
        if stage is None or not self.by_stage:
            return self.sides
        if stage not in self.by_stage:
            stages = in_order([*self.by_stage, stage])
            stage = stages[stages.index(stage) - 1]
        return self.by_stage[stage]


class EntailedGraphs:
    """The named graphs of one query. ``basics`` are those of its default graph."""

    def __init__(
        self,
        store: Snapshot,
        dataset: tree.Dataset | None,
        basics: BasicPatterns,
        options: Options,
    ) -> None:
        self._store, self._basics, self._options = store, basics, options
        existing = set(map(str, store.user_graphs))
        self._names = existing.intersection(dataset.named) if dataset else existing
        self._visits: dict[tuple[int, bool, str], _Visit | None] = {}
        self.planned: list[BgpEvaluation] = []
        self.consistencies: set[str] = set()  # of the graphs that were asked
        self.missed: list[str] = []  # the graphs for which the time ran out
        self.reasons: list[Reason] = []

    def bounds(
        self, node: tree.Graph, place: Place, evaluate: Evaluate, among: set[str | None] | None = None
    ) -> Bounds[tree.Pattern]:
        """With ``among``, the rows matter only for those values of the graph's variable."""
        graph = node.name if node.name in BOUNDS else ENTAILED
        inside = Place(graph, place.distinct, place.is_correlated)
        if node.name in BOUNDS:
            names = [node.name]
        elif walk.is_variable(node.name):
            names = sorted(self._names if among is None else self._names.intersection(among))
        else:
            names = sorted(self._names & {node.name})
        if names and not reads_active_graph(node.pattern):
            return self._named(node, names, evaluate(self._basics, node.pattern, inside))
        # Those that are still in the cache go first, or the others would push them out before their turn.
        order = sorted(names, key=lambda name: -self._store.last_visits.get(name, 0))
        visits = {name: self._visit(node, name, inside, evaluate, name == order[-1]) for name in order}
        stage = self._basics.stage
        branches = [self._named(node, [name], visit.at(stage)) for name in names if (visit := visits[name])]
        found: Bounds[tree.Pattern] = combined(lambda *each: _union(each, walk.in_scope(node)), branches)
        if len(branches) == len(names):
            return found
        return replace(found, is_complete=False, is_exact=False)

    def _named(self, node: tree.Graph, names: list[str], rows: Bounds[tree.Pattern]) -> Bounds[tree.Pattern]:
        if not walk.is_variable(node.name):
            return rows
        values = tree.Values((node.name,), tuple((name,) for name in names))
        return combined(lambda inner: tree.Join(inner, values), [rows])

    def _visit(
        self, node: tree.Graph, name: str, inside: Place, evaluate: Evaluate, is_last: bool
    ) -> _Visit | None:
        key = id(node), inside.distinct, name
        if key not in self._visits:
            try:
                with self._opened(name) as snapshot:
                    if snapshot is None:
                        raise TimeLimit(TIME_RAN_OUT)
                    self._visits[key] = self._listed(snapshot, node.pattern, inside, evaluate, is_last)
            except Undecided:
                self._visits[key] = None
                self.missed.append(name)
                self.reasons.append(TIME)
                self.consistencies.add(CHECKING)
        return self._visits[key]

    def _opened(self, name: str) -> AbstractContextManager[Snapshot | None]:
        self._options.check_deadline.check()
        if name in BOUNDS:
            return nullcontext(self._store)
        self._store.last_visits[name] = time.monotonic()
        return self._store.merge_of(frozenset({name}), self._options.check_deadline, False)

    def _listed(
        self, snapshot: Snapshot, pattern: tree.Pattern, inside: Place, evaluate: Evaluate, is_last: bool
    ) -> _Visit:
        options = self._options
        # One graph's checks must leave time for the others.
        options = replace(options, check_deadline=options.check_deadline.share(1 if is_last else 0.5))
        basics = self._basics.over(snapshot, options)

        def sides(stage: str | None) -> Bounds[tree.Pattern]:
            basics.stage = stage
            found = evaluate(basics, pattern, inside)
            with options.deadline.guarding(snapshot.db):
                lower, upper = found.lower(), found.upper()
            return replace(found, lower=lambda: lower, upper=lambda: upper)

        snapshot.kb.refresh()
        try:
            with snapshot.db.scratch():
                visit = _Visit(sides(None))
                if not visit.sides.is_exact or snapshot.kb.consistency == INCONSISTENT:
                    self.reasons += (reason for each in basics.planned for reason in reasons_of(each))
                if options.trace:
                    steps = (step for each in basics.planned if each.is_evaluated for step in each.steps)
                    stages = {MATERIALISED, *(step.stage for step in steps)}
                    visit.by_stage = {stage: sides(stage) for stage in stages}
                    self.planned += basics.planned
        finally:
            self.consistencies.add(snapshot.kb.consistency)
        return visit


def _union(branches: tuple[tree.Pattern, ...], variables: tuple[str, ...]) -> tree.Pattern:
    return tree.Union(branches) if branches else tree.Values(variables, ())
