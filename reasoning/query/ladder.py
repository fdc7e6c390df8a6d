"""The ladder that a pattern climbs. Each rung may only raise the lower rows or cut the upper ones."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from owlbound.reasoning.budget import OutOfBudget
from owlbound.reasoning.query.component import Component
from owlbound.reasoning.query.parts import Part, no_domains
from owlbound.reasoning.query.scope import Scope
from owlbound.reasoning.relations import Relation

_STAGES = MATERIALISED, REWRITING = "materialised", "rewriting"


@dataclass(frozen=True, slots=True)
class Step:
    """Where the climb stood after a rung."""

    stage: str
    lower: Relation
    upper: Relation
    is_complete: bool  # ``upper`` holds every certain row
    is_exact: bool
    seconds: float


def _rank(stage: str) -> tuple[int, int]:
    """A stage is a rung's name, and may end in the number of a step."""
    name, _, number = stage.partition(" ")
    return _STAGES.index(name), int(number or 0)


def in_order(stages: Iterable[str]) -> list[str]:
    return sorted(stages, key=_rank)


def at_stage(steps: Sequence[Step], stage: str) -> Step:
    """Where a climb stood when the given stage was over."""
    return [step for step in steps if _rank(step.stage) <= _rank(stage)][-1]


def _rewrite(scope: Scope, part: Part, gap: Callable[[], Relation]) -> Iterator[str]:
    components = [leaf for leaf in part.leaves() if isinstance(leaf, Component) and leaf.is_open]
    if scope.options.rewriting and components:
        for component in components:
            try:
                with scope.options.deadline.share(_REWRITING_SHARE).guarding(scope.db) as deadline:
                    component.rewrite(deadline)
            except OutOfBudget as reason:
                scope.notes.append({"stage": REWRITING, "stopped": str(reason)})
        yield REWRITING


_REWRITING_SHARE = 0.5  # of the time that is left: the bounds must still be matched if it fails

# A rung yields a name after each of its steps.
RUNGS = (_rewrite,)


def climb(scope: Scope, part: Part) -> list[Step]:
    """The last step is the answer; the others are kept only for a trace.

    Raises OutOfBudget if the time runs out before there is one.
    """
    steps: list[Step] = []
    started = time.perf_counter()

    def record(stage: str) -> None:
        nonlocal started
        with scope.options.deadline.guarding(scope.db):
            step = _step(scope, part, stage, started)
        steps[len(steps) if scope.options.trace else 0 :] = [step]
        started = time.perf_counter()

    with scope.options.deadline.guarding(scope.db):
        part.prepare(no_domains)
    if scope.options.trace:
        record(MATERIALISED)
    for rung in RUNGS:
        if steps and steps[-1].is_exact:
            break
        for stage in rung(scope, part, lambda: steps[-1].upper.outside(steps[-1].lower)):
            record(stage)
    if not steps:
        record(MATERIALISED)
    return steps


def _step(scope: Scope, part: Part, stage: str, started: float) -> Step:
    lower = upper = part.lower()
    have_met = not part.is_open
    if not have_met:
        (lower, proved), (upper, possible) = lower.kept(scope.db), part.upper().kept(scope.db)
        have_met = proved == possible
    return Step(
        stage, lower, upper, part.is_complete, have_met and part.is_complete, time.perf_counter() - started
    )
