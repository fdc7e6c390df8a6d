"""Oxigraph, set to the graphs that one query may see."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import pyoxigraph

from owlbound.endpoint.answering.basic import UNENTAILED, USER_GRAPH
from owlbound.endpoint.answering.results import Result
from owlbound.endpoint.answering.routing import in_fewest_graphs
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.answering.tables import Tables
from owlbound.endpoint.sparql import tree, walk
from owlbound.endpoint.sparql.writer import write_query
from owlbound.reasoning.budget import Deadline
from owlbound.store.errors import OwlboundError
from owlbound.store.graphs import BOUNDS, LOWER, UNION, UPPER
from owlbound.store.index import graph_name

Statement = Callable[[Deadline], Result]
_Named = pyoxigraph.NamedNode | pyoxigraph.BlankNode
_Graph = _Named | pyoxigraph.DefaultGraph


class Engine:
    """``graph`` is what the query's default graph stands for, as in ``Place``."""

    def __init__(
        self, snapshot: Snapshot, source: str, graph: str, dataset: tree.Dataset | None, tables: Tables
    ) -> None:
        self._snapshot, self._source, self._graph, self._dataset = snapshot, source, graph, dataset
        self._functions = tables.functions

    def _beside_default(self) -> list[str]:
        names = {UNENTAILED: [UNION], UPPER: [UNION, *BOUNDS]}.get(self._graph, [UNION, LOWER])
        # Each further graph slows every look-up down.
        return [name for name in names if name != UNION or self._snapshot.user_graphs]

    def _default_graphs(self) -> list[_Graph]:
        if self._graph == USER_GRAPH and self._dataset:
            return [graph_name(name) for name in dict.fromkeys(self._dataset.default) if name != UNION]
        return [pyoxigraph.DefaultGraph(), *map(graph_name, self._beside_default())]

    def statement(self, query: tree.Query) -> Statement:
        nodes = list(walk.walk(query))
        if any(isinstance(node, tree.Service) for node in nodes):
            raise AssertionError("Oxigraph would fetch a SERVICE without asking the allow-list")
        names_graphs = any(isinstance(node, tree.Graph) for node in nodes)
        named = self._snapshot.user_graphs if names_graphs else []
        if self._dataset and names_graphs:
            named = [
                graph_name(name)
                for name in dict.fromkeys(self._dataset.named)
                if name not in (UNION, *BOUNDS)
            ]
        reads_data = names_graphs or any(isinstance(node, tree.Basic) and node.triples for node in nodes)
        return self._on_graphs(query, self._default_graphs(), named, reads_data)

    def look_ups(self, query: tree.Query, ordered: tree.Basic, deadline: Deadline) -> Statement:
        """For a query whose WHERE clause is just this pattern."""
        names = self._beside_default()
        body = replace(query.body, where=in_fewest_graphs(self._snapshot.index(deadline), ordered, names))
        return self._on_graphs(
            replace(query, body=body), [pyoxigraph.DefaultGraph()], list(map(graph_name, names)), True
        )

    def _on_graphs(
        self, query: tree.Query, default: list[_Graph], named: list[_Named], reads_data: bool
    ) -> Statement:
        text = write_query(query)

        def run(deadline: Deadline) -> Result:
            store = self._snapshot.index(deadline) if reads_data else pyoxigraph.Store()
            try:
                found = store.query(
                    text, default_graph=default, named_graphs=named, custom_functions=self._functions
                )
            except (SyntaxError, RuntimeError) as error:
                raise OwlboundError(f"{self._source}: cannot be evaluated: {error}") from error
            return bool(found) if isinstance(found, pyoxigraph.QueryBoolean) else found

        return run

    def below_blank_nodes(
        self, triples: Iterable[pyoxigraph.Triple], deadline: Deadline
    ) -> Iterator[pyoxigraph.Triple]:
        waiting = [triple.object for triple in triples if isinstance(triple.object, pyoxigraph.BlankNode)]
        seen = set(waiting)
        while waiting:
            node = waiting.pop()
            for graph in self._default_graphs():
                for quad in self._snapshot.index(deadline).quads_for_pattern(node, None, None, graph):
                    yield quad.triple
                    if isinstance(quad.object, pyoxigraph.BlankNode) and quad.object not in seen:
                        seen.add(quad.object)
                        waiting.append(quad.object)
