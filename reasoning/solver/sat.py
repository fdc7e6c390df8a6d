"""Propositional clauses on clingo, added a few at a time between solves.

A literal is a variable's number or its negative. Variables are tried false first, so a model has
nothing true that need not be.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import clingo

from owlbound.reasoning.core.budget import TIME_RAN_OUT, Deadline, TimeLimit

TRUE, FALSE = 1, -1
_OPTIONS = ["--heuristic=Domain", "--sign-def=neg", "--forget-on-step=signs", "--warn=none"]
_LONGEST_WAIT = 3600.0
_CHECK_TIME_EVERY = 20_000


class Core(NamedTuple):
    """Assumptions that cannot all hold. If there are none, the clauses alone are unsatisfiable."""

    assumptions: list[int]


class Sat:
    def __init__(self, deadline: Deadline) -> None:
        self._control = clingo.Control(_OPTIONS)
        self._deadline = deadline
        self._count, self._declared = TRUE, 0
        self._forbidden: list[list[int]] = [[FALSE]]
        self._limits: list[tuple[Sequence[int], int]] = []
        self._priorities: list[tuple[int, int]] = []
        self.additions = 0

    def variable(self, avoid: int = 0) -> int:
        """The solver tries hardest to keep those variables false that have the highest ``avoid``."""
        self._count += 1
        if avoid:
            self._priorities.append((self._count, avoid))
        return self._count

    def imply(self, body: Iterable[int], head: Iterable[int] = ()) -> None:
        """All of the body implies some of the head."""
        literals = {*body, *(-literal for literal in head)}
        if FALSE not in literals:
            literals.discard(TRUE)
            self._forbidden.append(list(literals))
            self.additions += 1

    def at_most(self, number: int, literals: Sequence[int]) -> None:
        self._limits.append((literals, number))
        self.additions += 1

    def solve(self, assumptions: Sequence[int] = ()) -> list[bool] | Core:
        """A model is indexed by variable."""
        self._flush()
        with self._control.solve(assumptions=list(assumptions), yield_=True, async_=True) as handle:
            handle.resume()
            while not handle.wait(min(self._deadline.left, _LONGEST_WAIT)):
                if not self._deadline.left:
                    handle.cancel()
                    raise TimeLimit(TIME_RAN_OUT)
            if (model := handle.model()) is not None:
                return [False, *map(model.is_true, range(1, self._count + 1))]
            if not handle.get().unsatisfiable:
                raise TimeLimit(TIME_RAN_OUT)
            return Core(list(handle.core()))

    def _flush(self) -> None:
        self._deadline.check()
        with self._control.backend() as backend:
            atoms = [backend.add_atom() for _ in range(self._declared, self._count)]
            if atoms:
                assert atoms[-1] == self._count, "clingo numbers its atoms in order"
                backend.add_rule(atoms, choice=True)
            for place, body in enumerate(self._forbidden, 1):
                backend.add_rule((), body)
                if place % _CHECK_TIME_EVERY == 0:
                    self._deadline.check()
            for literals, number in self._limits:
                backend.add_weight_rule((), number + 1, [(literal, 1) for literal in literals])
            for variable, level in self._priorities:
                backend.add_heuristic(variable, clingo.HeuristicType.False_, level, 0, ())
        self._declared = self._count
        self._forbidden, self._limits, self._priorities = [], [], []
