"""Decides the links that lie between their bounds, with few checks."""

from __future__ import annotations

from owlbound.reasoning.checker.classification import Classification
from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import SUBCLASS, UNNAMED
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl.datatypes import UnsupportedRange
from owlbound.reasoning.query.link_bounds import LinkBounds
from owlbound.reasoning.query.link_walks import Roleset
from owlbound.reasoning.query.scope import Scope

Links = dict[int, set[int]]  # the fillers of each role


class LinkChecks:
    """What is proved goes to the bounds. ``refuted`` gains a class, a role and a filler for each failure."""

    def __init__(
        self, scope: Scope, saturated: Roleset, asked: Roleset, refuted: list[tuple[int, int, int]]
    ) -> None:
        self._scope, self._bounds = scope, scope.kb.helper(LinkBounds)
        self._saturated, self._asked, self._refuted = saturated, asked, refuted
        self._by_cases: dict[int, set[int]] = {}  # superclasses that saturation does not find

    def decide(self, waiting: dict[int, Links], deadline: Deadline) -> None:
        """From the general classes down, since a class has the links of those above it."""
        self._classify_fillers(waiting, deadline.share(0.3))
        for concept in sorted(waiting, key=lambda c: (len(self._bounds.superclasses(c)), c)):
            deadline.check()
            self._decide_class(concept, waiting[concept], deadline)

    def _classify_fillers(self, waiting: dict[int, Links], deadline: Deadline) -> None:
        """One proof that a known filler is below a wanted one serves all classes that have it."""
        scope, classification = self._scope, self._scope.kb.helper(Classification)
        possible, pairs = scope.checker.possible.objects[SUBCLASS], set[tuple[int, int]]()
        is_open = scope.summary.open_subjects.get(SUBCLASS, set()) & possible.keys()
        try:
            for concept, links in waiting.items():
                deadline.check()
                for role, wanted in links.items():
                    known = self._bounds.horn_fillers(concept, role) & is_open
                    pairs.update((sub, sup) for sub in known for sup in wanted & possible[sub])
            classification.decide(SUBCLASS, pairs, scope.number, deadline)
        except Undecided as reason:
            scope.notes.append({"stage": "classification", "stopped": str(reason)})
        for sub, sup in classification.proved(SUBCLASS):
            self._by_cases.setdefault(sub, set()).add(sup)

    def _above(self, concept: int) -> set[int]:
        return {*self._bounds.superclasses(concept), *self._by_cases.get(concept, ())}

    def _decide_class(self, concept: int, links: Links, deadline: Deadline) -> None:
        bounds = self._bounds
        inherited = [bounds.proved[each] for each in bounds.proved.keys() & self._above(concept)]
        for role, wanted in links.items():
            known = bounds.horn_fillers(concept, role).union(*(each.get(role, ()) for each in inherited))
            known |= bounds.with_members(concept) if bounds.is_universal(role) else set()
            known = known.union(*(self._by_cases[each] for each in self._by_cases.keys() & known))
            bounds.settle(concept, role, wanted & known, True)
            wanted -= known
        if not any(links.values()):
            return
        bounds.probe(concept, self._saturated, self._asked)
        may_be_empty = concept in bounds.beyond_horn and concept not in bounds.bounded
        if may_be_empty and self._check(concept, OWL.Nothing, deadline):
            bounds.empty.add(concept)
            return
        for role in links.keys() & bounds.bounded.get(concept, ()):
            links[role].intersection_update(bounds.possible[concept].get(role, ()))
        self._check_links(concept, {role: wanted for role, wanted in links.items() if wanted}, deadline)

    def _check_links(self, concept: int, links: Links, deadline: Deadline) -> None:
        """What a model has left mostly holds, so the narrowest go first: a proof settles all wider ones."""
        bounds, roles = self._bounds, self._scope.kb.tbox.roles
        for role in sorted(links, key=lambda each: (-len(roles.above(each)), each)):
            prop = self._text(abs(role))
            for filler in sorted(links[role], key=lambda each: (-len(self._above(each)), each)):
                if filler not in links[role]:
                    continue
                some = owl.Some(prop if role > 0 else owl.Inverse(prop), self._text(filler))
                holds = self._check(concept, some, deadline)
                if holds:
                    fillers = {each for each in self._above(filler) if each < UNNAMED}
                    for wider in roles.above(role):
                        bounds.settle(concept, wider, fillers, True)
                        links.get(wider, set()).difference_update(fillers)
                elif holds is not None:
                    bounds.settle(concept, role, {filler}, False)
                    self._refuted.append((concept, role, filler))

    def _text(self, number: int) -> str:
        return self._scope.kb.names.get(number) or self._scope.kb.terms.texts([number])[number]

    def _check(self, concept: int, sup: owl.Class, deadline: Deadline) -> bool | None:
        scope = self._scope
        deadline.check()
        try:
            axiom = scope.kb.datatypes.usable(owl.SubClass(self._text(concept), sup))
            return scope.checker.entails(axiom, scope.number, deadline.share(0.5))
        except (Undecided, UnsupportedRange) as reason:
            scope.checker.note_undecided(reason)
            return None
