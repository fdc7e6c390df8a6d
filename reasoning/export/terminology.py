"""Inclusions, disjointness and functionality. A check is made only where nothing known gives the answer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set

from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import NOTHING
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.export.basic import BasicClasses
from owlbound.reasoning.export.examples import Examples
from owlbound.reasoning.export.horn import HornConsequences
from owlbound.reasoning.export.instances import Instances
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.query.scope import Scope
from owlbound.reasoning.solver.model_search import Model

_LARGEST_GROUP = 64


class Terminology:
    """What is proved and what is refuted are kept apart, so the work can stop at any moment."""

    def __init__(self, scope: Scope, basics: BasicClasses, deadline: Deadline) -> None:
        self._scope, self._checker, self._basics, self._deadline = scope, scope.checker, basics, deadline
        self._horn = HornConsequences(scope.kb.tbox.theory, basics)
        self._examples = Examples(scope.checker, basics)
        self._above = {basic: {basic} for basic in basics.expressions}
        self._below = {basic: {basic} for basic in basics.expressions}
        self._disjoint: defaultdict[int, set[int]] = defaultdict(set)
        self._functional: dict[int, bool] = {}
        self._instances = Instances(scope, basics, deadline)

    def decide(self) -> None:
        """Raises TimeLimit when the time is up."""
        for basic in self._basics.expressions:
            self._deadline.check()
            self._take_consequences(basic)
        for upper_model in self._scope.upper.models:
            if upper_model.is_model:
                with self._deadline.guarding(self._scope.db):
                    self._examples.read_upper_model(upper_model)
        for basic in self._general_first(self._basics.all):
            self._decide_inclusions(basic)
        for role in self._basics.properties:
            self._decide_functionality(role)
        ranked = self._specific_first(self._basics.all)
        for basic in ranked:
            self._decide_disjointness(basic, ranked)

    def axioms(self) -> Iterator[owl.Axiom]:
        """Without B ⊑ B. An empty class is below owl:Nothing, which says B ⊑ ¬B."""
        expressions = self._basics.expressions
        for basic, expression in expressions.items():
            if self._is_empty(basic):
                yield owl.SubClass(expression, OWL.Nothing)
            for other in sorted(self._supers(basic) - {basic}):
                yield owl.SubClass(expression, expressions[other])
            for other in sorted(self._disjoint[basic]):
                if basic < other:
                    yield owl.DisjointClasses((expression, expressions[other]))
        yield from (self._functionality(role) for role, holds in self._functional.items() if holds)

    @property
    def undecided(self) -> int:
        total, compatible = len(self._basics.all), self._examples.compatible
        inclusions = sum(
            len(self._examples.possible_supers(basic)) - len(self._supers(basic)) for basic in self._above
        )
        ordered_pairs = sum(total - len(self._disjoint[each]) - len(compatible[each]) for each in self._above)
        alone = sum(self._is_open(basic, basic) for basic in self._above)
        return (
            inclusions + (ordered_pairs + alone) // 2 + len(self._basics.properties) - len(self._functional)
        )

    def _general_first(self, basics: Iterable[int]) -> list[int]:
        return sorted(basics, key=lambda basic: (len(self._above[basic]), basic))

    def _specific_first(self, basics: Iterable[int]) -> list[int]:
        return self._general_first(basics)[::-1]

    def _is_empty(self, basic: int) -> bool:
        return basic in self._disjoint[basic]

    def _supers(self, basic: int) -> frozenset[int]:
        return self._basics.all if self._is_empty(basic) else frozenset(self._above[basic])

    def _is_open(self, one: int, other: int) -> bool:
        return other not in self._disjoint[one] and other not in self._examples.compatible[one]

    def _take_consequences(self, basic: int) -> None:
        label = self._horn.of([basic])
        for other in self._basics.all.intersection(label):
            self._include(basic, other)
        if NOTHING in label:
            self._separate(basic, basic)

    def _include(self, sub: int, sup: int) -> None:
        if sup not in self._above[sub]:
            lower, upper = set(self._below[sub]), set(self._above[sup])
            for basic in lower:
                self._above[basic] |= upper
            for basic in upper:
                self._below[basic] |= lower

    def _separate(self, one: int, other: int) -> None:
        """Disjointness is inherited downwards, and an empty class is disjoint from everything."""
        left, right = self._below[one], self._below[other]
        self._note_disjoint(left, right)
        if empty := left & right:
            self._note_disjoint(empty, self._basics.all)

    def _note_disjoint(self, left: Set[int], right: Set[int]) -> None:
        for these, those in ((left, right), (right, left)):
            for basic in these:
                self._disjoint[basic].update(those)

    def _clash(self, wanted: list[int]) -> list[int]:
        """One check. Those of the classes that have no common instance, if it proves that of any."""
        found = self._instances.find(wanted)
        if not isinstance(found, Model):
            return found or []
        self._examples.read_model(found)
        # What chains give the new individual may not show in the candidate model.
        inside = frozenset[int]().union(*(self._above[each] for each in wanted if each > 0))
        self._examples.note(inside, self._basics.all - {-each for each in wanted})
        return []

    def _decide_inclusions(self, basic: int) -> None:
        examples = self._examples
        if self._is_open(basic, basic) and self._clash([basic]):
            self._separate(basic, basic)
        if self._is_empty(basic):
            return
        for other in self._specific_first(examples.possible_supers(basic) - self._above[basic]):
            is_open = other in examples.possible_supers(basic) and other not in self._above[basic]
            if is_open and self._clash([basic, -other]):
                self._include(basic, other)

    def _functionality(self, role: int) -> owl.Axiom:
        kind = "Functional" if role > 0 else "InverseFunctional"
        return owl.Characteristic(kind, self._basics.properties[abs(role)])

    def _decide_functionality(self, role: int) -> None:
        self._deadline.check()
        axiom, checker = self._functionality(role), self._checker
        try:
            self._functional[role] = axiom in self._scope.kb.ontology.axioms or checker.entails(
                axiom, self._scope.number, self._deadline.share(0.25)
            )
        except Undecided as reason:
            checker.note_undecided(reason)

    def _decide_disjointness(self, basic: int, ranked: list[int]) -> None:
        """One model of a large group does for all its pairs, and for those of the classes above them."""
        for other in ranked:
            if self._is_open(basic, other) and not self._clash_by_horn(basic, other):
                group = self._group_around([basic, other], ranked)
                while len(group) > 2 and self._is_open(basic, other) and (clash := self._clash(group)):
                    group.remove(self._narrowed(clash)[-1])
                    group = self._without_disjoint(group)
                if self._is_open(basic, other) and self._clash([basic, other]):
                    self._separate_widely(basic, other)

    def _group_around(self, pair: list[int], ranked: list[int]) -> list[int]:
        """The pair, with classes that may fit in and are still to be seen with some member."""
        group = list(pair)
        for candidate in ranked:
            is_news = not self._examples.compatible[candidate].issuperset(group)
            if is_news and candidate not in pair and self._disjoint[candidate].isdisjoint(group):
                group.append(candidate)
                if len(group) == _LARGEST_GROUP:
                    break
        return group

    def _without_disjoint(self, group: list[int]) -> list[int]:
        return [each for place, each in enumerate(group) if self._disjoint[each].isdisjoint(group[:place])]

    def _narrowed(self, clash: list[int]) -> list[int]:
        """Without the classes that it does not need. If two are left, they are recorded as disjoint."""
        for basic in reversed(clash):
            rest = [each for each in clash if each != basic]
            if len(clash) > len(rest) >= 2 and (len(rest) > 2 or self._is_open(*rest)):
                clash = self._clash(rest) or clash
        if len(clash) <= 2:
            self._separate_widely(clash[0], clash[-1])
        return clash

    def _separate_widely(self, one: int, other: int) -> None:
        """For a disjoint pair: raise each side as far as it stays so."""
        self._separate(one, other)
        for _ in range(2):
            wider = (
                each for each in self._general_first(self._above[one]) if self._are_disjoint(each, other)
            )
            one, other = other, next(wider, one)

    def _are_disjoint(self, one: int, other: int) -> bool:
        if self._is_open(one, other) and not self._clash_by_horn(one, other) and self._clash([one, other]):
            self._separate(one, other)
        return other in self._disjoint[one]

    def _clash_by_horn(self, one: int, other: int) -> bool:
        self._deadline.check()
        if clashes := NOTHING in self._horn.of([one, other]):
            self._separate(one, other)
        return clashes
