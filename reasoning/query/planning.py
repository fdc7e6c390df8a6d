"""From the triples of a basic graph pattern to its parts."""

from __future__ import annotations

from collections.abc import Sequence

from owlbound.reasoning import paths
from owlbound.reasoning.graphs import connected
from owlbound.reasoning.numbers import (
    DIFFERENT,
    EQUIVALENT_CLASS,
    SAME,
    SCHEMA_PROPERTIES,
    SUBCLASS,
    THING,
    TYPE,
)
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl import signature
from owlbound.reasoning.owl.vocabulary import OWL, RDF, is_reserved
from owlbound.reasoning.query.atoms import Atom, Edge, Typed, individuals_of, variables_of
from owlbound.reasoning.query.component import Component, keys_of_atoms
from owlbound.reasoning.query.enumerated import Enumerated
from owlbound.reasoning.query.facts import FactPart
from owlbound.reasoning.query.known_axioms import schema_axiom
from owlbound.reasoning.query.letters import predicates_of, steps_of, tested_class
from owlbound.reasoning.query.named_paths import Edges, NamedPathPart
from owlbound.reasoning.query.parts import Conjunction, Disjunction, Listed, Part
from owlbound.reasoning.query.reading import Reading
from owlbound.reasoning.query.scope import Scope, is_variable, overlap
from owlbound.reasoning.query.templates import TemplatePart
from owlbound.reasoning.relations import Relation


class Planner:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._summary = scope, scope.summary

    def plan(self, reading: Reading, unnamed: set[str], keep: Sequence[str] | None) -> Conjunction:
        """The distinct rows over ``keep`` or, if that is None, every match of the named variables."""
        in_templates = {name for axiom in reading.templates for _, name in signature.names(axiom)}
        parts: list[Part] = [TemplatePart(self._scope, axiom) for axiom in reading.templates]
        parts += self.parts(reading.atoms, unnamed - in_templates)
        if not reading.is_understood:
            parts.append(Listed(self._scope, Relation("SELECT 1 AS holds", ()), is_complete=False))
        variables = list(dict.fromkeys(name for part in parts for name in part.variables))
        return Conjunction(self._scope, parts, variables if keep is None else keep, distinct=keep is not None)

    def parts(self, given: Sequence[Atom], unnamed: set[str]) -> list[Part]:
        free = unnamed - {name for atom in given for name in self._must_be_named(atom)}
        links = [[place, *free.intersection(variables_of(atom))] for place, atom in enumerate(given)]
        parts: list[Part] = []
        for group in connected(links):
            members = [given[place] for place in sorted(each for each in group if isinstance(each, int))]
            hidden = free & group
            parts += self._group(members, hidden)
        if any(self._is_cut_short(atom, unnamed) for atom in given):
            parts.append(Listed(self._scope, Relation("SELECT 1 AS holds", ()), is_complete=False))
        return parts

    def _group(self, members: list[Atom], hidden: set[str]) -> list[Part]:
        scope = self._scope
        answers = [
            name[1:]
            for name in dict.fromkeys(v for atom in members for v in variables_of(atom))
            if name not in hidden
        ]
        first = members[0]
        if not hidden and isinstance(first, Edge) and not self._needs_component(first):
            return [self._named(first)]
        if any(map(self._schema_variables, members)):
            if hidden and not self._may_find_more(members):
                return self.parts(members, set())
            return [Enumerated(scope, self.parts, members, hidden, answers)]
        if all(self._is_triple(atom) for atom in members) and hidden and not self._may_find_more(members):
            return self.parts(members, set())
        return [Component(scope, members, answers)]

    def _may_find_more(self, members: Sequence[Atom]) -> bool:
        keys = keys_of_atoms(self._scope, members)
        general = -THING in keys and not any(map(self._schema_variables, members))
        return (
            general
            or any(isinstance(atom, Typed) for atom in members)
            or self._scope.unnamed_may_matter(keys)
        )

    @staticmethod
    def _is_triple(atom: Atom) -> bool:
        return isinstance(atom, Edge) and isinstance(atom.path, str) and not tested_class(atom.path)

    def _needs_component(self, edge: Edge) -> bool:
        """For an atom without existential variables."""
        scope = self._scope
        if self._is_triple(edge):
            if edge.path == OWL.topObjectProperty or self._schema_variables(edge) or self._is_plain(edge):
                return False
            universal = overlap(keys_of_atoms(scope, [edge]), self._scope.upper.universal_keys)
            return universal and any(map(scope.is_stranger, individuals_of(edge)))
        return scope.options.unnamed and not self._is_one_fact(edge) and not self._runs_on_names(edge)

    def _is_one_fact(self, edge: Edge) -> bool:
        """A negated set between names takes a certain fact, unless it may take one or another by cases."""
        return isinstance(edge.path, paths.Except) and not self._summary.beyond_horn.touches(
            frozenset(key for key in keys_of_atoms(self._scope, [edge]) if key > 0)
        )

    def _schema_variables(self, atom: Atom) -> list[str]:
        """The variables that stand for a class, a property, or a name inside a class expression."""
        if isinstance(atom, Typed):
            return [name for _, name in signature.names(atom.expression) if is_variable(name)]
        named = atom.object if atom.path == RDF.type else atom.path
        return [named] if isinstance(named, str) and is_variable(named) else []

    def _is_plain(self, edge: Edge) -> bool:
        """Whether this triple can only match what has no logical meaning."""
        summary, number = self._summary, self._summary.numbers.get(str(edge.path))
        if edge.path == RDF.type:
            return (
                not is_variable(edge.object)
                and is_reserved(edge.object)
                and summary.numbers.get(edge.object) not in summary.classes
            )
        return number not in summary.properties and number != SAME and not is_variable(str(edge.path))

    def _runs_on_names(self, edge: Edge) -> bool:
        """Whether a path is searched name by name, as it must be where two names of one thing differ."""
        summary, predicates = self._summary, predicates_of(self._scope, edge.path)
        steps = [step for step in steps_of(edge.path) if isinstance(step, str)]
        names_schema = any(summary.numbers.get(step) in SCHEMA_PROPERTIES | {DIFFERENT} for step in steps)
        walks_facts = any(map(tested_class, steps)) or not predicates.isdisjoint(
            {TYPE, SAME, *summary.properties}
        )
        only_plain = bool(predicates) and not walks_facts
        return names_schema or only_plain or not predicates.isdisjoint(summary.aliased_plain)

    def _is_cut_short(self, atom: Atom, unnamed: set[str]) -> bool:
        """Whether a path that is searched name by name might have found more among the unnamed."""
        if not isinstance(atom, Edge) or self._is_triple(atom) or not self._scope.options.unnamed:
            return False
        if self._is_one_fact(atom) and unnamed.isdisjoint(atom[::2]):
            return False
        if not self._runs_on_names(atom):
            return False
        # A path of length zero joins its ends even where they are unnamed.
        may_stay = (
            unnamed.issuperset(atom[::2])
            and self._scope.unnamed_may_matter(None)
            and paths.may_be_empty(atom.path)
        )
        return may_stay or self._scope.unnamed_may_matter(keys_of_atoms(self._scope, [atom]))

    def _must_be_named(self, atom: Atom) -> list[str]:
        if isinstance(atom, Typed):
            return self._schema_variables(atom)
        if self._is_triple(atom):
            is_named = self._is_plain(atom) or atom.path == OWL.topObjectProperty
            return variables_of(atom) if is_named else self._schema_variables(atom)
        return variables_of(atom) if self._runs_on_names(atom) else []

    def _named(self, edge: Edge) -> Part:
        scope, (subject, path, object_) = self._scope, edge
        if path == OWL.topObjectProperty:
            ends = [FactPart(scope, end, RDF.type, OWL.Thing) for end in (subject, object_)]
            return Conjunction(scope, ends, [name[1:] for name in variables_of(edge)], distinct=True)
        if isinstance(path, str) and not tested_class(path):
            return (
                self._any_predicate(subject, path, object_)
                if is_variable(path)
                else FactPart(scope, subject, path, object_)
            )
        if isinstance(path, paths.Except):
            part = self._any_predicate(subject, scope.variable(), object_, path)
            # As in Oxigraph, each triple counts unless both ends are given.
            return part if variables_of(edge) else Conjunction(scope, [part], [], distinct=True)
        edges = [self._edges(step) for step in dict.fromkeys(steps_of(path))]
        is_stored = not any(isinstance(step, str) and tested_class(step) for step in steps_of(path))
        return NamedPathPart(scope, subject, path, object_, edges, is_stored)

    def _edges(self, step: str | paths.Except) -> Edges:
        scope = self._scope
        s, p, o = (scope.variable() for _ in range(3))
        if isinstance(step, paths.Except):
            return self._any_predicate(s, p, o, step), f"{p[1:]} AS p, {s[1:]} AS s, {o[1:]} AS o"
        if concept := tested_class(step):
            return FactPart(
                scope, s, RDF.type, concept
            ), f"{TYPE} AS p, {s[1:]} AS s, {scope.name(concept)} AS o"
        number = self._summary.numbers.get(step, 0)
        part: Part = FactPart(scope, s, step, o)
        if number in SCHEMA_PROPERTIES | {DIFFERENT}:
            axiom = owl.DifferentIndividuals((s, o)) if number == DIFFERENT else schema_axiom(number, s, o)
            part = Disjunction(scope, part.variables, [(part, {}), (TemplatePart(scope, axiom), {})])
        return part, f"{number} AS p, {s[1:]} AS s, {o[1:]} AS o"

    def _any_predicate(
        self, subject: str, predicate: str, object_: str, step: paths.Except | None = None
    ) -> Part:
        """Facts, plain triples and schema triples, but no tautologies."""
        scope, summary = self._scope, self._summary
        excluded = (
            frozenset(summary.numbers.get(name, 0) for name in step.properties) if step else frozenset[int]()
        )
        facts = FactPart(scope, subject, predicate, object_, excluded)
        branches: list[tuple[Part, dict[str, int]]] = [(facts, {})]
        is_schema = (
            is_variable(subject) or summary.numbers.get(subject) in summary.classes | summary.properties
        )
        for number in (
            SCHEMA_PROPERTIES - excluded if is_schema and predicate not in (subject, object_) else ()
        ):
            part = TemplatePart(scope, schema_axiom(number, subject, object_), tautologies=False)
            if object_[0] != '"' and (
                part.is_open or (summary.unsatisfiable and number in (SUBCLASS, EQUIVALENT_CLASS))
            ):
                branches.append((part, {predicate[1:]: number}))
        return facts if len(branches) == 1 else Disjunction(scope, facts.variables, branches)
