"""A lower and an upper bound on the concepts that each of some concepts implies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Set
from dataclasses import dataclass

from owlbound.reasoning.core.budget import Undecided
from owlbound.reasoning.core.ids import NOTHING
from owlbound.reasoning.core.reachability import reachable
from owlbound.reasoning.horn.choosing import ChoosingSaturation, ValueLabels
from owlbound.reasoning.horn.saturation import Context, Saturation, descendants, owners
from owlbound.reasoning.normal.tbox import TBox

_LEAST_STEPS, _STEPS_PER_FORM = 3_000_000, 200
_VARIANTS = 2
_GROUP = 16


def saturation_budget(tbox: TBox) -> int:
    return _LEAST_STEPS + _STEPS_PER_FORM * sum(1 for _ in tbox.theory.forms())


@dataclass(slots=True)
class Subsumers:
    labels: dict[int, set[int]]  # what each concept certainly implies
    beyond_horn: set[int]  # the concepts whose label may lack something
    # For those of them that a model has an instance of, the wanted concepts that all such instances have.
    possible: dict[int, frozenset[int]]

    def is_open(self, concept: int) -> bool:
        """Whether it may imply a wanted concept that its label lacks."""
        label = self.labels[concept]
        if concept not in self.beyond_horn or NOTHING in label:
            return False
        return concept not in self.possible or not self.possible[concept] <= label


def horn_subsumers(tbox: TBox, saturation: Saturation, concepts: Iterable[int]) -> Subsumers:
    contexts: dict[int, Context] = {}
    labels = {}
    for concept in concepts:
        try:
            contexts[concept] = saturation.context([concept])
            labels[concept] = contexts[concept].label
        except Undecided:
            labels[concept] = saturation.index.closure([concept])
    below = descendants(contexts.values())
    doubted = [each for each in below if each.doubts or saturation.index.open_cases(each.label)]
    unsure = reachable(doubted, owners(below) if doubted else {})
    beyond_dl = tbox.chains.beyond_dl(tbox.theory)
    sure = {concept for concept, context in contexts.items() if context not in unsure and not beyond_dl}
    return Subsumers(labels, labels.keys() - sure, {})


def bound_from_above(tbox: TBox, found: Subsumers, wanted: Set[int], values: ValueLabels) -> None:
    for variant in range(0 if tbox.chains.beyond_dl(tbox.theory) else _VARIANTS):
        if not (waiting := sorted(filter(found.is_open, found.beyond_horn))):
            return
        saturation = ChoosingSaturation(tbox, saturation_budget(tbox), values, variant)
        if variant:
            _learn(found, saturation.models(_alike(found, waiting)), wanted)
        _learn(
            found, saturation.models([each] for each in waiting if not variant or found.is_open(each)), wanted
        )
        saturation.release()


def _alike(found: Subsumers, concepts: Iterable[int]) -> Iterator[list[int]]:
    """Groups with the same concepts in doubt. One instance of a whole group mostly refutes those for all."""
    by_doubt = defaultdict(list)
    for concept in concepts:
        if concept in found.possible:
            by_doubt[found.possible[concept] - found.labels[concept]].append(concept)
    for group in by_doubt.values():
        if len(group) >= _GROUP:
            group.sort(key=lambda concept: sorted(found.labels[concept]))  # neighbours share most of a label
            yield from (group[start : start + _GROUP] for start in range(0, len(group), _GROUP))


def _learn(found: Subsumers, labels: Iterable[set[int]], wanted: Set[int]) -> None:
    for label in labels:
        _narrow(found.possible, label & found.beyond_horn, frozenset(label & wanted))


def _narrow(possible: dict[int, frozenset[int]], concepts: Collection[int], label: frozenset[int]) -> None:
    for concept in concepts:
        known = possible.get(concept)
        if known is None or not known <= label:
            possible[concept] = label if known is None else known & label
