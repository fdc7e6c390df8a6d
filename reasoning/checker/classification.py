"""Closes the hierarchies that loading left open: superclasses, superproperties, domains and ranges.

As in Glimm, Horrocks, Motik, Shearer and Stoilos 2012, an instance of each subject bounds what is above it,
and only the pairs between the bounds are checked, from the top down. Results are kept with the version.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.checker.possible_pairs import PREDICATES
from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import DOMAIN, NOTHING, RANGE, SUBCLASS, SUBPROPERTY, THING, TYPE, UNNAMED
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.finite.instances import Instances
from owlbound.reasoning.finite.start import Facts
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.verdicts import HIERARCHY
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.solver.goals import Numbering
from owlbound.store.database import one_of
from owlbound.store.terms import sql_is_resource

Subject = tuple[int, int]  # a predicate, and a subject of it


class Classification:
    """One for each knowledge base that is open. It holds provided that the data is consistent."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb, self._checker = kb, kb.helper(Checker)
        self._possible = self._checker.possible
        self._proved: defaultdict[Subject, set[int]] = defaultdict(set)
        self._probed: set[Subject] = set()
        self._changed: set[Subject] = set()
        self._batches: set[str] = set()

    def refresh(self) -> None:
        """Take in what other processes have found."""
        findings = self._kb.findings
        for name in findings.batches(HIERARCHY) - self._batches:
            for predicate, subject, possible, proved in findings.batch(name):
                self._probed.add((predicate, subject))
                self._proved[predicate, subject].update(proved)
                if possible is not None:
                    self._possible.narrow(predicate, [subject], frozenset(possible))
            self._batches.add(name)

    @contextmanager
    def _sharing(self) -> Iterator[None]:
        """What was found is published also when the time runs out."""
        self.refresh()
        try:
            yield
        finally:
            found = [
                (p, s, self._possible.objects[p].get(s), self._proved[p, s]) for p, s in sorted(self._changed)
            ]
            if found:
                self._batches.add(self._kb.findings.share_batch(HIERARCHY, found))
            self._changed.clear()

    def proved(self, predicate: int) -> list[tuple[int, int]]:
        return [(s, o) for (p, s), objects in self._proved.items() if p == predicate for o in objects]

    def covers(self, predicate: int, subject: int) -> bool:
        """Not the range of a data property, nor a property with both kinds of value."""
        rules = self._checker.rules
        if predicate == SUBCLASS:
            return subject in self._kb.summary.classes
        if predicate == SUBPROPERTY and self._kb.names[subject] == OWL.topObjectProperty:
            return True
        is_plain = subject in rules.properties and subject not in rules.tbox.theory.halves
        is_data_range = predicate == RANGE and subject in rules.data_properties
        return is_plain and not is_data_range and self._kb.names[subject] not in OWL

    def bound(self, predicate: int, subjects: Iterable[int], deadline: Deadline) -> None:
        """Narrow what is possible by an instance of each subject."""
        with self._sharing():
            for subject in self._general_first(predicate, subjects)[::-1]:
                if (predicate, subject) not in self._probed:
                    deadline.check()
                    if predicate == SUBPROPERTY and subject in self._top_properties:
                        self._bound_top_property(subject)
                    elif self._is_open(predicate, subject):
                        self._probe(predicate, subject)
                    self._probed.add((predicate, subject))
                    self._changed.add((predicate, subject))

    def decide(
        self, predicate: int, pairs: Iterable[tuple[int, int]], numbering: Numbering, deadline: Deadline
    ) -> None:
        """A hard pair is passed over. A constant that the ontology does not know is left to the caller."""
        known = self._kb.summary.properties if predicate == SUBPROPERTY else self._kb.summary.classes
        objects = defaultdict(list)
        for subject, object_ in pairs:
            if (object_ in known and self._kb.names[object_] not in OWL) or object_ in (THING, NOTHING):
                objects[subject].append(object_)
        with self._sharing():
            for subject in self._general_first(predicate, objects):
                self._changed.add((predicate, subject))
                try:
                    self._decide(predicate, subject, objects[subject], numbering, deadline)
                except Undecided as reason:
                    self._checker.note_undecided(reason)
                deadline.check()

    def decide_all(self, numbering: Numbering, deadline: Deadline) -> None:
        summary = self._kb.summary
        for predicate in PREDICATES:
            subjects = [s for s in summary.open_subjects.get(predicate, ()) if self.covers(predicate, s)]
            self.bound(predicate, subjects, deadline)
            everything = summary.properties if predicate == SUBPROPERTY else summary.classes
            possible = self._possible.objects[predicate]
            pairs = ((s, o) for s in subjects for o in possible.get(s, everything))
            self.decide(predicate, pairs, numbering, deadline)

    def _decide(
        self, predicate: int, subject: int, objects: list[int], numbering: Numbering, deadline: Deadline
    ) -> None:
        of_classes, proved = predicate != SUBPROPERTY, self._proved[predicate, subject]
        above = SUBCLASS if of_classes else SUBPROPERTY
        for known in self._above(predicate, subject):
            proved |= self._proved.get((above, known), set())
        if subject not in self._possible.objects[predicate] and self._is_empty(
            predicate, subject, numbering, deadline
        ):
            proved |= self._kb.summary.classes if of_classes else self._of_same_kind(subject)
        waiting = set(objects) - self._above(predicate, subject)
        if of_classes and len(waiting) > 1:
            self._probe(predicate, subject, frozenset(waiting))
        for object_ in sorted(waiting, key=lambda each: (-len(self._above(above, each)), each)):
            if object_ not in proved and self._possible.allows(predicate, subject, object_):
                if of_classes and self._probe(predicate, subject, frozenset({object_})):
                    continue
                if self._is_entailed(predicate, subject, object_, numbering, deadline):
                    proved |= self._above(above, object_) | {object_}

    def _is_empty(self, predicate: int, subject: int, numbering: Numbering, deadline: Deadline) -> bool:
        asked = DOMAIN if predicate == SUBPROPERTY else predicate
        return subject not in self._top_properties and self._is_entailed(
            asked, subject, NOTHING, numbering, deadline
        )

    def _of_same_kind(self, prop: int) -> frozenset[int]:
        rules = self._checker.rules
        data = rules.data_properties
        return data if prop in data else rules.properties - data

    def _is_entailed(
        self, predicate: int, subject: int, object_: int, numbering: Numbering, deadline: Deadline
    ) -> bool:
        sub, sup = self._kb.names[subject], self._kb.names[object_]
        axioms: dict[int, owl.Axiom] = {
            SUBCLASS: owl.SubClass(sub, sup),
            DOMAIN: owl.Domain(sub, sup),
            RANGE: owl.Range(sub, sup),
            SUBPROPERTY: owl.SubProperty((sub,), sup),
        }
        if self._checker.entails(axioms[predicate], numbering, deadline.share(0.5)):
            return True
        summary = self._kb.summary
        everything = summary.properties if predicate == SUBPROPERTY else summary.classes
        possible = self._possible.objects[predicate].get(subject, everything)
        self._possible.narrow(predicate, [subject], possible - {object_})
        return False

    @cached_property
    def _stated(self) -> dict[Subject, set[int]]:
        found = defaultdict(set)
        summary = self._kb.summary
        for p, s, o in self._kb.db.rows(
            f"SELECT * FROM (FROM schema UNION ALL FROM plain) WHERE {one_of('p', PREDICATES)}"
        ):
            if o in (summary.properties if p == SUBPROPERTY else summary.classes):
                found[p, s].add(o)
        return found

    def _above(self, predicate: int, subject: int) -> set[int]:
        """What is certain so far."""
        own = {subject} if predicate in (SUBCLASS, SUBPROPERTY) else set()
        own |= set() if predicate == SUBPROPERTY else {THING}
        return own.union(
            self._stated.get((predicate, subject), ()), self._proved.get((predicate, subject), ())
        )

    def _is_open(self, predicate: int, subject: int) -> bool:
        possible = self._possible.objects[predicate].get(subject)
        return possible is None or not possible <= self._above(predicate, subject)

    def _general_first(self, predicate: int, subjects: Iterable[int]) -> list[int]:
        covered = (each for each in subjects if self.covers(predicate, each))
        return sorted(covered, key=lambda each: (len(self._stated.get((predicate, each), ())), each))

    @cached_property
    def instances(self) -> Instances:
        kb = self._kb
        # The solver's model is folded up, so it cannot be extended.
        model = next((each for each in kb.summary.upper.models[:1] if each.is_model), None)
        names = dict(kb.db.rows("SELECT name, rep FROM lower_alias"))
        merged = dict(kb.db.rows(f"SELECT name, rep FROM {model.alias}")) if model else {}
        names = merged | {name: merged.get(rep, rep) for name, rep in names.items()}
        return Instances(kb.tbox, Facts(kb.terms, kb.tbox, model.facts if model else None, names))

    def _probe(self, predicate: int, subject: int, forbidden: frozenset[int] = frozenset()) -> bool:
        """Look for an instance outside the forbidden classes, and learn from all that comes with it."""
        instances, role = self.instances, -subject if predicate == RANGE else subject
        is_data = subject in self._checker.rules.data_properties
        demand = None if predicate == SUBCLASS else instances.demand(role, is_data)
        self._checker.counts["finite models"] += 1
        with instances.instance([] if demand else [subject], demand, forbidden) as found:
            if not found:
                return False
            for element in found.changed | {found.root}:
                edges = instances.structure.edges(element).values() if element.name is None else ()
                roles = set[int]().union(
                    *(own for own, _ in edges), [role] if demand and element is found.root else []
                )
                self._possible.note_individual(frozenset(c for c in element.label if c < UNNAMED), roles)
            if predicate == SUBPROPERTY:
                for end, _ in instances.structure.neighbours(found.root, role, THING):
                    between = instances.roles_between(found.root, end)
                    self._possible.narrow(SUBPROPERTY, [subject], frozenset(between) | self._top_properties)
        return True

    def _bound_top_property(self, top: int) -> None:
        """A property above it links all individuals of a model."""
        for model in (each for each in self._kb.summary.upper.models if each.is_model):
            is_individual = f"p = {TYPE} AND o = {THING} AND {sql_is_resource('s')}"
            individuals = f"SELECT count(*) FROM {model.facts} WHERE {is_individual}"
            total = f"SELECT p FROM {model.facts} GROUP BY p HAVING count(*) >= ({individuals}) ** 2"
            self._possible.narrow(SUBPROPERTY, [top], self._top_properties.union(self._kb.db.column(total)))

    @cached_property
    def _top_properties(self) -> frozenset[int]:
        numbers = self._kb.summary.numbers
        return frozenset(
            numbers[top] for top in (OWL.topObjectProperty, OWL.topDataProperty) if top in numbers
        )
