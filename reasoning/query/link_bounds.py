"""Bounds on the *links* of classes: a link of C is a role R and a class F with C ⊑ ∃R.F.

The tree of C's Horn context maps into every model, so its links are certain. Where no axiom is left open in
it, it is a model, and they are all. Otherwise C has at most the links that its instance has in any one model.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Set
from functools import cache, cached_property

import numpy as np

from owlbound.reasoning.checker.classification import Classification
from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import NOTHING, TYPE, UNNAMED
from owlbound.reasoning.core.reachability import reachable
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.horn.choosing import ChoosingSaturation
from owlbound.reasoning.horn.saturation import Context, Saturation, descendants
from owlbound.reasoning.horn.subsumers import saturation_budget
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.value_labels import value_labels
from owlbound.reasoning.query.link_walks import Paths, Roleset, Trees, concepts_around
from owlbound.store.database import Numbers

_VARIANTS = 2


class _Rows:
    """Integers that are added row by row, and read many times as one array."""

    def __init__(self, width: int) -> None:
        self.new: list[int] = []
        self._array = np.empty((0, width), dtype=np.int32)

    def array(self) -> Numbers:
        if self.new:
            added = np.array(self.new, dtype=np.int32).reshape(-1, self._array.shape[1])
            self._array, self.new = np.concatenate([self._array, added]), []
        return self._array


class LinkBounds:
    """One for each knowledge base that is open. It grows by the classes and roles that are asked for."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb, self._tbox = kb, kb.tbox
        self._saturation = Saturation(kb.tbox, saturation_budget(kb.tbox))
        self._paths = Paths(kb.tbox)
        self._has_tree_models = not kb.tbox.chains.beyond_dl(kb.tbox.theory)
        numbers = kb.summary.numbers
        names = {OWL.topObjectProperty, OWL.bottomObjectProperty} & numbers.keys()
        self._built_in = frozenset(sign * numbers[name] for name in names for sign in (1, -1))
        self._roots: dict[int, Context] = {}
        self._walked: dict[int, Roleset] = {}
        self._chosen: dict[int, Roleset] = {}
        self._probed: dict[int, Roleset] = {}
        self._numbers: dict[Context, int] = {}
        self._edges, self._labels = _Rows(3), _Rows(2)
        self.empty = {NOTHING, *kb.summary.unsatisfiable}
        self.beyond_horn: set[int] = set()
        # The rest is of the classes beyond Horn, by class and then by role.
        self._ends: defaultdict[int, dict[int, set[Context]]] = defaultdict(dict)
        self.proved: defaultdict[int, dict[int, set[int]]] = defaultdict(dict)
        self.possible: defaultdict[int, dict[int, set[int]]] = defaultdict(dict)  # without the Horn fillers
        self.bounded: dict[int, Roleset] = {}  # the roles for which ``possible`` lacks nothing

    def horn_links(self) -> tuple[str, str]:
        """A SELECT of c, r and element for the edges, and one of element and f for the labels."""
        db = self._kb.db
        return db.constant("c r element", self._edges.array()), db.constant("element f", self._labels.array())

    def superclasses(self, concept: int) -> Set[int]:
        root = self._root(concept)
        return root.label if root else {concept}

    def _root(self, concept: int) -> Context | None:
        if concept not in self._roots:
            try:
                self._roots[concept] = self._saturation.context([concept])
            except Undecided:
                self.beyond_horn.add(concept)
        return self._roots.get(concept)

    def horn_fillers(self, concept: int, role: int) -> set[int]:
        """Of a class beyond Horn."""
        return set[int]().union(*(end.label for end in self._ends[concept].get(role, ())))

    def saturate(self, classes: Iterable[int], roles: Roleset, deadline: Deadline) -> None:
        missing, joined = _without(roles), cache(roles.union)
        waiting = [
            c for c in classes if c not in self.empty and (c not in self._walked or missing(self._walked[c]))
        ]
        roots = {concept: root for concept in _in_time(waiting, deadline) if (root := self._root(concept))}
        trees, index = Trees(self._paths, roots.values()), self._saturation.index
        doubted = (each for each in trees.contexts if each.doubts or index.open_cases(each.label))
        unsure = reachable(doubted, trees.owners)
        for concept, root in roots.items():
            deadline.check()
            if NOTHING in root.label:
                self.empty.add(concept)
                continue
            if root in unsure or not self._has_tree_models:
                self.beyond_horn.add(concept)
            for role in trees.roles_from(root, missing(self._walked.get(concept))):
                self._add_edges(concept, role, trees.ends(root, role)[0])
            self._walked[concept] = joined(self._walked.get(concept, ()))

    def _add_edges(self, concept: int, role: int, ends: set[Context]) -> None:
        if concept in self.beyond_horn:
            self._ends[concept][role] = ends
        for end in ends:
            if end not in self._numbers:
                self._numbers[end] = number = len(self._numbers)
                self._labels.new += [x for f in end.label if f < UNNAMED for x in (number, f)]
            self._edges.new += concept, role, self._numbers[end]

    def is_open(self, concept: int, roles: Roleset) -> bool:
        if concept in self.empty or concept not in self.beyond_horn:
            return False
        is_bounded = roles <= self.bounded.get(concept, frozenset())
        return not is_bounded or not roles.isdisjoint(self.possible[concept])

    def choose(self, classes: Iterable[int], roles: Roleset, deadline: Deadline) -> None:
        """Bound the saturated classes by the models that come of picking cases."""
        kb, missing, joined = self._kb, _without(roles), cache(roles.union)
        waiting = [c for c in classes if missing(self._chosen.get(c)) and self.is_open(c, roles)]
        for variant in range(_VARIANTS if self._has_tree_models else 0):
            if not (still_open := [concept for concept in waiting if self.is_open(concept, roles)]):
                break
            values = value_labels(kb.terms, kb.tbox, kb.summary.upper)
            saturation = ChoosingSaturation(kb.tbox, saturation_budget(kb.tbox), values, variant)
            roots = saturation.roots(_in_time(still_open, deadline))
            deadline.check()
            trees = Trees(self._paths, roots.values())
            for concept in _in_time(roots, deadline):
                root = roots[concept]
                walks = {role: trees.ends(root, role) for role in trees.roles_from(root, roles)}
                fillers = {
                    role: None if goes_on else set[int]().union(*(end.label for end in ends))
                    for role, (ends, goes_on) in walks.items()
                }
                self._narrow(concept, roles, fillers)
            saturation.release()
        self._chosen.update((concept, joined(self._chosen.get(concept, ()))) for concept in waiting)

    def probe(self, concept: int, saturated: Roleset, asked: Roleset) -> None:
        """Bound a class by a finite model, for the saturated roles and the built-in ones asked for."""
        built_in = self._built_in & asked
        roles = saturated if self.is_open(concept, saturated) else frozenset()
        wanted, probed = roles | built_in if built_in else roles, self._probed.get(concept, frozenset())
        if wanted <= probed or concept in self.empty:
            return
        self._probed[concept] = wanted | probed if probed else wanted
        instances = self._kb.helper(Classification).instances
        self._kb.helper(Checker).counts["finite models"] += 1
        with instances.instance([concept]) as found:
            if found:
                structure, paths = instances.structure, self._paths
                starting = paths.starting(roles, {edge for edge, _ in structure.edges(found.root).values()})
                fillers = {role: paths.in_structure(structure, found.root, role) for role in starting}
                for role in filter(self.is_universal, built_in):
                    # The data and what is connected with the instance are a model on their own.
                    around, in_data = concepts_around(structure, found.root), self._in_model_of_data
                    fillers[role] = None if around is None or in_data is None else around | in_data
                self._narrow(concept, wanted, fillers)

    def is_universal(self, role: int) -> bool:
        return self._kb.names[abs(role)] == OWL.topObjectProperty

    def with_members(self, concept: int) -> set[int]:
        """Classes that certainly have a member if this one has."""
        below = descendants([self._roots[concept]] if concept in self._roots else [])
        return self._in_data.union(*(each.label for each in below if not each.seed.data_role))

    @cached_property
    def _in_data(self) -> set[int]:
        return self._classes_in("lower")

    @cached_property
    def _in_model_of_data(self) -> set[int] | None:
        models = self._kb.summary.upper.models
        return self._classes_in(models[0].facts) if models and models[0].is_model else None

    def _classes_in(self, facts: str) -> set[int]:
        return set(self._kb.db.column(f"SELECT DISTINCT o FROM {facts} WHERE p = {TYPE}"))

    def settle(self, concept: int, role: int, fillers: set[int], holds: bool) -> None:
        if holds and fillers:
            self.proved[concept].setdefault(role, set()).update(fillers)
        if left := self.possible[concept].pop(role, set()) - fillers:
            self.possible[concept][role] = left

    def _narrow(self, concept: int, roles: Roleset, fillers: dict[int, set[int] | None]) -> None:
        """``fillers`` is of one instance. It omits a role that leads nowhere, and has None for unknown."""
        possible, bounded = self.possible[concept], self.bounded.get(concept, frozenset())
        for role in roles.intersection([*possible, *fillers]):
            if (found := fillers.get(role, set())) is None:
                continue
            if role in bounded:
                left = possible.pop(role, set()) & found
            else:
                known = self.horn_fillers(concept, role).union(self.proved.get(concept, {}).get(role, ()))
                left = {f for f in found - known if f < UNNAMED}
            if left:
                possible[role] = left
        unknown = {role for role, found in fillers.items() if found is None}
        self.bounded[concept] = bounded | (roles - unknown) if unknown or not bounded <= roles else roles


def _without(roles: Roleset) -> Callable[[Roleset | None], Roleset]:
    """Most classes were asked about the same roles, so they share the difference."""
    return cache(lambda done: roles - done if done else roles)


def _in_time(concepts: Iterable[int], deadline: Deadline) -> Iterable[int]:
    for concept in concepts:
        deadline.check()
        yield concept
