"""The lower bound on cases with known answers."""

import pytest

from support.kb import endpoint

SCHEMA = """
    :A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :C owl:equivalentClass :D .
    :p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r . :r owl:equivalentProperty :s .
    :r a owl:ObjectProperty ; rdfs:domain :A ; rdfs:range :B .
    :I owl:intersectionOf (:A :E) . :U owl:unionOf (:F :G) .
    :SomeA owl:equivalentClass [ owl:onProperty :p ; owl:someValuesFrom :A ] .
    :SomeB owl:equivalentClass [ owl:onProperty :q ; owl:someValuesFrom :B ] .
    :AllA owl:equivalentClass [ owl:onProperty :q ; owl:allValuesFrom :E ] .
    :AllB owl:equivalentClass [ owl:onProperty :p ; owl:allValuesFrom :E ] .
    :HasP owl:equivalentClass [ owl:onProperty :p ; owl:hasValue :v ] .
    :HasQ owl:equivalentClass [ owl:onProperty :q ; owl:hasValue :v ] ."""
SCHEMA_RULES = {
    "scm-sco": ":A rdfs:subClassOf :C",
    "scm-eqc1": ":D rdfs:subClassOf :C",
    "scm-eqc2": ":D owl:equivalentClass :C",
    "scm-spo": ":p rdfs:subPropertyOf :r",
    "scm-eqp1": ":s rdfs:subPropertyOf :r",
    "scm-eqp2": ":s owl:equivalentProperty :r",
    "scm-dom1": ":r rdfs:domain :C",
    "scm-dom2": ":p rdfs:domain :A",
    "scm-rng1": ":r rdfs:range :D",
    "scm-rng2": ":p rdfs:range :B",
    "scm-int": ":I rdfs:subClassOf :E",
    "scm-uni": ":F rdfs:subClassOf :U",
    "scm-svf": ":SomeA rdfs:subClassOf :SomeB",
    "scm-avf": ":AllA rdfs:subClassOf :AllB",
    "scm-hv": ":HasP rdfs:subClassOf :HasQ",
}


@pytest.fixture(scope="module")
def schema():
    with endpoint(SCHEMA) as kb:
        yield kb


@pytest.mark.parametrize("rule", SCHEMA_RULES)
def test_schema_rules(schema, rule):
    assert schema.ask(f"ASK {{ {SCHEMA_RULES[rule]} }}", answers="lower").rows
    assert schema.ask(f"ASK {{ GRAPH <urn:owlbound:lower> {{ {SCHEMA_RULES[rule]} }} }}").rows


def test_a_large_clique_is_not_stored_squared():
    links = "".join(f":n{n} owl:sameAs :n{n + 1} . " for n in range(1999))
    with endpoint(links + ":n7 a :A ; :p :n9 . :z :q :n1500 .", indexed=True) as kb:
        assert kb.snapshot.db.count("SELECT * FROM lower") < 100
        assert len(kb.snapshot.index()) < 10_000
        assert len(kb.exactly("SELECT ?x { ?x a :A }")) == 2000
        assert len(kb.exactly("SELECT ?x { :n3 owl:sameAs ?x }")) == 2000
        assert kb.exactly("SELECT (COUNT(*) AS ?n) { :z :q ?x }") == ["2000"]
        assert kb.exactly("ASK { :n1999 :p :n0 }")


def test_a_long_chain():
    links = "".join(f":n{n} :p :n{n + 1} . " for n in range(300))
    with endpoint(
        links + ":n0 a :A . :A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :A ] ."
    ) as kb:
        assert len(kb.exactly("SELECT ?x { ?x a :A }")) == 301


def test_a_cascade_of_merges():
    links = "".join(f":a{n} :p :a{n + 1} . :b{n} :p :b{n + 1} . " for n in range(100))
    with endpoint(links + ":a0 owl:sameAs :b0 . :p a owl:FunctionalProperty .") as kb:
        assert kb.exactly("SELECT ?x { :a100 owl:sameAs ?x }") == ["a100", "b100"]


@pytest.mark.parametrize("indexed", [False, True])
def test_literals_are_compared_by_value(indexed):
    data = """:d a owl:FunctionalProperty . :A owl:hasKey (:d) .
              :x a :A ; :d 1 . :y a :A ; :d 1.0 . :z a :A ; :d 1e0 . :w :e 1.0 ."""
    with endpoint(data, indexed=indexed) as kb:
        assert kb.summary.consistency == "consistent"
        assert kb.exactly("SELECT ?x { :x owl:sameAs ?x }") == ["x", "y"]
        assert kb.exactly("SELECT ?x { ?x :e 1 }") == ["w"]


def test_a_punned_class_does_not_follow_equality():
    with endpoint(":A owl:sameAs :B ; a :Species . :x a :A . :y a :B .") as kb:
        assert kb.exactly("SELECT ?x { ?x a :A }") == ["x"]
        assert kb.exactly("SELECT ?x { ?x a :Species }") == ["A", "B"]


def test_nothing_needs_declaring():
    with endpoint(':p rdfs:subPropertyOf :q . :d rdfs:domain :A . :x :p :y ; :d "v" .') as kb:
        assert kb.exactly("SELECT * { ?x :q ?y ; a :A }") == ["x y"]
        assert not kb.summary.not_understood


def test_what_is_not_understood_weakens_only_what_it_touches():
    data = ":A rdfs:subClassOf [ owl:someValuesFrom :B ] . :C rdfs:subClassOf :D . :x a :A , :B , :C ."
    with endpoint(data) as kb:
        assert kb.summary.not_understood
        assert kb.ask("SELECT ?x { ?x a :B }").guarantee == "sound"
        assert kb.ask("SELECT ?x { ?x a :D MINUS { ?x a :B } }").guarantee != "exact"
        assert kb.exactly("SELECT ?x { ?x a :D }") == ["x"]


@pytest.mark.parametrize("answers", ["certain", "lower", "upper"])
def test_inconsistent_data_is_served_without_a_promise(answers):
    with endpoint(":A owl:disjointWith :B ; rdfs:subClassOf :C . :x a :A , :B .") as kb:
        assert kb.summary.consistency == "inconsistent"
        reply = kb.ask("SELECT ?x { ?x a :C }", answers=answers)
        assert (reply.rows, reply.guarantee) == (["x"], "none")
