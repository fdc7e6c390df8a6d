"""What all parts of one pattern share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.core.ids import THING, TYPE
from owlbound.reasoning.input.literals import number_values
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.rewriting.c2rpq import Term
from owlbound.reasoning.upper.builder import Upper
from owlbound.store import respelt

PredicateSet = frozenset[int] | None  # None stands for any predicate


class Trace(IntEnum):
    OFF = 0
    STAGES = 1  # keep the rows of every stage
    FROM_THE_START = 2  # and let the facts that earlier queries have settled be a stage of their own


@dataclass(frozen=True, slots=True)
class Options:
    unnamed: bool = True  # whether a variable or a path's inner node may be an unnamed individual
    check: bool = True  # whether to decide the gap, or stop at the bounds
    rewriting: bool = True
    extension: bool = True
    rolling_up: bool = True
    trace: Trace = Trace.OFF
    deadline: Deadline = field(default_factory=Deadline)
    check_deadline: Deadline = field(default_factory=Deadline)  # earlier, to leave time for the answer


def is_variable(text: str) -> bool:
    return text[0] == "?"


def overlap(predicate_ids: PredicateSet, others: Iterable[int]) -> bool:
    return bool(others) if predicate_ids is None else not predicate_ids.isdisjoint(others)


class Scope:
    """A variable is ``?v1``, and its column is ``v1``."""

    def __init__(self, kb: KnowledgeBase, options: Options) -> None:
        self.kb, self.db, self.summary, self.options = kb, kb.db, kb.summary, options
        self.notes: list[dict[str, object]] = []  # what the stages did, for people to read
        self.has_met_doubt = False  # whether an axiom that was not understood bears on some part
        self.uses_settled = options.check
        self.shown_as: dict[str, str] = {}
        # Their values need not be nodes of the graph, so the search for a path must not start from them.
        self.non_node_columns: set[str] = set()
        self.lone_variables: set[str] = set()  # they stand in one place of the pattern
        self.enumerated = 0  # how many values of class and property variables got a query of their own
        self._expected: set[str] = set()
        self._names: dict[str, int] = {}
        self._values: dict[str, int] = {}
        self._stand_ins: dict[str, int | None] = {}
        self._representatives: dict[int, int] = {}

    def variable(self, shown_as: str = "") -> str:
        name = f"v{len(self.shown_as)}"
        self.shown_as[name] = shown_as or f"_:{name}"
        return f"?{name}"

    def expect(self, constants: Iterable[str]) -> None:
        """These will be looked up together, if any is needed."""
        self._expected.update(constants)

    def name(self, text: str) -> int:
        """The number of a term. One that the store lacks gets a number that no fact has."""
        if text in self.summary.numbers:
            return self.summary.numbers[text]
        if text not in self._names:
            self._names |= self.kb.terms.intern({text, *self._expected} - self._names.keys())
        return self._names[text]

    def node(self, text: str) -> int:
        """The number by which facts know an individual or a value."""
        if text[0] == '"':
            if not self.summary.has_axioms:
                return self.name(text)
            if text not in self._values:
                literals = {text, *(each for each in self._expected if each[0] == '"')}
                self._values |= number_values(self.kb.terms, literals - self._values.keys())
            return self._values[text]
        name = self.name(text)
        if self.summary.aliased_predicates and name not in self._representatives:
            found = self.db.column(f"SELECT rep FROM lower_alias WHERE name = {name}")
            self._representatives[name] = found[0] if found else name
        return self._representatives.get(name, name)

    def stand_in(self, text: str) -> int | None:
        """The literal that respelt quads have for this one."""
        if text not in self._stand_ins:
            self._stand_ins[text] = respelt.stand_in(self.kb.terms, text)
        return self._stand_ins[text]

    def as_spelt(self, triples: str, constant: str, number: Callable[[str], int]) -> str:
        """With the constant in the respelt triples that stand for it. ``number`` is ``name`` or ``node``."""
        if not (stand_in := self.stand_in(constant)):
            return triples
        known_as = number(self.kb.terms.texts([stand_in])[stand_in])
        return respelt.spelt_as(triples, number(constant), stand_in, known_as)

    def has_twins(self, literal: str) -> bool:
        return self.db.exists(f"SELECT 1 FROM twin WHERE literal = {self.node(literal)}")

    def term(self, text: str) -> Term:
        return text[1:] if is_variable(text) else self.node(text)

    def is_fresh_individual(self, text: str) -> bool:
        """Whether this is an IRI that the knowledge base does not know as an individual."""
        return text[0] == "<" and not self.db.exists(
            f"SELECT 1 FROM lower WHERE p = {TYPE} AND o = {THING} AND s = {self.node(text)}"
        )

    def number(self, kind: str, text: str) -> int:
        """For the checker, which meets a name in a known role."""
        return self.node(text) if kind in ("individual", "literal") else self.name(text)

    @property
    def upper(self) -> Upper:
        return self.kb.upper

    @property
    def checker(self) -> Checker:
        return self.kb.helper(Checker)

    def proved_facts(self) -> str | None:
        """The gap facts that have been proved, if there are any."""
        is_wanted = self.uses_settled and self.kb.settled.has_proved
        return "SELECT p, s, o FROM settled WHERE holds = 1" if is_wanted else None

    def open_facts(self) -> str:
        return f"SELECT * FROM ({self.upper.gap()}) ANTI JOIN settled USING (p, s, o)"

    def possible_facts(self) -> str:
        """The gap facts that have not been refuted."""
        if not self.uses_settled or not self.kb.settled:
            return self.upper.gap()
        return f"{self.open_facts()} UNION ALL SELECT p, s, o FROM settled WHERE holds = 1"

    @property
    def _bounded(self) -> bool:
        return bool(self.upper.models)

    def has_gap(self, predicate_ids: PredicateSet) -> bool:
        return overlap(predicate_ids, self.upper.gap_predicates)

    def is_bounded(self, predicate_ids: PredicateSet) -> bool:
        """Whether the upper bound is known to hold every certain fact with these predicates."""
        summary = self.summary
        if self.kb.consistency == INCONSISTENT or self.is_in_doubt(predicate_ids):
            return False
        return self._bounded or not summary.beyond_horn.touches(predicate_ids)

    def is_in_doubt(self, predicate_ids: PredicateSet) -> bool:
        """Whether an axiom that was not understood may add facts with these predicates."""
        return self.noting_doubt(self.summary.doubt.predicates.touches(predicate_ids))

    def noting_doubt(self, is_in_doubt: bool) -> bool:
        self.has_met_doubt |= is_in_doubt
        return is_in_doubt

    def may_hold_of_anything(self, predicate_ids: PredicateSet) -> bool:
        """Whether one of these predicates may hold of an individual that the data does not mention."""
        return (
            overlap(predicate_ids, self.upper.universal_predicates)
            if self._bounded
            else predicate_ids != frozenset()
        )

    def unnamed_may_matter(self, predicate_ids: PredicateSet) -> bool:
        """Whether an existential variable may find more than a named one."""
        upper = self.upper
        # The upper bound may have merged these witnesses with names.
        if overlap(predicate_ids, self.summary.forest_predicates):
            return True
        if not self._bounded:
            return self.summary.beyond_horn.touches(predicate_ids)
        # The gap is what the structures share, but each may match through facts of its own.
        if len(upper.models) > 1 and self.summary.beyond_horn.touches(predicate_ids):
            return True
        return overlap(predicate_ids, upper.witness_predicates) or self.has_gap(predicate_ids)
