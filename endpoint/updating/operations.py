"""What each operation does to a draft."""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from owlbound.endpoint.sparql import updates, walk
from owlbound.endpoint.sparql.updates import Quad
from owlbound.store.draft import Draft, TextQuad
from owlbound.store.errors import OwlboundError
from owlbound.store.files import Source
from owlbound.store.graphs import RESERVED_PREFIX, NoSuchGraph
from owlbound.store.ingest import DEFAULT_GRAPH

Solution = Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Ingest:
    """Adds a document. Its default graph goes to ``into``; with ``only_there``, it may have no others."""

    source: Source
    into: str | None
    only_there: bool = False


@dataclass(slots=True)
class Probe:
    """Changes nothing, but notes whether the graph exists at this point of the transaction."""

    graph: str | None
    exists: bool = False


Operation = updates.Operation | Ingest | Probe


def _writable(graph: str | None) -> str | None:
    if graph and graph.startswith(f"<{RESERVED_PREFIX}"):
        raise OwlboundError(f"the graph {graph} is Owlbound's own: it cannot be written to, copied or moved")
    return graph


def instantiated(template: Iterable[Quad], solutions: Iterable[Solution]) -> Iterator[TextQuad]:
    """Each solution gets new blank nodes. What is unbound or is no RDF is left out, as the standard says."""
    quads = [(quad.subject, quad.predicate, quad.object, _writable(quad.graph)) for quad in template]
    blanks = {term for quad in quads for term in quad if term and term[0] == "_"}
    for solution in solutions:
        values = {**solution, **{blank: f"_:b{uuid.uuid4().hex}" for blank in blanks}}
        for quad in quads:
            s, p, o = (values.get(term, term) for term in quad[:3])
            graph = values.get(quad[3], quad[3]) if quad[3] else None
            if (
                s[0] in "<_"
                and p[0] == "<"
                and not walk.is_variable(o)
                and (graph is None or graph[0] in "<_")
            ):
                yield s, p, o, _writable(graph)


class Operations:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def modify(self, operation: updates.Modify, solutions: list[Solution]) -> None:
        draft = self._draft

        def quads(template: Iterable[Quad]) -> str:
            placed = (
                Quad(q.subject, q.predicate, q.object, q.graph or operation.with_graph) for q in template
            )
            return draft.numbered(instantiated(placed, solutions))

        draft.delete(quads(operation.delete))
        draft.insert(quads(operation.insert))

    def apply(self, operation: Operation) -> None:
        """Any but Modify and Load, which need more than the draft."""
        draft = self._draft
        match operation:
            case updates.InsertData(quads):
                draft.insert(draft.numbered(instantiated(quads, [{}])))
            case updates.DeleteData(quads):
                draft.delete(draft.numbered(instantiated(quads, [{}])))
            case Probe(name):
                operation.exists = draft.has_graph(self._number(name))
            case Ingest():
                self._ingest(operation)
            case updates.Create(name, silent):
                if draft.has_graph(graph := self._number(name)) and not silent:
                    raise OwlboundError(f"CREATE: the graph {name} exists already")
                draft.make_graph(graph)
            case updates.Clear(target, silent) | updates.Drop(target, silent):
                self._clear(self._targets(target, silent), drop=isinstance(operation, updates.Drop))
            case updates.Add() | updates.Copy() | updates.Move():
                self._transfer(operation)

    def _number(self, graph: str | None) -> int:
        return self._draft.terms.intern([graph])[graph] if _writable(graph) and graph else DEFAULT_GRAPH

    def _existing(self, name: str | None, silent: bool) -> list[int]:
        if self._draft.has_graph(graph := self._number(name)):
            return [graph]
        if silent:
            return []
        raise NoSuchGraph(f"there is no graph {name}")

    def _targets(self, target: str, silent: bool) -> list[int]:
        if target[0] == "<":
            return self._existing(target, silent)
        return [DEFAULT_GRAPH] * (target != "NAMED") + (self._draft.graphs() if target != "DEFAULT" else [])

    def _clear(self, graphs: list[int], drop: bool) -> None:
        draft = self._draft
        draft.delete(
            f"SELECT * FROM quad WHERE g IN ({draft.db.constant('g', [(graph,) for graph in graphs])})"
        )
        for graph in graphs if drop else ():
            draft.drop_graph(graph)

    def _transfer(self, operation: updates.Add | updates.Copy | updates.Move) -> None:
        draft, destination = self._draft, self._number(operation.destination)
        for source in set(self._existing(operation.source, operation.silent)) - {destination}:
            if not isinstance(operation, updates.Add):
                self._clear([destination], drop=False)
            draft.make_graph(destination)
            draft.insert(f"SELECT s, p, o, {destination} AS g FROM quad WHERE g = {source}")
            if isinstance(operation, updates.Move):
                self._clear([source], drop=True)

    def _ingest(self, operation: Ingest) -> None:
        draft, into = self._draft, self._number(operation.into)
        quads = draft.read(operation.source)
        if operation.only_there and draft.db.exists(
            f"SELECT 1 FROM ({quads}) WHERE g NOT IN ({DEFAULT_GRAPH}, {into})"
        ):
            raise OwlboundError(
                f"{operation.source.name}: it has other graphs than the one that is asked for"
            )
        draft.make_graph(into)
        draft.insert(
            f"SELECT s, p, o, CASE WHEN g = {DEFAULT_GRAPH} THEN {into} ELSE g END AS g FROM ({quads})"
        )
