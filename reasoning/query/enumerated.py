"""Existential variables beside variables for classes or properties."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice, product
from math import prod

from owlbound.reasoning.numbers import (
    DIFFERENT,
    SAME,
    SCHEMA_PROPERTIES,
    THING,
    TYPE,
)
from owlbound.reasoning.owl import signature
from owlbound.reasoning.owl.vocabulary import OWL, RDF
from owlbound.reasoning.query import atoms
from owlbound.reasoning.query.atoms import Atom, Typed, variables_of
from owlbound.reasoning.query.component import keys_of_atoms
from owlbound.reasoning.query.known_axioms import sort_of
from owlbound.reasoning.query.parts import Conjunction, Disjunction, Domains, Part
from owlbound.reasoning.query.scope import Scope, is_variable

Plan = Callable[[Sequence[Atom], set[str]], list[Part]]
_MOST_INSTANCES = 500


class Enumerated(Disjunction):
    """One query for each value of the class and property variables."""

    def __init__(
        self, scope: Scope, plan: Plan, members: Sequence[Atom], hidden: set[str], answers: Sequence[str]
    ) -> None:
        super().__init__(scope, answers, [])
        self._plan, self._members, self._hidden = plan, members, hidden
        self._has_all = True
        self.wants_domains = True

    @cached_property
    def _sorts(self) -> dict[str, str]:
        sorts: dict[str, str] = {}
        for atom in self._members:
            if isinstance(atom, Typed):
                sorts |= {name: kind for kind, name in signature.names(atom.expression) if is_variable(name)}
            elif atom.path == RDF.type and is_variable(atom.object):
                sorts[atom.object] = "class"
            elif isinstance(atom.path, str) and is_variable(atom.path):
                sorts[atom.path] = "predicate"
        return sorts

    def prepare(self, domains: Domains) -> None:
        scope = self.scope
        in_expressions = any(isinstance(atom, Typed) for atom in self._members) or not scope.options.unnamed
        if not any(isinstance(atom, Typed) for atom in self._members):
            self.branches.append(
                (Conjunction(scope, self._plan(self._members, set()), self.variables, True), {})
            )
        choices = [
            self._values(name, kind, domains(name[1:]), in_expressions) for name, kind in self._sorts.items()
        ]
        self._has_all = prod(map(len, choices)) <= _MOST_INSTANCES
        for values in islice(product(*choices), _MOST_INSTANCES):
            binding = dict(zip(self._sorts, values, strict=True))
            members = [atoms.substituted(atom, binding) for atom in self._members]
            rest = [name for name in self.variables if f"?{name}" not in binding]
            part = Conjunction(scope, self._plan(members, self._hidden), rest, distinct=True)
            self.branches.append((part, {name[1:]: scope.name(text) for name, text in binding.items()}))
        super().prepare(domains)

    def _values(self, variable: str, kind: str, domain: str | None, in_expressions: bool) -> list[str]:
        scope, summary = self.scope, self.scope.summary
        if kind in ("individual", "datatype"):
            select = sort_of(scope, kind, with_literals=True)
            numbers = set(self.db.column(f"({select}) INTERSECT ({domain})" if domain else select))
            return sorted(scope.kb.terms.texts(numbers).values())
        if kind == "class":
            numbers = set(summary.classes if in_expressions else summary.classes - {THING})
        elif kind == "property":
            numbers = set(self.db.column(sort_of(scope, kind)))
        else:
            numbers = (
                {TYPE, *summary.properties, *summary.plain_predicates} - {DIFFERENT, SAME} - SCHEMA_PROPERTIES
            )
            numbers = {number for number in numbers if number == TYPE or scope.kb.names[number] not in OWL}
        if domain:
            numbers &= set(self.db.column(domain))
        others = [atom for atom in self._members if variable not in variables_of(atom)]
        if not in_expressions and len(self._sorts) == 1 and not scope.has_gap(keys_of_atoms(scope, others)):
            # The named match has found all that a value without witnesses and without a gap can give.
            sign = -1 if kind == "class" else 1
            numbers = {
                number
                for number in numbers
                if number == TYPE or scope.unnamed_may_matter(frozenset({sign * number}))
            }
        return sorted(scope.kb.names[number] for number in numbers)

    @property
    def is_complete(self) -> bool:
        return self._has_all and super().is_complete

    @property
    def is_open(self) -> bool:
        return not self.branches or super().is_open
