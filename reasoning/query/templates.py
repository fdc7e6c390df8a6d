"""An axiom with variables. A variable binds to names of its sort only."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from itertools import permutations
from typing import Any

from owlbound.reasoning import triples
from owlbound.reasoning.conjunctive import Term
from owlbound.reasoning.numbers import (
    DIFFERENT,
    DOMAIN,
    EQUIVALENT_CLASS,
    EQUIVALENT_PROPERTY,
    NOTHING,
    RANGE,
    SUBCLASS,
    SUBPROPERTY,
    THING,
    TYPE,
    UNNAMED,
)
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl import signature
from owlbound.reasoning.query.parts import Domains, Part
from owlbound.reasoning.query.scope import Scope, is_variable
from owlbound.reasoning.relations import Relation, bind, join, union
from owlbound.reasoning.summary import INCONSISTENT
from owlbound.store.database import one_of, union_all

_CLASSES = "SELECT id AS x FROM class"
_PROPERTIES = "SELECT id AS x FROM property WHERE on_objects = 1 OR on_data = 1"
_INDIVIDUALS = f"""SELECT coalesce(name, s) AS x FROM lower LEFT JOIN {triples.NAMES} ON rep = s
                   WHERE p = {TYPE} AND o = {THING} AND s < {UNNAMED}"""
_LITERALS = f"SELECT DISTINCT o AS x FROM lower WHERE o % 2 = 1 AND o < {UNNAMED}"
_UNORDERED = (owl.EquivalentClasses, owl.DisjointClasses, owl.EquivalentProperties, owl.DisjointProperties)


def sort_of(scope: Scope, kind: str, with_literals: bool = False) -> str:
    """A SELECT of x: the names that a variable of this kind can bind to."""
    if kind == "datatype":
        return scope.db.constant("x", [(scope.name(name),) for name in scope.kb.ontology.datatypes])
    if kind == "individual" and with_literals:
        return f"{_INDIVIDUALS} UNION ALL {_LITERALS}"
    return {"class": _CLASSES, "property": _PROPERTIES, "individual": _INDIVIDUALS}[kind]


def schema_axiom(predicate: int, subject: str, object_: str) -> owl.Axiom:
    forms: dict[int, owl.Axiom] = {
        SUBCLASS: owl.SubClass(subject, object_),
        EQUIVALENT_CLASS: owl.EquivalentClasses((subject, object_)),
        SUBPROPERTY: owl.SubProperty((subject,), object_),
        EQUIVALENT_PROPERTY: owl.EquivalentProperties((subject, object_)),
        DOMAIN: owl.Domain(subject, object_),
        RANGE: owl.Range(subject, object_),
    }
    return forms[predicate]


def as_triple(axiom: owl.Axiom) -> tuple[int, str, str] | None:
    """The axiom as (p, s, o), if it is one of the schema triples that the lower bound holds."""
    match axiom:
        case owl.SubClass(str(sub), str(sup)):
            return SUBCLASS, sub, sup
        case owl.EquivalentClasses((str(first), str(second))):
            return EQUIVALENT_CLASS, first, second
        case owl.SubProperty((str(sub),), str(sup)):
            return SUBPROPERTY, sub, sup
        case owl.EquivalentProperties((str(first), str(second))):
            return EQUIVALENT_PROPERTY, first, second
        case owl.Domain(str(prop), str(name)):
            return DOMAIN, prop, name
        case owl.Range(str(prop), str(name) | owl.Datatype(name, ())):
            return RANGE, prop, name
    return None


class TemplatePart(Part):
    """With ``tautologies`` off, it is what a variable predicate sees of a schema property."""

    wants_domains = True

    def __init__(self, scope: Scope, axiom: owl.Axiom, tautologies: bool = True) -> None:
        super().__init__(scope)
        self.axiom, self._tautologies = axiom, tautologies
        self.sorts = {name[1:]: kind for kind, name in signature.names(axiom) if is_variable(name)}
        self.variables = tuple(self.sorts)
        self._triple = as_triple(axiom)
        self._domains: Domains = lambda _: None
        self._known: Relation | None = None
        self._open: Relation | None = None

    @property
    def is_open(self) -> bool:
        summary = self.scope.summary
        if self._triple is None:
            return True
        predicate, subject, object_ = self._triple
        subjects = summary.open_subjects.get(
            {EQUIVALENT_CLASS: SUBCLASS, EQUIVALENT_PROPERTY: SUBPROPERTY}.get(predicate, predicate), set()
        )
        ends = [subject, object_] if predicate in (EQUIVALENT_CLASS, EQUIVALENT_PROPERTY) else [subject]
        foreign = any(not is_variable(end) and not self._is_known(end) for end in (subject, object_))
        return (foreign and self._tautologies) or any(
            bool(subjects) if is_variable(end) else summary.numbers.get(end) in subjects for end in ends
        )

    def _is_known(self, name: str) -> bool:
        """Whether the hierarchy covers the name."""
        summary = self.scope.summary
        return not name.startswith("<http://www.w3.org/2002/07/owl#") or summary.numbers.get(name) in (
            THING,
            NOTHING,
        )

    @property
    def is_complete(self) -> bool:
        summary = self.scope.summary
        names = [name for _, name in signature.names(self.axiom)]
        keys = (
            None
            if any(map(is_variable, names))
            else {sign * summary.numbers.get(name, 0) for name in names for sign in (1, -1)}
        )
        return summary.consistency != INCONSISTENT and not summary.in_doubt.touches(keys)

    def prepare(self, domains: Domains) -> None:
        self._domains = domains

    def lower(self) -> Relation:
        if self._known is None:
            self._known = self._from_hierarchy(*self._triple) if self._triple else self._from_axioms()
        return self._known

    def upper(self) -> Relation:
        if not self.is_open:
            return self.lower()
        if self._open is None:
            self._open = self._candidates()
        return union([self.lower(), self._open], self.variables)

    def _term(self, text: str) -> Term:
        return text[1:] if is_variable(text) else self.scope.name(text)

    def _sort(self, kind: str) -> str:
        takes_values = any(
            isinstance(part, owl.Value | owl.PropertyAssertion) for _, part in signature.walk(self.axiom)
        )
        return sort_of(self.scope, kind, with_literals=takes_values)

    def _from_hierarchy(self, predicate: int, subject: str, object_: str) -> Relation:
        summary = self.scope.summary
        mentioned = [
            f"SELECT {self.scope.name(text)} AS x" for text in (subject, object_) if not is_variable(text)
        ]
        of_classes = predicate in (SUBCLASS, EQUIVALENT_CLASS)
        subjects = _CLASSES if of_classes else _PROPERTIES
        objects = {
            DOMAIN: _CLASSES,
            RANGE: f"{_CLASSES} UNION ALL SELECT id FROM term WHERE starts_with(text, '<')",
        }.get(predicate, subjects)
        stated = f"SELECT s, o FROM plain WHERE p = {predicate} AND s IN ({subjects}) AND o IN ({objects})"
        selects = [stated, f"SELECT s, o FROM schema WHERE p = {predicate}"]
        every = f"({union_all([subjects, *mentioned])})"
        unsatisfiable = summary.unsatisfiable | ({NOTHING} if self._tautologies else set())
        empty = f"(SELECT id AS x FROM class WHERE {one_of('id', unsatisfiable)})"
        if predicate == SUBCLASS:
            selects.append(
                f"""SELECT e.x, c.x FROM {empty} e, {every} c WHERE {self._tautologies}
                    OR c.x NOT IN (e.x, {THING})"""
            )
            if self._tautologies:
                universal = f"""(SELECT {THING} AS x UNION ALL SELECT o FROM ({union_all(selects[:2])})
                                WHERE s = {THING})"""
                selects.append(f"SELECT c.x, u.x FROM {every} c, {universal} u")
        elif predicate == EQUIVALENT_CLASS:
            selects.append(f"SELECT a.x, b.x FROM {empty} a, {empty} b WHERE a.x <> b.x")
        if self._tautologies and predicate in (DOMAIN, RANGE):
            on_data = "SELECT id FROM property WHERE on_objects = 0" if predicate == RANGE else "SELECT 0"
            own = subjects if is_variable(subject) else mentioned[0]
            selects.append(f"SELECT x, {THING} FROM ({own}) WHERE x NOT IN ({on_data})")
        elif self._tautologies:
            selects.append(f"SELECT x, x FROM {every}")
        return bind(
            f"SELECT DISTINCT * FROM ({union_all(selects)})",
            {"s": self._term(subject), "o": self._term(object_)},
        )

    def _from_axioms(self) -> Relation:
        """The instances of the template that are stated in so many words."""
        scope, axiom = self.scope, self.axiom
        if isinstance(axiom, owl.DifferentIndividuals) and len(axiom.individuals) == 2:
            return self._different(*axiom.individuals)
        bindings = [found for stated in scope.kb.ontology.axioms for found in _matches(axiom, stated)]
        numbers = scope.kb.terms.intern(name for found in bindings for name in found.values())
        rows = {tuple(numbers[found[f"?{name}"]] for name in self.variables) or (1,) for found in bindings}
        return Relation(self.db.constant(" ".join(self.variables) or "holds", rows), self.variables)

    def _different(self, first: str, second: str) -> Relation:
        groups = [
            (place, x)
            for place, form in enumerate(self.scope.kb.logic.theory.distincts)
            for x in form.individuals
        ]
        members = f"""(SELECT place, coalesce(rep, x) AS x FROM ({self.db.constant("place x", groups)})
                      LEFT JOIN lower_alias ON name = x)"""
        facts = f"""SELECT * FROM lower WHERE p = {DIFFERENT} AND greatest(s, o) < {UNNAMED} UNION
                    SELECT {DIFFERENT}, a.x, b.x FROM {members} a JOIN {members} b ON a.place = b.place
                    AND a.x <> b.x"""
        return bind(triples.with_names(facts), {"s": self._term(first), "o": self._term(second)})

    def _candidates(self) -> Relation:
        """Every binding that has not been ruled out."""
        relations = []
        for name, kind in self.sorts.items():
            rows = self._sort(kind)
            if self._triple and self._triple[0] == RANGE and f"?{name}" == self._triple[2]:
                rows = f"{_CLASSES} UNION {self._sort('datatype')}"
            if domain := self._domains(name):
                rows = f"({rows}) INTERSECT ({domain})"
            relations.append(bind(rows, {"x": name}))
        product = join(relations, self.variables, distinct=False)
        if self._triple is None:
            return product
        predicate, subject, object_ = self._triple
        s, o = self._term(subject), self._term(object_)
        summary, conditions = self.scope.summary, ["TRUE"]
        symmetric = {EQUIVALENT_CLASS: SUBCLASS, EQUIVALENT_PROPERTY: SUBPROPERTY}
        if all(is_variable(end) or self._is_known(end) for end in (subject, object_)):
            subjects = self.db.constant(
                "x", [(x,) for x in summary.open_subjects.get(symmetric.get(predicate, predicate), ())]
            )
            conditions.append(f"({s} IN ({subjects}) OR ({predicate in symmetric} AND {o} IN ({subjects})))")
        if not self._tautologies:
            subject_sort = _CLASSES if predicate in (SUBCLASS, EQUIVALENT_CLASS) else _PROPERTIES
            object_sort = {DOMAIN: _CLASSES, RANGE: f"{_CLASSES} UNION {self._sort('datatype')}"}.get(
                predicate, subject_sort
            )
            conditions += [f"{s} IN ({subject_sort})", f"{o} IN ({object_sort})", f"{s} <> {o}"]
            conditions += [] if predicate in symmetric else [f"{o} <> {THING}", f"{s} <> {NOTHING}"]
        return product.with_sql(f"SELECT * FROM ({product.sql}) WHERE {' AND '.join(conditions)}")


def _matches(template: owl.Axiom, stated: owl.Axiom) -> Iterator[dict[str, str]]:
    if type(template) is not type(stated):
        return
    variants: list[Any] = [stated]
    if isinstance(stated, _UNORDERED):
        members, wanted = (getattr(axiom, fields(axiom)[0].name) for axiom in (stated, template))
        variants += [type(stated)(pair) for pair in permutations(members, 2)] if len(wanted) == 2 else []
    elif isinstance(stated, owl.InverseProperties):
        variants.append(owl.InverseProperties(stated.second, stated.first))
    for variant in variants:
        binding: dict[str, str] = {}
        if _unify(template, variant, binding):
            yield binding


def _unify(template: Any, stated: Any, binding: dict[str, str]) -> bool:
    if isinstance(template, str) and is_variable(template):
        return isinstance(stated, str) and binding.setdefault(template, stated) == stated
    if type(template) is not type(stated) or isinstance(template, str | int):
        return bool(template == stated)
    if not isinstance(template, tuple):
        template, stated = (
            tuple(getattr(part, field.name) for field in fields(part)) for part in (template, stated)
        )
    return len(template) == len(stated) and all(
        _unify(a, b, binding) for a, b in zip(template, stated, strict=True)
    )
