"""The W3C mapping of OWL 2 to RDF graphs, and that of SWRL, as tables.

A signature lists the sorts of a construct's arguments. The last may end in ``*`` (any number), ``+`` (one
or more) or ``?``, and then they become one RDF list, but for ``?``. Protégé saves some sets with one member.
"""

from typing import NamedTuple


class Sort(NamedTuple):
    description: str
    entity: str | None = None  # what a bare IRI is here
    others: str = ""  # which of anonymous individuals, literals, numbers and variables may stand here


SORTS = {
    "class": Sort("a class expression", "Class"),
    "class_name": Sort("a class", "Class"),
    "range": Sort("a data range", "Datatype"),
    "datatype": Sort("a datatype", "Datatype"),
    "role": Sort("an object property expression", "ObjectProperty"),
    "role_name": Sort("an object property", "ObjectProperty"),
    "data": Sort("a data property", "DataProperty"),
    "note": Sort("an annotation property", "AnnotationProperty"),
    "individual": Sort("an individual", "NamedIndividual", "blank"),
    "literal": Sort("a literal", None, "literal"),
    "count": Sort("a cardinality", None, "number"),
    "iri": Sort("an IRI", "IRI"),
    "subject": Sort("an IRI or an anonymous individual", "IRI", "blank"),
    "value": Sort("an IRI, an anonymous individual or a literal", "IRI", "blank literal"),
    "atom": Sort("an atom of a rule"),
    "i_argument": Sort("an individual or a variable", "NamedIndividual", "blank variable"),
    "d_argument": Sort("a literal or a variable", None, "literal variable"),
}

DECLARATIONS = {
    "Class": "owl:Class",
    "Datatype": "rdfs:Datatype",
    "ObjectProperty": "owl:ObjectProperty",
    "DataProperty": "owl:DatatypeProperty",
    "AnnotationProperty": "owl:AnnotationProperty",
    "NamedIndividual": "owl:NamedIndividual",
}


class Built(NamedTuple):
    """A blank node of a type, with one predicate for each argument."""

    sort: str
    signature: str
    type: str | None
    predicates: str


def _restriction(signature: str, predicates: str) -> Built:
    return Built("class", signature, "owl:Restriction", predicates)


def _atom(kind: str, signature: str, predicate: str = "", arguments: int = 2) -> Built:
    numbered = " ".join(f"swrl:argument{place + 1}" for place in range(arguments))
    return Built("atom", signature, f"swrl:{kind}", f"{predicate} {numbered}")


_COUNTS = {
    "Min": "minQualifiedCardinality",
    "Max": "maxQualifiedCardinality",
    "Exact": "qualifiedCardinality",
}
UNQUALIFIED = {
    "owl:minQualifiedCardinality": "owl:minCardinality",
    "owl:maxQualifiedCardinality": "owl:maxCardinality",
    "owl:qualifiedCardinality": "owl:cardinality",
}
_SAME = _atom("SameIndividualAtom", "i_argument i_argument")
_DIFFERENT = _atom("DifferentIndividualsAtom", "i_argument i_argument")

EXPRESSIONS = {
    "ObjectInverseOf": Built("role", "role_name", None, "owl:inverseOf"),
    "DataIntersectionOf": Built("range", "range+", "rdfs:Datatype", "owl:intersectionOf"),
    "DataUnionOf": Built("range", "range+", "rdfs:Datatype", "owl:unionOf"),
    "DataComplementOf": Built("range", "range", "rdfs:Datatype", "owl:datatypeComplementOf"),
    "DataOneOf": Built("range", "literal*", "rdfs:Datatype", "owl:oneOf"),
    "DatatypeRestriction": Built("range", "datatype", "rdfs:Datatype", "owl:onDatatype"),
    "ObjectIntersectionOf": Built("class", "class+", "owl:Class", "owl:intersectionOf"),
    "ObjectUnionOf": Built("class", "class+", "owl:Class", "owl:unionOf"),
    "ObjectComplementOf": Built("class", "class", "owl:Class", "owl:complementOf"),
    "ObjectOneOf": Built("class", "individual*", "owl:Class", "owl:oneOf"),
    "ObjectSomeValuesFrom": _restriction("role class", "owl:onProperty owl:someValuesFrom"),
    "ObjectAllValuesFrom": _restriction("role class", "owl:onProperty owl:allValuesFrom"),
    "ObjectHasValue": _restriction("role individual", "owl:onProperty owl:hasValue"),
    "ObjectHasSelf": _restriction("role", "owl:onProperty"),
    "DataSomeValuesFrom": _restriction("data range", "owl:onProperty owl:someValuesFrom"),
    "DataAllValuesFrom": _restriction("data range", "owl:onProperty owl:allValuesFrom"),
    "DataHasValue": _restriction("data literal", "owl:onProperty owl:hasValue"),
    **{
        f"{family}{bound}Cardinality": _restriction(signature, f"owl:{predicate} owl:onProperty {filler}")
        for bound, predicate in _COUNTS.items()
        for family, signature, filler in (
            ("Object", "count role class?", "owl:onClass"),
            ("Data", "count data range?", "owl:onDataRange"),
        )
    },
    "ClassAtom": _atom("ClassAtom", "class i_argument", "swrl:classPredicate", 1),
    "DataRangeAtom": _atom("DataRangeAtom", "range d_argument", "swrl:dataRange", 1),
    "ObjectPropertyAtom": _atom(
        "IndividualPropertyAtom", "role i_argument i_argument", "swrl:propertyPredicate"
    ),
    "DataPropertyAtom": _atom(
        "DatavaluedPropertyAtom", "data i_argument d_argument", "swrl:propertyPredicate"
    ),
    "BuiltInAtom": Built("atom", "iri d_argument*", "swrl:BuiltinAtom", "swrl:builtin swrl:arguments"),
    "SameIndividualAtom": _SAME,
    "SameAsAtom": _SAME,
    "DifferentIndividualsAtom": _DIFFERENT,
    "DifferentFromAtom": _DIFFERENT,
}

# Axioms that are one triple from their first argument to their second: the signature and the predicate.
LINKS = {
    "SubClassOf": ("class class", "rdfs:subClassOf"),
    "DisjointUnion": ("class_name class+", "owl:disjointUnionOf"),
    "SubObjectPropertyOf": ("role role", "rdfs:subPropertyOf"),
    "InverseObjectProperties": ("role role", "owl:inverseOf"),
    "ObjectPropertyDomain": ("role class", "rdfs:domain"),
    "ObjectPropertyRange": ("role class", "rdfs:range"),
    "SubDataPropertyOf": ("data data", "rdfs:subPropertyOf"),
    "DataPropertyDomain": ("data class", "rdfs:domain"),
    "DataPropertyRange": ("data range", "rdfs:range"),
    "DatatypeDefinition": ("datatype range", "owl:equivalentClass"),
    "SubAnnotationPropertyOf": ("note note", "rdfs:subPropertyOf"),
    "AnnotationPropertyDomain": ("note iri", "rdfs:domain"),
    "AnnotationPropertyRange": ("note iri", "rdfs:range"),
}
# The sort of the property, and the type that it gets.
CHARACTERISTICS = {
    f"{kind}ObjectProperty": ("role", f"owl:{kind}Property")
    for kind in (
        "Functional",
        "InverseFunctional",
        "Reflexive",
        "Irreflexive",
        "Symmetric",
        "Asymmetric",
        "Transitive",
    )
} | {"FunctionalDataProperty": ("data", "owl:FunctionalProperty")}
# The sort of the members, the predicate between two, and the type of the node that stands for more.
SETS: dict[str, tuple[str, str, str | None]] = {
    "EquivalentClasses": ("class", "owl:equivalentClass", None),
    "EquivalentObjectProperties": ("role", "owl:equivalentProperty", None),
    "EquivalentDataProperties": ("data", "owl:equivalentProperty", None),
    "SameIndividual": ("individual", "owl:sameAs", None),
    "DisjointClasses": ("class", "owl:disjointWith", "owl:AllDisjointClasses"),
    "DisjointObjectProperties": ("role", "owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DisjointDataProperties": ("data", "owl:propertyDisjointWith", "owl:AllDisjointProperties"),
    "DifferentIndividuals": ("individual", "owl:differentFrom", "owl:AllDifferent"),
}
ASSERTIONS = {
    "ObjectPropertyAssertion": "role_name individual individual",
    "DataPropertyAssertion": "data individual literal",
    "AnnotationAssertion": "note subject value",
}
NEGATIONS = {
    f"Negative{family}PropertyAssertion": Built(
        "axiom",
        signature,
        "owl:NegativePropertyAssertion",
        f"owl:assertionProperty owl:sourceIndividual {target}",
    )
    for family, signature, target in (
        ("Object", "role individual individual", "owl:targetIndividual"),
        ("Data", "data individual literal", "owl:targetValue"),
    )
}
