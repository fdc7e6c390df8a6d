"""Saturation that picks a case for each open disjunction, so that its contexts describe models.

An element of a model is outside every class that its label lacks, which bounds the superclasses of its other
classes from above (Glimm, Horrocks, Motik, Shearer and Stoilos 2012). No choice is taken back. A context that
comes to break an axiom, or that cannot be shown not to, is no model, and bounds nothing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping, Sequence

from owlbound.reasoning.core.budget import Undecided
from owlbound.reasoning.core.ids import NOTHING, THING, UNNAMED
from owlbound.reasoning.core.reachability import reachable
from owlbound.reasoning.horn.saturation import Child, Context, Saturation, Seed, descendants, owners
from owlbound.reasoning.normal.data_ranges import ROOMY
from owlbound.reasoning.normal.forms import AtLeast, AtMost, HasValue
from owlbound.reasoning.normal.tbox import TBox

# The concepts that the individuals and literals of owl:hasValue have in some model of all the data.
ValueLabels = Mapping[int, frozenset[int]]


class ChoosingSaturation(Saturation):
    """Different variants prefer different cases. The data must be consistent."""

    def __init__(self, tbox: TBox, budget: int, values: ValueLabels, variant: int) -> None:
        super().__init__(tbox, budget)
        self._variant = variant
        self._values = {
            x: Context(Seed(label, is_named=True), set(label), is_queued=False) for x, label in values.items()
        }
        theory = tbox.theory
        counts = self.index.demands_several or any(form.number > 1 for form in theory.at_mosts)
        # Then no axiom can be broken between a context and its witnesses that saturation has not seen.
        self._has_only_witnesses = not (counts or theory.values or theory.disjoint_roles)
        self._changed: deque[Context] = deque()

    def models(self, cores: Iterable[Sequence[int]]) -> list[set[int]]:
        """The labels of the elements of the models that were found, at most one model for each core."""
        elements = descendants(self._sound_roots((core[0], core) for core in cores).values())
        return [each.label for each in elements if not (each.seed.data_role or each.seed.is_named)]

    def roots(self, concepts: Iterable[int]) -> dict[int, Context]:
        """For each concept that a model was found for, its instance at the root of that model."""
        return self._sound_roots((concept, [concept]) for concept in concepts)

    def _sound_roots(self, cores: Iterable[tuple[int, Sequence[int]]]) -> dict[int, Context]:
        roots = {}
        try:
            for concept, core in cores:
                root = self.context(core)
                self._choose()
                roots[concept] = root
        except Undecided:
            return {}  # its unfinished choices may bear on any context
        below = descendants(roots.values())
        broken = reachable((each for each in below if not self._is_sound(each)), owners(below))
        return {concept: root for concept, root in roots.items() if root not in broken}

    def _saturate(self, context: Context) -> None:
        super()._saturate(context)
        self._changed.append(context)

    def _choose(self) -> None:
        """One case at a time, and only when nothing more follows for certain."""
        while self._changed:
            context = self._changed.popleft()
            is_closed = NOTHING in context.label or context.seed.data_role
            if not is_closed and (options := next(self.index.open_disjunctions(context.label), None)):
                context.pending.append(self._best(context.label, options))
                context.is_queued = True
                self._queue.append(context)
                self._run()

    def _best(self, label: set[int], options: tuple[int, ...]) -> int:
        """A case that clashes with nothing in the label, and adds few classes or none."""
        costs = {}
        for option in options:
            grown = set(label)
            triggers = self.index.close(grown, [option])
            if NOTHING not in grown:
                costs[option] = sum(concept < UNNAMED for concept in grown - label), len(triggers)
        ranked = sorted(costs, key=costs.__getitem__) or list(options)
        return ranked[self._variant % len(ranked)]

    def _trigger(self, context: Context, form: object) -> None:
        doubts = context.doubts
        super()._trigger(context, form)
        if isinstance(form, HasValue) and form.value in self._values:
            context.doubts = doubts

    def _pass_down(self, context: Context, child: Child) -> Context:
        """A name stays as the model of the data has it, so it must have all that it is passed."""
        if not (self._values and (values := _values_of(child) & self._values.keys())):
            return super()._pass_down(context, child)
        child.core |= self.index.along(child.roles, context.label)
        child.context = self._values[min(values)]
        return child.context

    def _close_value(self, context: Context) -> None:
        """The value takes one cell. It is *doubted* if that has few values."""
        role, ranges = context.seed.data_role, self._tbox.ranges
        cells = [
            cell
            for cell in ranges.cells(role)
            if context.seed.core & ranges.on(role) <= cell.concepts and cell.has_room_for(1)
        ]
        if not cells or NOTHING in context.seed.core:
            context.label = {THING, NOTHING}
            return
        roomy = [cell for cell in cells if cell.has_room_for(ROOMY)]
        ranked = sorted(roomy or cells, key=lambda cell: len(cell.concepts))
        context.label = {THING, *ranked[self._variant % len(ranked)].concepts}
        context.doubts = frozenset([] if roomy else [role])

    def _is_sound(self, context: Context) -> bool:
        """Whether it breaks no axiom, if its witnesses break none. A value is judged with its owner."""
        if context.seed.data_role or context.seed.is_named:
            return NOTHING not in context.label
        if NOTHING in context.label or context.doubts:
            return False
        if self._has_only_witnesses:
            return True
        counts = all(
            _neighbours(context, limit) <= limit.number for limit in self.index.counts(context.label)
        )
        # Two names, or two values with few choices, may be one and the same neighbour.
        shared = (
            each for each in context.children if _values_of(each) or (each.context and each.context.doubts)
        )
        if self.index.are_disjoint(frozenset[int]().union(*(each.roles for each in shared))):
            return False
        return counts and all(self._fits(context, child) for child in context.children)

    def _fits(self, context: Context, child: Child) -> bool:
        below, theory = child.context, self._tbox.theory
        assert below
        if below.seed.data_role:
            return not below.doubts or _size(child) == 1
        if values := _values_of(child):
            is_counted = any(
                -each.role in child.roles and each.trigger in below.label for each in theory.at_mosts
            )
            return len(values) == 1 and child.core <= below.label and not child.is_parent and not is_counted
        return all(
            _neighbours(below, limit) < limit.number
            for limit in self.index.counts(below.label)
            if -limit.role in child.roles and _is_in(context, limit.filler)
        )


def _values_of(child: Child) -> set[int]:
    return {form.value for form in child.forms if isinstance(form, HasValue)}


def _size(child: Child) -> int:
    return max((form.number for form in child.forms if isinstance(form, AtLeast)), default=1)


def _is_in(context: Context | None, filler: int) -> bool:
    return context is not None and (filler == THING or filler in context.label)


def _neighbours(context: Context, limit: AtMost) -> int:
    """How many the limit counts, without the parent."""
    counted = (
        each for each in context.children if limit.role in each.roles and _is_in(each.context, limit.filler)
    )
    return sum(map(_size, counted)) + (limit.role in context.loops and _is_in(context, limit.filler))
