"""Looks for an individual that is inside some basic classes, and outside others."""

from __future__ import annotations

from dataclasses import replace

from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import THING, TYPE
from owlbound.reasoning.export.basic import BasicClasses
from owlbound.reasoning.query.scope import Scope
from owlbound.reasoning.solver.goals import FIRST_FRESH, GoalTheory
from owlbound.reasoning.solver.model_search import Model, Search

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
        self._search: Search | None = None
        self._checks = 0

    def find(self, wanted: list[int]) -> Model | list[int] | None:
        """A model, or some of the wanted classes that clash, or None if neither can be shown.

        The negative of a basic class is its complement.
        """
        self._deadline.check()
        checker = self._checker
        if self._search is None or self._checks == _CHECKS_PER_SEARCH:
            deadline = self._deadline.share(0.25)
            self._search = Search(checker.kb.db, self._goal, checker.abox, checker.background, deadline)
            self._checks = 0
        self._checks += 1
        checker.counts["checks"] += 1
        fragment = self._search.fragment
        try:
            literals = {
                key: fragment.concept(fragment.named[FIRST_FRESH], self._concepts[key]) for key in wanted
            }
            found = self._search.run_assuming(list(literals.values()))
        except Undecided as reason:
            self._search = None
            if self._checks > 1:  # earlier checks may have used up its time or room
                return self.find(wanted)
            checker.note_undecided(reason)
            return None
        if isinstance(found, Model):
            return found
        return [key for key in literals if literals[key] in found.assumptions] or list(literals)
