"""Reads the triples of a basic graph pattern as atoms and axiom templates."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl import signature
from owlbound.reasoning.owl.datatypes import UnsupportedRange
from owlbound.reasoning.owl.reader import read_pattern
from owlbound.reasoning.owl.reserved import CHARACTERISTICS, GROUP_TYPES
from owlbound.reasoning.owl.vocabulary import BUILT_IN_ANNOTATIONS, OWL, RDF, is_reserved
from owlbound.reasoning.query import atoms
from owlbound.reasoning.query.atoms import Atom, Edge, Typed
from owlbound.reasoning.query.scope import Scope, is_variable

_NEVER_AN_AXIOM = BUILT_IN_ANNOTATIONS | {RDF.type, OWL.sameAs, RDF.first, RDF.rest}


@dataclass(slots=True)
class Reading:
    """A pattern as atoms and axiom templates."""

    atoms: list[Atom]
    templates: list[owl.Axiom]
    existential: set[str]  # may be unnamed because the query says so
    inherent: set[str]  # may be unnamed because a class expression says so
    is_understood: bool = True
    is_verbatim: bool = True  # no triple has been read as part of an axiom


def read(
    scope: Scope, edges: Iterable[Edge], blank: Collection[str], existential: Collection[str]
) -> Reading:
    """``blank`` has the variables that were written as blank nodes: only those can be class expressions."""
    inner: set[str] = set()
    steps = [step for edge in edges for step in atoms.single_steps(scope, edge, inner)]
    unnamed = {*existential, *inner} if scope.options.unnamed else set()
    reading = Reading(list(steps), [], unnamed, set())
    simple = [(s, p, o) for s, p, o in steps if isinstance(p, str)]
    if not any(
        (is_reserved(p) and p not in _NEVER_AN_AXIOM) or o in CHARACTERISTICS or o in GROUP_TYPES
        for _, p, o in simple
    ):
        return reading
    as_blank = {name: f"_:{name[1:]}" for name in blank}
    as_variable = {label: name for name, label in as_blank.items()}
    found = read_pattern(
        [(as_blank.get(s, s), p, as_blank.get(o, o)) for s, p, o in simple], scope.kb.ontology
    )
    reading.atoms = [step for step in steps if not isinstance(step.path, str)]
    reading.atoms += [Edge(as_variable.get(s, s), p, as_variable.get(o, o)) for s, p, o in found.rest]
    reading.is_understood, reading.is_verbatim = not found.not_understood, not found.axioms
    for stated, consumed in found.axioms.items():
        try:
            axiom = signature.substitute(stated, as_variable)
            if not any(is_variable(name) for kind, name in signature.names(axiom) if kind == "datatype"):
                axiom = scope.kb.datatypes.usable(axiom)
        except UnsupportedRange:
            reading.is_understood = False
            reading.atoms += [Edge(as_variable.get(s, s), p, as_variable.get(o, o)) for s, p, o in consumed]
            continue
        if isinstance(axiom, owl.ClassAssertion):
            reading.atoms += atoms.spelt_out(scope, Typed(axiom.individual, axiom.type), reading.inherent)
        else:
            reading.templates.append(axiom)
    return reading
