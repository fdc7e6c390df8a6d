"""Which witnesses of a picture need witnesses of their own.

A witness is blocked if an earlier one is like it. The picture then stands for a model that may be
infinite: below the blocked witness hang copies of its blocker's children, and so on. Roots are never
copied or blocked.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator

from owlbound.reasoning.gap.fragment import Node
from owlbound.reasoning.gap.picture import Element, Picture
from owlbound.reasoning.gap.rules import Rules
from owlbound.reasoning.owl.theory import AtLeast, AtMost


class Blocking:
    """A witness in ``exempt`` is not blocked."""

    def __init__(self, rules: Rules, picture: Picture, exempt: Collection[Node]) -> None:
        self._rules, self._picture = rules, picture
        self.parents = {
            element: picture.element_of[element.node.parent]
            for element in picture.elements
            if element.node.parent and not element.node.is_data and not element.names
        }
        self._pin()
        self.blockers: dict[Element, Element] = {}
        self.kept: list[Element] = []  # without those below a blocked witness
        examples: dict[Hashable, Element] = {}
        expanded: set[Element] = set()
        for element in picture.elements:
            parent = self.parents.get(element)
            if parent in self.parents and parent not in expanded:
                continue
            self.kept.append(element)
            blocker = examples.setdefault(self._likeness(element), element) if parent else element
            if blocker is element or element.node in exempt:
                expanded.add(element)
            else:
                self.blockers[element] = blocker

    def is_root(self, element: Element) -> bool:
        return element not in self.parents

    def children(self, element: Element) -> list[Element]:
        return [other for other in element.neighbours if self.parents.get(other) is element]

    def _pin(self) -> None:
        """Make roots of the witnesses that are not in a tree, or that a root counts without being their parent."""
        parents, element_of = self.parents, self._picture.element_of
        while pinned := {element for element in parents if self._is_tangled(element, element_of)}:
            for element in pinned:
                del parents[element]

    def _is_tangled(self, element: Element, element_of: dict[Node, Element]) -> bool:
        parents, parent = self.parents, self.parents[element]
        if any(
            self.is_root(owner) and owner is not parent
            for node in element.nodes
            if (owner := element_of[node.parent or node])
        ):
            return True
        for other, roles in element.neighbours.items():
            if other is parent or other is element or parents.get(other) is element:
                continue
            if not self.is_root(other):
                return True
            if any(-form.role in roles and element.has(form.filler) for form in self._limits(other)):
                return True
        return False

    def _limits(self, element: Element) -> Iterator[AtMost]:
        at_mosts = self._rules.at_mosts
        return (form for concept in at_mosts.keys() & element.label for form in at_mosts[concept])

    def demands(self, element: Element) -> Iterator[AtLeast]:
        at_leasts = self._rules.at_leasts
        return (form for concept in at_leasts.keys() & element.label for form in at_leasts[concept])

    def _likeness(self, element: Element) -> Hashable:
        """The label, and what the neighbours that a blocked witness keeps add to each of its counts."""
        forms: list[AtLeast | AtMost] = [*self.demands(element), *self._limits(element)]
        kept = [
            (other, roles)
            for other, roles in element.neighbours.items()
            if self.parents.get(other) is not element
        ]
        counts = {
            (form.role, form.filler): sum(
                form.role in roles and other.has(form.filler) for other, roles in kept
            )
            for form in forms
            if form.role not in self._rules.data_properties
        }
        return element.label, frozenset(item for item in counts.items() if item[1])

    def supporters(self, element: Element, form: AtLeast) -> int:
        """A root cannot count on a witness from another tree, which may be dropped."""
        others = element.along(form.role, form.filler)
        if self.is_root(element):
            return sum(self.parents.get(other, element) is element for other in others)
        return len(others)
