"""Decides single statements, and remembers what the models that it meets rule out."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cached_property

from owlbound.reasoning.checker.axiom_negation import Negation
from owlbound.reasoning.checker.possible_pairs import PossiblePairs
from owlbound.reasoning.core.budget import UNDECIDED_BECAUSE, Deadline
from owlbound.reasoning.core.ids import NOTHING, SUBCLASS, TYPE, UNNAMED
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.normal.implications import Implications
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.solver.abox import ABox
from owlbound.reasoning.solver.background import Background
from owlbound.reasoning.solver.goals import Goal, Numbering
from owlbound.reasoning.solver.model_search import Model, Search
from owlbound.reasoning.solver.tbox_index import Rules
from owlbound.store.terms import sql_is_resource


class Checker:
    """One for each knowledge base that is open. Its answers hold provided that the data is consistent."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self.kb = kb
        self.counts: Counter[str] = Counter()
        self.verdicts: dict[object, dict[tuple[int, ...], bool]] = {}  # by query
        self._entailed: dict[owl.Axiom, bool] = {}
        self._possible = PossiblePairs(kb.summary.possible_supers)
        self._background: Background | None = None
        self._models_seen: set[str] = set()

    @cached_property
    def rules(self) -> Rules:
        kinds = self.kb.db.rows("SELECT id, on_objects, on_data FROM property")
        data = frozenset(number for number, on_objects, on_data in kinds if on_data and not on_objects)
        known = frozenset(number for number, on_objects, on_data in kinds if on_objects != on_data)
        mixed = frozenset(number for number, on_objects, on_data in kinds if on_objects and on_data)
        return Rules(self.kb.tbox, data, self.kb.tbox.theory, properties=known, mixed=mixed)

    @cached_property
    def abox(self) -> ABox:
        with self.kb.db.scratch():
            return ABox(self.kb)

    @cached_property
    def told(self) -> Implications:
        return Implications(self.kb.tbox.theory.clauses)

    @property
    def background(self) -> Background | None:
        models = self.kb.upper.models
        if models and (self._background is None or self._background.upper_model != models[0]):
            self._background = Background(self.kb, self.abox, models[0])
        return self._background

    def note_undecided(self, reason: Exception) -> None:
        self.counts[f"{UNDECIDED_BECAUSE}{reason}"] += 1

    def search(self, goal: Goal, deadline: Deadline) -> Search:
        self.counts["checks"] += 1
        return Search(self.kb.db, goal, self.abox, self.background, deadline)

    def model_of(self, goal: Goal, deadline: Deadline) -> Model | None:
        """Raises Undecided if it cannot be told whether there is one."""
        model = self.search(goal, deadline).run()
        if model:
            self.learn_from(model)
        return model

    def learn_from(self, model: Model) -> None:
        blocking, roles = model.blocking, defaultdict[frozenset[int], set[int]](set)
        kept = set(blocking.kept)
        for element in (each for each in blocking.kept if not each.node.is_data):
            # Only an edge between kept elements is sure to be in the real model.
            edges = (own for other, own in element.neighbours.items() if other in kept)
            roles[blocking.label(element)].update(*edges)
        for label, own in roles.items():
            self._possible.note_individual(frozenset(c for c in label if c < UNNAMED), own)

    @property
    def possible(self) -> PossiblePairs:
        """With what the models of the upper bound show."""
        for upper_model in self.kb.upper.models:
            if upper_model.is_model and upper_model.name not in self._models_seen:
                members = f"""SELECT * FROM {upper_model.facts}
                              WHERE p = {TYPE} AND o < {UNNAMED} AND {sql_is_resource("s")}"""
                for label in self.kb.db.column(
                    f"SELECT DISTINCT list_sort(list(o)) FROM ({members}) GROUP BY s"
                ):
                    self._possible.note_individual(frozenset(label))
                self._models_seen.add(upper_model.name)
        return self._possible

    def entails(self, axiom: owl.Axiom, numbering: Numbering, deadline: Deadline) -> bool:
        """What is no axiom of OWL 2, such as a class as the range of a data property, is not entailed."""
        if axiom not in self._entailed:
            self._entailed[axiom] = self._entails(axiom, numbering, deadline)
        return self._entailed[axiom]

    def _entails(self, axiom: owl.Axiom, numbering: Numbering, deadline: Deadline) -> bool:
        negation = Negation(self.rules, numbering)
        match axiom:
            case owl.EquivalentClasses((first, second)):
                return all(
                    self.entails(owl.SubClass(*pair), numbering, deadline)
                    for pair in ((first, second), (second, first))
                )
            case owl.SubClass(str(sub), str(sup)):
                below, above = numbering("class", sub), numbering("class", sup)
                if (
                    above != NOTHING
                    and below not in self.possible.objects[SUBCLASS]
                    and self.entails(owl.SubClass(sub, OWL.Nothing), numbering, deadline)
                ):
                    return True
                if not self.possible.allows(SUBCLASS, below, above):
                    return False
        return negation.is_well_sorted(axiom) and not any(
            self.model_of(goal, deadline) for goal in negation.goals(axiom)
        )
