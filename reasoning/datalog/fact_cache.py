"""A table of facts, fetched a few individuals at a time, with changes held in memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from owlbound.reasoning.core.ids import TYPE
from owlbound.store.disk.changes import Changes
from owlbound.store.terms import is_resource_id

Fact = tuple[int, int, int]
_MOST_FETCHED = 200_000
_MOST_NODES_AT_ONCE = 20_000


class NeedsRebuild(Exception):
    """The change is too large, or of a kind that is not maintained. The message says which."""


def link(role: int, start: int, end: int) -> Fact:
    return (role, start, end) if role > 0 else (-role, end, start)


def nodes_of(facts: Iterable[Fact]) -> set[int]:
    return {node for p, s, o in facts for node in ((s,) if p == TYPE else (s, o))}


class Table:
    """Remembers what it has fetched. A literal has no edges here, as they can be countless."""

    def __init__(self, changes: Changes, name: str, only_graph: int | None = None) -> None:
        self._changes, self._name, self._only_graph = changes, name, only_graph
        self.about: dict[int, list[Fact]] = {}
        self._fetched = 0

    def fetch(self, nodes: Iterable[int]) -> None:
        missing = set(nodes) - self.about.keys()
        if not missing:
            return
        if len(missing) > _MOST_NODES_AT_ONCE:
            raise NeedsRebuild("it reaches too many individuals")
        changes, name, columns = self._changes, self._name, self._changes.stored.columns(self._name)
        individuals = [node for node in missing if is_resource_id(node)]
        outgoing, incoming = (
            changes.rows_with(name, "s", missing),
            changes.rows_with(name, "o", individuals, TYPE),
        )
        rows = np.concatenate([outgoing, incoming])
        if self._only_graph is not None:
            rows = rows[rows[:, columns.index("g")] == self._only_graph]
        self._fetched += len(rows)
        if self._fetched >= _MOST_FETCHED:
            raise NeedsRebuild("it reaches too many facts")
        facts = set(zip(*(rows[:, columns.index(each)].tolist() for each in "pso"), strict=True))
        self.about |= {node: [] for node in missing}
        for fact in facts:
            p, s, o = fact
            if s in missing:
                self.about[s].append(fact)
            if p != TYPE and o != s and is_resource_id(o) and o in missing:
                self.about[o].append(fact)


class Graph:
    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables
        self._labels: dict[int, set[int]] = {}
        self._edges: dict[int, defaultdict[int, set[int]]] = {}
        self.added: set[Fact] = set()
        self.removed: set[Fact] = set()
        self.log: list[tuple[Fact, bool]] = []  # each change in order, and whether it was an addition

    def load(self, nodes: Iterable[int]) -> None:
        """Asking for many at once is far cheaper than meeting them one by one."""
        missing = set(nodes) - self._labels.keys()
        for table in self._tables if missing else ():
            table.fetch(missing)
        for node in missing:
            label, edges = self._labels[node], self._edges[node] = set[int](), defaultdict(set)
            for table in self._tables:
                for p, s, o in table.about[node]:
                    if p == TYPE:
                        label.add(o)
                        continue
                    if s == node:
                        edges[p].add(o)
                    if o == node:
                        edges[-p].add(s)

    def create(self, node: int) -> None:
        """For a node that no table has, which spares a look-up in each."""
        self._labels[node], self._edges[node] = set(), defaultdict(set)

    def label(self, node: int) -> set[int]:
        if node not in self._labels:
            self.load([node])
        return self._labels[node]

    def edges(self, node: int) -> defaultdict[int, set[int]]:
        if node not in self._edges:
            self.load([node])
        return self._edges[node]

    def around(self, node: int) -> Iterator[Fact]:
        yield from ((TYPE, node, concept) for concept in self.label(node))
        for role, others in self.edges(node).items():
            yield from (link(role, node, other) for other in others)

    def __contains__(self, fact: Fact) -> bool:
        p, s, o = fact
        if p == TYPE:
            return o in self.label(s)
        return (
            s in self._edges[o][-p]
            if s not in self._edges and is_resource_id(o) and o in self._edges
            else o in self.edges(s)[p]
        )

    def put(self, fact: Fact, holds: bool) -> bool:
        """True if that changed anything."""
        if (fact in self) == holds:
            return False
        p, s, o = fact
        places = [(self.label(s), o)] if p == TYPE else [(self.edges(s)[p], o), (self.edges(o)[-p], s)]
        for members, member in places:
            (members.add if holds else members.discard)(member)
        into, opposite = (self.added, self.removed) if holds else (self.removed, self.added)
        (opposite.remove if fact in opposite else into.add)(fact)
        self.log.append((fact, holds))
        return True

    def undo_to(self, length: int) -> None:
        for fact, holds in reversed(self.log[length:]):
            self.put(fact, not holds)
        del self.log[length:]
