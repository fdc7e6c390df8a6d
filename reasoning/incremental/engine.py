"""The rules of a program, one fact at a time. Deletion is by overdeleting and deriving again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from owlbound.reasoning.bounds.program import Program, Row
from owlbound.reasoning.incremental.graph import Fact, Graph, NeedsRebuild, link, nodes_of
from owlbound.reasoning.numbers import SAME, THING, TYPE

_MOST_STEPS = 300_000


def _by(rows: Iterable[Row], place: int = 0) -> defaultdict[int, list[Row]]:
    index = defaultdict(list)
    for row in rows:
        index[row[place]].append(row)
    return index


class Rules:
    """Keys are left out: they compare individuals that need not be near each other."""

    def __init__(self, program: Program) -> None:
        self.clashes = program.clashes
        self.subclass, self.both, self.range = _by(program.subclass), _by(program.both), _by(program.range)
        self.all_by_trigger, self.all_by_role = _by(program.all), _by(program.all, 1)
        self.subrole, self.value, self.loop = _by(program.subrole), _by(program.value), _by(program.loop)
        self.loop_test, self.nominal = _by(program.loop_test), _by(program.nominal)
        chains = program.chain + [(role, role, role) for (role,) in program.clique]
        self.chain = _by(chains + [(-q, -r, -t) for r, q, t in chains])
        self.apart = _by(program.apart + [(q, r, c) for r, q, c in program.apart])
        counting = program.functional + program.absorb
        self.counting = [_by(counting, place) for place in range(3)]  # by trigger, role and filler


class Contradiction(NeedsRebuild):
    """A clash, or an equality: neither is maintained here."""


class Engine:
    """``rename`` gives the number that an individual of the rules has in the graph."""

    def __init__(self, rules: Rules, graph: Graph, rename: Callable[[int], int]) -> None:
        self.rules, self.graph, self._rename = rules, graph, rename
        self._steps = 0

    def insert(self, facts: Iterable[Fact]) -> None:
        wave = set(facts)
        while wave:
            self.graph.load(nodes_of(wave))
            if any(p == SAME or (p == TYPE and o in self.rules.clashes) for p, _, o in wave):
                raise Contradiction("it makes a clash or an equality")
            new = [fact for fact in wave if self.graph.put(fact, True)]
            wave = self._following(new)

    def reconsider(self, nodes: Iterable[int]) -> None:
        """After the rules have grown."""
        self.insert(
            self._following([(TYPE, node, concept) for node in nodes for concept in self.graph.label(node)])
        )

    def delete(self, facts: Iterable[Fact], given: Callable[[set[Fact]], set[Fact]]) -> set[Fact]:
        """``given`` picks the facts that hold whatever else does. Returns all that were in doubt."""
        graph, doubted, wave = self.graph, set[Fact](), set(facts)
        while wave:
            graph.load(nodes_of(wave))
            # What is true of a literal stays true.
            wave = {fact for fact in wave - doubted if fact[0] != SAME and fact[1] % 2 == 0 and fact in graph}
            wave -= given(wave)
            doubted |= wave
            wave = self._following(wave)
        for fact in doubted:
            graph.put(fact, False)
        left = {fact for node in nodes_of(doubted) if node % 2 == 0 for fact in graph.around(node)}
        self.insert(
            self._following(left, wanted={fact[2] if fact[0] == TYPE else fact[0] for fact in doubted})
            & doubted
        )
        return doubted

    def _following(self, facts: Iterable[Fact], wanted: set[int] | None = None) -> set[Fact]:
        """``wanted`` has the concepts and properties that matter: rules for others need fetch nothing."""
        listed, rules = list(facts), self.rules

        def reads_far_end(role: int) -> bool:
            heads = [rule[2] for rule in rules.all_by_role[role]] + [
                abs(rule[2]) for rule in rules.chain[-role]
            ]
            return bool(rules.counting[1][role]) or any(wanted is None or head in wanted for head in heads)

        far = {role for role in {p for p, _, _ in listed} for role in (role, -role) if reads_far_end(role)}
        self.graph.load(
            node for p, s, o in listed if p != TYPE for role, node in ((p, s), (-p, o)) if role in far
        )
        found: set[Fact] = set()
        for p, s, o in listed:
            before = len(found)
            if p == TYPE:
                found.update(self._from_member(s, o))
            else:
                found.update(self._from_arc(p, s, o, wanted), self._from_arc(-p, o, s, wanted))
            self._steps += 1 + len(found) - before
            if self._steps > _MOST_STEPS:
                raise NeedsRebuild("it has too many consequences")
        return found

    def _from_member(self, x: int, a: int) -> Iterator[Fact]:
        rules, graph = self.rules, self.graph
        yield from ((TYPE, x, c) for _, c in rules.subclass[a])
        yield from ((TYPE, x, c) for _, b, c in rules.both[a] if b in graph.label(x))
        yield from ((TYPE, y, c) for _, r, c in rules.all_by_trigger[a] for y in graph.edges(x)[r])
        yield from (link(t, x, self._rename(v)) for _, t, v in rules.value[a])
        yield from (link(t, x, x) for _, t in rules.loop[a])
        yield from ((SAME, x, v) for _, v in rules.nominal[a] if self._rename(v) != x)
        for rule in rules.counting[0][a]:
            yield from self._counted(x, rule)
        for rule in rules.counting[2][a] if a != THING else ():
            for owner in list(graph.edges(x)[-rule[1]]):
                yield from self._counted(owner, rule)

    def _from_arc(self, r: int, x: int, y: int, wanted: set[int] | None) -> Iterator[Fact]:
        rules, graph = self.rules, self.graph
        yield from ((TYPE, y, c) for _, c in rules.range[r])
        yield from (link(t, x, y) for _, t in rules.subrole[r])
        for a, _, c in rules.all_by_role[r]:
            if (wanted is None or c in wanted) and a in graph.label(x):
                yield TYPE, y, c
        for _, q, t in rules.chain[r]:
            if wanted is None or abs(t) in wanted:
                yield from (link(t, x, z) for z in graph.edges(y)[q])
        yield from ((TYPE, x, c) for _, c in rules.loop_test[r] if x == y)
        yield from ((TYPE, x, c) for _, q, c in rules.apart[r] if link(q, x, y) in graph)
        for rule in rules.counting[1][r]:
            yield from self._counted(x, rule)

    def neighbours(self, x: int, role: int, filler: int) -> list[int]:
        others = self.graph.edges(x)[role]
        if filler == THING:
            return list(others)
        self.graph.load(others)
        return [y for y in others if filler in self.graph.label(y)]

    def _counted(self, x: int, rule: Row) -> Iterator[Fact]:
        a, r, b, *head = rule
        if a != THING and a not in self.graph.label(x):
            return
        counted = self.neighbours(x, r, b)
        if len(head) == 1:
            yield from ((SAME, y, counted[0]) for y in counted[1:])
            return
        for y in counted:
            yield link(head[0], x, y)
            if head[1] != THING:
                yield TYPE, y, head[1]
