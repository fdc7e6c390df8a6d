"""Keeps a chased model a model: forgets the choices about what has changed, and repairs the damage."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from owlbound.reasoning.core.ids import FIRST_WITNESS, THING, TYPE
from owlbound.reasoning.datalog.dred import Contradiction, Engine
from owlbound.reasoning.datalog.fact_cache import Fact, Graph, NeedsRebuild, Table, link, nodes_of
from owlbound.reasoning.incremental.lower import Lower
from owlbound.reasoning.incremental.safe_rules import RuleMatcher
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.normal.costs import costs_of
from owlbound.reasoning.normal.forms import AtLeast, Clause
from owlbound.reasoning.upper.builder import UpperModel
from owlbound.store.terms import is_literal_id

_MOST_REPAIRS = 2000


class Model:
    """With ``contrary_to``, disjuncts are chosen that the other model lacks."""

    def __init__(
        self, kb: KnowledgeBase, lower: Lower, upper_model: UpperModel, contrary_to: Model | None
    ) -> None:
        self._kb, self._lower, self._contrary_to, self.upper_model = kb, lower, contrary_to, upper_model
        self._theory = kb.tbox.theory
        self._own = own = Table(lower.changes, upper_model.name)
        self.graph = Graph([own] if upper_model.merges else [lower.table, own])
        self._merged: dict[int, int] = (
            dict(kb.db.rows(f"SELECT * FROM {upper_model.alias}")) if upper_model.merges else {}
        )
        self._engine = Engine(
            lower.engine.rules, self.graph, self._rename, RuleMatcher(kb, self.graph).following
        )
        self._disjunctions = [clause for clause in self._theory.clauses if len(clause.head) > 1]
        self._costs = costs_of(
            self._theory, {option for clause in self._disjunctions for option in clause.head}
        )
        self._next_witness = 0
        self._ancestors: dict[int, dict[AtLeast, list[int]]] = {}  # of each new witness, by what made them

    def _rename(self, node: int) -> int:
        representative = self._lower.rename(node)
        return self._merged.get(representative, representative)

    def _renamed(self, fact: Fact) -> Fact:
        p, s, o = fact
        return p, self._rename(s), o if p == TYPE else self._rename(o)

    def _is_free(self, node: int) -> bool:
        return node < FIRST_WITNESS and node not in self._merged and not is_literal_id(node)

    def _given(self, facts: set[Fact]) -> set[Fact]:
        """Certain facts stay, and so do those that are only about witnesses and merged individuals."""
        ends = {fact: self._free_end(fact) for fact in facts}
        free = {end for end in ends.values() if end is not None}
        self._lower.graph.load(free)
        certain: Graph | set[Fact] = self._lower.graph
        if self._merged:
            certain = {self._renamed(fact) for end in free for fact in self._lower.graph.around(end)}
        return {fact for fact, end in ends.items() if end is None or fact in certain}

    def _free_end(self, fact: Fact) -> int | None:
        """One that is loaded already, if that will do: the other may be any neighbour of a hub."""
        p, s, o = fact
        ends = [node for node in ((s,) if p == TYPE else sorted((s, o))) if self._is_free(node)]
        if len(ends) > 1 and not self._merged and ends[0] not in self._lower.table.about:
            return ends[1] if ends[1] in self._lower.table.about else ends[0]
        return ends[0] if ends else None

    def follow(self) -> None:
        lower, graph = self._lower.graph, self.graph
        changed = {self._rename(node) for node in nodes_of(lower.added | lower.removed)}
        graph.load(changed)
        if any(p == TYPE and o == THING and s in self._merged for p, s, o in lower.removed):
            raise NeedsRebuild("it removes an individual that a model has merged")
        free = list(filter(self._is_free, changed))
        if self.upper_model.merges:
            doubtful = {fact for node in free for fact in graph.around(node)}
        else:  # most facts about a hub are certain, and its own table has none of those
            doubtful = lower.removed.union(*(self._own.about[node] for node in free))
        self._engine.delete(doubtful - self._given(doubtful), self._given)
        for node in nodes_of(graph.removed):
            if node >= FIRST_WITNESS and not any(graph.edges(node).values()):
                for fact in list(graph.around(node)) if not is_literal_id(node) else ():
                    graph.put(fact, False)
        self._engine.insert(map(self._renamed, lower.added))
        self._engine.reconsider(changed if self._lower.has_learnt else ())
        self._repair()
        if any(p == TYPE and is_literal_id(s) and (p, s, o) not in lower for p, s, o in graph.added):
            raise NeedsRebuild("a model puts a value into a range")

    def _affected(self, since: int) -> set[int]:
        """The individuals at which the changes may have violated something."""
        changes = [fact for fact, _ in self.graph.log[since:]]
        nodes = nodes_of(changes)
        counted = defaultdict(set)
        for form in self._theory.at_leasts + self._theory.at_mosts:
            counted[form.filler].add(form.role)
        for p, s, o in changes:
            for role in counted[o] if p == TYPE and o != THING else ():
                nodes |= self.graph.edges(s)[-role]
        self.graph.load(nodes)
        return {node for node in nodes if not is_literal_id(node)}

    def _repair(self) -> None:
        graph, waiting = self.graph, self._affected(0)
        for _ in range(_MOST_REPAIRS):
            if not waiting:
                return
            node, before = max(waiting), len(graph.log)
            self._check_counts([node])
            if not self._repair_one(node):
                waiting.remove(node)
            waiting |= self._affected(before)
        raise NeedsRebuild("a model needs too many repairs")

    def _repair_one(self, node: int) -> bool:
        label = self.graph.label(node)
        for form in self._theory.at_leasts:
            if (
                form.trigger in label
                and len(self._engine.neighbours(node, form.role, form.filler)) < form.number
            ):
                self._add_witnesses(node, form)
                return True
        for clause in self._disjunctions:
            if label.issuperset(clause.body) and label.isdisjoint(clause.head):
                self._choose(node, clause)
                return True
        return False

    def _check_counts(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            for trigger, number, role, filler, _ in self._theory.at_mosts:
                if (
                    trigger in self.graph.label(node)
                    and len(self._engine.neighbours(node, role, filler)) > number
                ):
                    raise Contradiction("a model needs a merge")

    def _add_witnesses(self, node: int, form: AtLeast) -> None:
        """An existential that recurs below its own witnesses takes those again, to keep the model finite."""
        if form.filler in self._theory.ranges:
            raise NeedsRebuild("a model needs a new data value")
        ancestors = self._ancestors.get(node, {})
        witnesses = ancestors.get(form) or [self._new_witness() for _ in range(form.number)]
        for witness in witnesses:
            self._ancestors.setdefault(witness, ancestors | {form: witnesses})
            self._engine.insert(
                [link(form.role, node, witness), (TYPE, witness, THING), (TYPE, witness, form.filler)]
            )

    def _new_witness(self) -> int:
        if not self._next_witness:
            highest = self._kb.db.value(f"SELECT max(s) FROM {self.upper_model.name}") or 0
            self._next_witness = max(highest | 1, FIRST_WITNESS + 1) + 1
        self._next_witness += 2
        self.graph.create(self._next_witness)
        return self._next_witness

    def _choose(self, node: int, clause: Clause) -> None:
        seen = self._contrary_to.graph.label(node) if self._contrary_to and node < FIRST_WITNESS else set()
        for option in sorted(
            clause.head, key=lambda each: (bool(self._costs[each]) and each in seen, self._costs[each])
        ):
            before = len(self.graph.log)
            try:
                self._engine.insert([(TYPE, node, option)])
                self._check_counts(self._affected(before))
            except Contradiction:
                self.graph.undo_to(before)
            else:
                return
        raise NeedsRebuild("no disjunct fits a model")

    def table_changes(self) -> tuple[set[Fact], set[Fact]]:
        """The rows to add to the structure's table, and those to remove."""
        graph, lower = self.graph, self._lower.graph
        if self.upper_model.merges:
            return graph.added, graph.removed
        added, removed = set(), set()
        facts = graph.added | graph.removed | lower.added | lower.removed
        lower.load(node for node in nodes_of(facts) if node < FIRST_WITNESS)
        for fact in facts:
            is_certain, holds = max(nodes_of([fact])) < FIRST_WITNESS and fact in lower, fact in graph
            was_certain = fact in lower.removed or (is_certain and fact not in lower.added)
            held = fact in graph.removed or (holds and fact not in graph.added)
            if holds and not is_certain and not (held and not was_certain):
                added.add(fact)
            elif held and not was_certain and not (holds and not is_certain):
                removed.add(fact)
        return added, removed
