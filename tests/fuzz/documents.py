"""Random well-formed ontologies, as trees of (kind, children) and as text."""

from owlbound.store.owlsyntax import constructs

_AXIOMS = (
    {kind: signature for kind, (signature, _) in constructs.LINKS.items()}
    | {kind: sort for kind, (sort, _) in constructs.CHARACTERISTICS.items()}
    | {kind: f"{sort} {sort}+" for kind, (sort, _, _) in constructs.SETS.items()}
    | {kind: built.signature for kind, built in constructs.NEGATIONS.items()}
    | constructs.ASSERTIONS
    | {"ClassAssertion": "class individual"}
)
_XSD = "http://www.w3.org/2001/XMLSchema#"
_LITERALS = [("1", "integer"), ("x", "string"), ("x", "integer"), ("NaN", "double"), ("0.5", "decimal")]


def random_axioms(generator):
    def built(kind, signature, depth):
        children = []
        for sort in signature.split():
            count = generator.randint(*{"*": (0, 3), "+": (1, 3), "?": (0, 1)}.get(sort[-1], (1, 1)))
            children += [argument(sort.rstrip("*+?"), depth) for _ in range(count)]
        if kind == "DatatypeRestriction":
            facet = generator.choice(["minInclusive", "maxExclusive", "length", "pattern"])
            children.append(("Facet", (_XSD + facet, argument("literal", 0))))
        return kind, children

    def argument(sort, depth):
        kinds = [kind for kind, each in constructs.EXPRESSIONS.items() if each.sort == sort]
        if kinds and depth and generator.random() < 0.5:
            kind = generator.choice(kinds)
            return built(kind, constructs.EXPRESSIONS[kind].signature, depth - 1)
        if sort == "literal":
            return "Literal", generator.choice(_LITERALS)
        if sort == "count":
            return "Count", generator.randrange(4)
        entity = constructs.SORTS[sort].entity
        if entity == "Datatype" and generator.random() < 0.7:
            return entity, _XSD + generator.choice(["integer", "string", "double", "dateTime"])
        return entity, f"http://e/{entity}{generator.randrange(3)}"

    return [built(kind, _AXIOMS[kind], 3) for kind in generator.choices(list(_AXIOMS), k=5)]


def as_functional(axioms):
    def write(node):
        kind, content = node
        if kind == "Literal":
            return f'"{content[0]}"^^xsd:{content[1]}'
        if kind == "Count":
            return str(content)
        if kind == "Facet":
            return f"<{content[0]}> {write(content[1])}"
        return f"<{content}>" if isinstance(content, str) else f"{kind}({' '.join(map(write, content))})"

    return write(("Ontology", axioms))


def as_xml(axioms):
    def write(node):
        kind, content = node
        if kind == "Literal":
            return f'<Literal datatypeIRI="{_XSD}{content[1]}">{content[0]}</Literal>'
        if kind == "Facet":
            return f'<FacetRestriction facet="{content[0]}">{write(content[1])}</FacetRestriction>'
        if isinstance(content, str):
            return f"<IRI>{content}</IRI>" if kind == "IRI" else f'<{kind} IRI="{content}"/>'
        if kind.endswith("Cardinality"):
            return f'<{kind} cardinality="{content[0][1]}">{"".join(map(write, content[1:]))}</{kind}>'
        return f"<{kind}>{''.join(map(write, content))}</{kind}>"

    return f'<Ontology xmlns="http://www.w3.org/2002/07/owl#">{"".join(map(write, axioms))}</Ontology>'
