"""Whether an axiom that was not understood can add rows to a part of a pattern.

``kb.doubt`` follows such an axiom to the classes and properties that the store knows. The tests here go by
name, so they also cover a name that occurs only in that axiom, or only in a missing import. They also ask
whether the negation of a class expression or of an axiom, which adds facts, would wake a dormant one.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from owlbound.reasoning.core.ids import HUB, NOTHING, SAME, SUBCLASS, SUBPROPERTY, THING
from owlbound.reasoning.core.property_paths import has_optional_part, may_be_empty, steps_of
from owlbound.reasoning.core.vocabulary import OWL, RDF, is_reserved
from owlbound.reasoning.horn.non_horn import Flow
from owlbound.reasoning.kb.doubt import Unread, awake, names_of, related
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl import signature
from owlbound.reasoning.owl.reserved import BUILT_IN_PROPERTIES
from owlbound.reasoning.query.atom_predicates import predicate_ids_of_atoms
from owlbound.reasoning.query.atoms import Atom, Edge, Typed, individuals_of
from owlbound.reasoning.query.path_automata import tested_class
from owlbound.reasoning.query.scope import Scope, is_variable
from owlbound.reasoning.query.shapes import TOP_PROPERTIES, schema_variables
from owlbound.store.terms import is_resource_id


def is_atom_in_doubt(scope: Scope, atom: Atom) -> bool:
    return scope.noting_doubt(_is_atom_in_doubt(scope, atom))


def is_axiom_in_doubt(scope: Scope, axiom: owl.Axiom) -> bool:
    return scope.noting_doubt(_is_axiom_in_doubt(scope, axiom))


def _is_atom_in_doubt(scope: Scope, atom: Atom) -> bool:
    doubt = scope.summary.doubt
    if isinstance(atom, Typed):
        # A class expression can count or negate, and so depends on any individuals that are made to differ.
        is_woken = doubt.unread and (
            doubt.active
            or _has_individuals(atom.expression)
            or _woken(scope, [atom.expression], with_data=True)
            or (is_variable(individuals_of(atom)[0]) and _may_hold_of_anything(scope, atom))
        )
        return bool(is_woken) or _goes_beyond_reading(scope, atom.expression)
    if not doubt.unread:
        return False
    # A walk of no steps leads to every name of an individual.
    if (may_be_empty(atom.path) or has_optional_part(atom.path)) and scope.is_in_doubt(frozenset({SAME})):
        return True
    if any(not each.is_a_fact for each in doubt.unread) and _holds_of_new_individuals(scope, atom):
        return True
    steps = list(steps_of(atom.path))
    names = [tested_class(step) or step for step in steps if isinstance(step, str)]
    if atom.path == RDF.type:
        names.append(atom.object)
    takes_any_name = len(names) < len(steps) or (atom.path != RDF.type and RDF.type in names)
    if takes_any_name or any(map(is_variable, names)):
        return names_of([each for each in doubt.active if not each.is_a_fact]) != frozenset()
    return OWL.differentFrom in names or _are_in_doubt(scope, doubt.active, names)


def _holds_of_new_individuals(scope: Scope, edge: Edge) -> bool:
    """An individual that only an unread axiom mentions has what every individual has."""
    predicate_ids = predicate_ids_of_atoms(scope, [edge])
    # A variable for a class or a predicate does not bind to these.
    if scope.options.unnamed and schema_variables(edge):
        predicate_ids -= {-THING} if SAME in scope.upper.universal_predicates else {-THING, SAME}
    is_tautology = not predicate_ids.isdisjoint({-THING, SAME}) or not TOP_PROPERTIES.isdisjoint(
        steps_of(edge.path)
    )
    return is_tautology or scope.may_hold_of_anything(predicate_ids)


def _may_hold_of_anything(scope: Scope, atom: Typed) -> bool:
    """Unless the expression asks for facts, and for none that every individual has."""
    parts = [part for _, part in signature.walk(atom.expression)]
    is_positive = not any(
        isinstance(each, owl.Not | owl.Only | owl.Cardinality) or each in (OWL.Thing, *TOP_PROPERTIES)
        for each in parts
    )
    return not is_positive or scope.may_hold_of_anything(predicate_ids_of_atoms(scope, [atom]))


def _is_axiom_in_doubt(scope: Scope, axiom: owl.Axiom) -> bool:
    doubt = scope.summary.doubt
    if _has_individuals(axiom):
        return bool(doubt.unread) or _goes_beyond_reading(scope, axiom)
    if not doubt.unread:
        return False
    with_data = _has_nominals(scope)
    woken = [each for each in _woken(scope, _assumed(axiom), with_data) if with_data or not each.is_a_fact]
    names = [name for _, name in signature.names(axiom)]
    if not woken:
        has_new_names = any(not each.is_a_fact for each in doubt.unread)
        return (
            has_new_names
            and any(map(is_variable, names))
            and not all(_has_instances(scope, each) for each in _assumed(axiom))
        )
    if with_data or any(map(is_variable, names)) or any(each.affects_everything for each in woken):
        return True
    is_related = not related(scope.kb.tbox, woken).isdisjoint(_predicate_ids(scope, names))
    return is_related or _are_in_doubt(scope, woken, names)


def _assumed(axiom: owl.Axiom) -> list[signature.Construct]:
    """The parts to which a counterexample gives facts. A name that is only denied gets none."""
    match axiom:
        case owl.SubClass(first, str()) | owl.Domain(first, str()) | owl.Range(first, str()):
            return [first]
        case owl.SubProperty(chain, _):
            return list(chain)
    return [axiom]


def _has_instances(scope: Scope, part: signature.Construct) -> bool:
    """Whether it is known to be satisfiable. If not, it may be below a name that only an unread axiom has."""
    summary = scope.summary
    number = summary.numbers.get(part, THING) if isinstance(part, str) else None
    unsure = {NOTHING, *summary.unsatisfiable}.union(
        *(summary.open_subjects.get(p, ()) for p in (SUBCLASS, SUBPROPERTY))
    )
    return number is not None and number not in unsure and part not in BUILT_IN_PROPERTIES


def _woken(scope: Scope, parts: Iterable[signature.Construct], with_data: bool) -> Sequence[Unread]:
    doubt, kb = scope.summary.doubt, scope.kb
    names = [name for part in parts for _, name in signature.names(part)]
    if any(map(is_variable, names)):
        return doubt.unread
    sources = _predicate_ids(scope, names) | {-THING}
    sources.update(half for p in list(sources) for half in kb.tbox.theory.halves.get(p, ()))
    sources.update(-concept for p in list(sources) if p > 0 for concept in kb.tbox.ranges.on(p))
    return awake(kb.helper(flow_of), doubt.unread, sources, doubt.possible if with_data else frozenset())


def flow_of(kb: KnowledgeBase) -> Flow:
    return Flow(kb.tbox)


def _predicate_ids(scope: Scope, names: Iterable[str]) -> set[int]:
    return {sign * scope.name(name) for name in names for sign in (1, -1)}


def _has_individuals(construct: signature.Construct) -> bool:
    return any(kind == "individual" for kind, _ in signature.names(construct))


def _goes_beyond_reading(scope: Scope, construct: signature.Construct) -> bool:
    """Whether it looks at a literal of unknown value, or may assume a fact that would have to be lifted."""
    summary = scope.summary
    properties = [name for kind, name in signature.names(construct) if kind == "property"]
    if properties and summary.lifted_properties and _has_individuals(construct):
        return True
    return bool(summary.doubt.opaque_properties) and any(
        is_variable(name) or summary.numbers.get(name) in summary.doubt.opaque_properties
        for name in properties
    )


def _has_nominals(scope: Scope) -> bool:
    """With them, the facts bear on the class hierarchy."""
    theory = scope.kb.tbox.theory
    return bool(theory.nominals) or any(
        is_resource_id(each.value) and each.value != HUB for each in theory.values
    )


def _are_in_doubt(scope: Scope, unread: Sequence[Unread], names: Collection[str]) -> bool:
    summary, affected = scope.summary, names_of(unread)
    if affected is None or not affected.isdisjoint(names):
        return True
    # Neither equality nor a redefined reserved term adds to annotations and declarations.
    return summary.doubt.predicates.everything and not all(
        is_reserved(name) or summary.numbers.get(name) in summary.plain_predicates for name in names
    )
