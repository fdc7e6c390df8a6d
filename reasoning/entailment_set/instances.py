"""Looks for an individual that is inside some basic classes, and outside others."""

from __future__ import annotations

from dataclasses import replace

from owlbound.reasoning.budget import Deadline, OutOfBudget
from owlbound.reasoning.entailment_set.basic import BasicClasses
from owlbound.reasoning.gap.checker import Checker
from owlbound.reasoning.gap.goals import FIRST_FRESH, Goal, GoalTheory
from owlbound.reasoning.gap.picture import Picture
from owlbound.reasoning.gap.sat import Core
from owlbound.reasoning.gap.search import Model, Search
from owlbound.reasoning.numbers import THING, TYPE
from owlbound.reasoning.query.scope import Scope

_CHECKS_PER_SEARCH = 60  # its witnesses pile up, and slow each check down


class Instances:
    """The classes are assumptions about one new individual, so what one check mends serves the next."""

    def __init__(self, scope: Scope, basics: BasicClasses, deadline: Deadline) -> None:
        self._checker, self._deadline = scope.checker, deadline
        builder = GoalTheory(scope.checker.rules, scope.number)
        builder.know(basics.expressions.values())
        self._concepts = {
            sign * basic: builder.normaliser.implying(expression, positive=sign > 0)
            for basic, expression in basics.expressions.items()
            for sign in (1, -1)
        }
        self._goal = replace(builder.finish(), facts=[(TYPE, FIRST_FRESH, THING)])
        self._search: _AssumingSearch | None = None

    def find(self, wanted: list[int]) -> Model | list[int] | None:
        """A model, or some of the wanted classes that clash, or None if neither can be shown.

        The negative of a basic class is its complement.
        """
        self._deadline.check()
        checker = self._checker
        if self._search is None or self._search.checks == _CHECKS_PER_SEARCH:
            self._search = _AssumingSearch(checker, self._goal, self._deadline.share(0.25))
        search = self._search
        checker.counts["checks"] += 1
        try:
            return search.assuming({each: self._concepts[each] for each in wanted})
        except OutOfBudget as reason:
            self._search = None
            if search.checks > 1:  # earlier checks may have used up its time or room
                return self.find(wanted)
            checker.counts[f"undecided, because {reason}"] += 1
            return None


class _AssumingSearch(Search):
    def __init__(self, checker: Checker, goal: Goal, deadline: Deadline) -> None:
        super().__init__(checker.kb.db, goal, checker.abox, checker.background, deadline)
        self.checks = 0

    def assuming(self, concepts: dict[int, int]) -> Model | list[int]:
        """As ``run``, with the new individual in these concepts. A clash is given by their keys."""
        self.checks += 1
        fragment, boundary = self.fragment, self._boundary
        literals = {
            key: fragment.concept(fragment.named[FIRST_FRESH], each) for key, each in concepts.items()
        }
        assumed = list(literals.values())
        while True:
            demands = boundary.assumptions()
            found = fragment.sat.solve(assumed + demands)
            if isinstance(found, Core):
                if isinstance(alone := fragment.sat.solve(assumed), Core):
                    return [key for key in literals if literals[key] in alone.assumptions] or list(literals)
                boundary.give_way(set(demands).intersection(found.assumptions))
                continue
            picture = Picture(fragment, found)
            blocking = self._mend(picture)
            if blocking and boundary.check(picture):
                self._check_trust(picture)
                return Model(picture, blocking, boundary.is_lost)
