import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, Namespace
from rdflib.compare import isomorphic
from rdflib.plugins.sparql import prepareQuery

import owlbound
from support.kb import EX, PREFIXES
from support.server import TOKEN

NAMES = Namespace(EX)
PETS = f"""{PREFIXES} :Dog rdfs:subClassOf :Pet ,
        [ a owl:Restriction ; owl:onProperty :owner ; owl:someValuesFrom :Person ] .
    :rex a :Dog ; :age 3 ; :collar [ :colour "red" ] . :fido a :Dog ; :age 9 ; :collar [ :colour "blue" ] ."""


@pytest.fixture(scope="module")
def opened():
    yield (graph := Graph(store="Owlbound"))
    graph.close()


@pytest.fixture
def pets(opened):
    opened.update("CLEAR ALL")
    opened.bind("", NAMES)
    return opened.parse(data=PETS, format="turtle")


def test_its_triples_are_the_certain_ones(pets):
    assert set(pets.subjects(RDF.type, NAMES.Pet)) == {NAMES.rex, NAMES.fido}
    assert (NAMES.rex, RDF.type, NAMES.Pet) in pets and (NAMES.rex, RDF.type, NAMES.Person) not in pets
    assert pets.value(pets.value(NAMES.fido, NAMES.collar), NAMES.colour) == Literal("blue")
    assert len(pets) == len(set(pets)) == len(Graph().parse(data=pets.serialize()))
    pets.remove((NAMES.rex, RDF.type, None))
    assert set(pets.predicates(NAMES.rex)) == {NAMES.age, NAMES.collar}
    pets.add((NAMES.Pet, RDFS.subClassOf, NAMES.Animal))
    assert list(pets.subjects(RDF.type, NAMES.Animal)) == [NAMES.fido]


def test_a_query_goes_to_owlbound_whole(pets):
    owned = "SELECT ?dog { ?dog :owner [ a :Person ] ; :age ?age FILTER (?age > ?least) }"
    for given in (owned, prepareQuery(owned, initNs={"": NAMES})):
        result = pets.query(given, initBindings={"least": Literal(5)})
        assert ([row.dog for row in result], result.guarantee) == ([NAMES.fido], "exact")
    assert pets.query("ASK { :rex a :Pet }") and not pets.query("ASK { :rex a :Pet }", answers="asserted")
    asserted = pets.query("CONSTRUCT WHERE { ?s ?p ?o }", answers="asserted").graph
    assert isomorphic(asserted, Graph().parse(data=PETS))


def test_what_is_not_exact_is_a_warning(pets):
    pets.add((NAMES.ontology, OWL.imports, NAMES.missing))
    with pytest.warns(owlbound.NotExactWarning, match=f"{EX}missing"):
        assert len(list(pets.subjects(RDF.type, NAMES.Pet))) == 2


def test_a_blank_node_is_never_taken_for_another(pets):
    pets.add((NAMES.rex, NAMES.toy, own := BNode()))
    stored = pets.value(NAMES.rex, NAMES.toy)
    for node in (own, stored):
        with pytest.raises(owlbound.OwlboundError, match="cannot name"):
            pets.add((node, NAMES.colour, Literal("green")))
        with pytest.raises(owlbound.OwlboundError, match="cannot name"):
            pets.remove((node, None, None))
    with pytest.raises(owlbound.OwlboundError, match="another label"):
        list(pets.predicate_objects(own))
    assert pets.value(stored, NAMES.colour) is None
    pets.update("INSERT { ?toy :colour 'green' } WHERE { :rex :toy ?toy }")
    assert pets.value(stored, NAMES.colour) == Literal("green")


def test_it_writes_to_a_server_when_it_is_closed(empty):
    with owlbound.connect(empty.url, TOKEN) as kb:
        graph = Graph(store="Owlbound")
        graph.open(kb)
        graph.parse(data=PETS, format="turtle").close()
        assert kb.query(f"{PREFIXES} ASK {{ :rex :owner [] }}")
    graph.open(empty.url)
    assert (NAMES.fido, RDF.type, NAMES.Pet) in graph
    graph.close()
    with pytest.raises(owlbound.OwlboundError, match="create=True"):
        graph.open("no-such-store")
