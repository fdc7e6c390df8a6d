"""Seeded Horn ontologies, as the tuples of ``chase`` and as Turtle."""

from .chase import NOTHING, THING, inverse

CLASSES, PROPERTIES, NAMES = "ABCDE", "pqrs", "abcd"
# Only r and s are implied by chains, and a property implies only later ones: so the hierarchy is regular.
_SIMPLE = "pq"


def role(rng, among=PROPERTIES):
    return rng.choice(["", "", "^"]) + rng.choice(among)


def _left(rng, depth):
    draw = rng.random()
    if depth == 0 or draw < 0.45:
        return rng.choice(CLASSES)
    if draw < 0.6:
        return "and", _left(rng, depth - 1), _left(rng, depth - 1)
    return "some", role(rng), _left(rng, depth - 1) if draw < 0.9 else THING


def _right(rng, depth):
    draw = rng.random()
    if depth == 0 or draw < 0.3:
        return rng.choice(CLASSES)
    if draw < 0.42:
        return "and", _right(rng, depth - 1), _right(rng, depth - 1)
    if draw < 0.68:
        return "some", role(rng), _right(rng, depth - 1)
    if draw < 0.84:
        return "all", role(rng), _right(rng, depth - 1)
    if draw < 0.93:
        return "max1", role(rng, _SIMPLE), rng.choice([THING, _left(rng, 0), _left(rng, 1)])
    if draw < 0.98:
        return "min", rng.choice([2, 2, 3]), role(rng, _SIMPLE), _right(rng, depth - 1)
    return "not", _left(rng, 1)


def _chain(rng):
    implied = rng.choice("rs")
    earlier = [role(rng, PROPERTIES[: PROPERTIES.index(implied)]) for _ in range(3)]
    shapes = [earlier[:2], earlier, [implied, earlier[0]], [earlier[0], implied]]
    return "chain", tuple(rng.choice(shapes)), implied


def _property_axiom(rng):
    sub, sup = sorted(rng.sample(PROPERTIES, 2))
    weighted = [
        (6, ("subproperty", role(rng, sub), sup)),
        (2, ("subproperty", role(rng, "p"), "q")),
        (2, ("domain", sub, _right(rng, 1))),
        (2, ("range", sup, _right(rng, 1))),
        (2, ("functional", rng.choice(_SIMPLE))),
        (2, ("inverse-functional", rng.choice(_SIMPLE))),
        (2, ("transitive", rng.choice("rs"))),
        (3, _chain(rng)),
        (1.5, ("symmetric", rng.choice(PROPERTIES))),
        (0.7, ("disjoint", "p", rng.choice(["q", "^q", "^p"]))),
        (0.7, ("reflexive", rng.choice(PROPERTIES))),
    ]
    weights, axioms = zip(*weighted, strict=True)
    return rng.choices(axioms, weights)[0]


def ontology(rng):
    axioms = [
        ("sub", rng.choice(CLASSES), ("some", role(rng, "ppqqrs"), _right(rng, rng.randrange(2))))
        for _ in range(rng.randint(2, 5))
    ]
    axioms += [("sub", _left(rng, 2), _right(rng, 2)) for _ in range(rng.randint(2, 5))]
    axioms += [_property_axiom(rng) for _ in range(rng.randint(1, 5))]
    axioms += [("type", rng.choice(NAMES), rng.choice(CLASSES)) for _ in range(rng.randint(3, 5))]
    axioms += [
        ("edge", rng.choice(NAMES), rng.choice(PROPERTIES), rng.choice(NAMES))
        for _ in range(rng.randint(1, 4))
    ]
    rare = [
        ("sub", ("and", _left(rng, 1), _left(rng, 1)), NOTHING),
        ("same", *rng.sample(NAMES, 2)),
        ("type", rng.choice(NAMES), _right(rng, 2)),
    ]
    return axioms + [axiom for axiom in rare if rng.random() < 0.15]


def _role_text(role):
    return f"[ owl:inverseOf :{inverse(role)} ]" if role.startswith("^") else f":{role}"


def _restriction(role, rest):
    return f"[ a owl:Restriction ; owl:onProperty {_role_text(role)} ; {rest} ]"


def _cardinality(bound, n, role, filler):
    number = f'"{n}"^^xsd:nonNegativeInteger'
    if filler == THING:
        return _restriction(role, f"owl:{bound}Cardinality {number}")
    return _restriction(role, f"owl:{bound}QualifiedCardinality {number} ; owl:onClass {_class_text(filler)}")


def _class_text(c):
    match c:
        case "and", left, right:
            return f"[ a owl:Class ; owl:intersectionOf ( {_class_text(left)} {_class_text(right)} ) ]"
        case "not", negated:
            return f"[ a owl:Class ; owl:complementOf {_class_text(negated)} ]"
        case "some" | "all" as quantifier, role, filler:
            return _restriction(role, f"owl:{quantifier}ValuesFrom {_class_text(filler)}")
        case "max1", role, filler:
            return _cardinality("max", 1, role, filler)
        case "min", n, role, filler:
            return _cardinality("min", n, role, filler)
    return f"owl:{c}" if c in (THING, NOTHING) else f":{c}"


def _axiom_text(axiom):
    match axiom:
        case "sub", left, right:
            return f"{_class_text(left)} rdfs:subClassOf {_class_text(right)}"
        case "domain" | "range" as side, role, c:
            return f":{role} rdfs:{side} {_class_text(c)}"
        case "subproperty", sub, role:
            return f"{_role_text(sub)} rdfs:subPropertyOf :{role}"
        case "chain", roles, role:
            return f":{role} owl:propertyChainAxiom ( {' '.join(map(_role_text, roles))} )"
        case "disjoint", one, other:
            return f":{one} owl:propertyDisjointWith {_role_text(other)}"
        case "type", name, c:
            return f":{name} a {_class_text(c)}"
        case "edge", a, role, b:
            return f":{a} :{role} :{b}"
        case "same", a, b:
            return f":{a} owl:sameAs :{b}"
    trait, role = axiom
    return f":{role} a owl:{trait.title().replace('-', '')}Property"


def turtle(axioms):
    kinds = {"Class": CLASSES, "ObjectProperty": PROPERTIES, "NamedIndividual": NAMES}
    declarations = [f":{name} a owl:{kind}" for kind, names in kinds.items() for name in names]
    return "".join(f"{line} .\n" for line in [*declarations, *map(_axiom_text, axioms)])
