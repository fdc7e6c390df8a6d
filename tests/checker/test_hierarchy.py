"""Classification by bounds against HermiT, and on known answers."""

import os
from collections import Counter
from contextlib import closing
from itertools import product
from random import Random

import pytest

from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.core.ids import NOTHING, SUBCLASS
from owlbound.reasoning.horn import subsumers
from owlbound.reasoning.horn.saturation import Saturation
from owlbound.reasoning.horn.subsumers import horn_subsumers, saturation_budget
from owlbound.reasoning.pipeline.realisation import settle_all
from support.hermit import Hermit
from support.kb import endpoint
from support.programs import program
from support.unsaved import unsaved_endpoint
from support.writable import writable

from .random_sroiq import CLASSES, ROLES, RandomKnowledge
from .syntax import functional, turtle

SEEDS = range(int(os.environ.get("OWLBOUND_SEEDS", "15")))
SOME = "[ owl:onProperty ?p ; owl:someValuesFrom ?b ]"


def test_an_exact_hierarchy_is_hermits(monkeypatch):
    monkeypatch.setattr(subsumers, "_GROUP", 2)  # so that small ontologies have groups
    program("javac")
    tally = Counter()
    with closing(Hermit()) as hermit:
        for seed in SEEDS:
            tally += _check(seed, hermit)
    assert tally["exact"] > tally["sound"]
    assert tally["closed by a model"]
    assert tally["finite models"]


def _check(seed, hermit):
    random = Random(seed)
    knowledge = RandomKnowledge(random)
    axioms = knowledge.declarations + [each for each in knowledge.axioms if random.random() < 0.85]
    given, text, tally = list(map(functional, axioms)), " ".join(map(turtle, axioms)), Counter()
    if not hermit.is_consistent(given):
        return tally
    role = random.choice(ROLES)
    filled = [(b, ("ObjectSomeValuesFrom", role, b)) for b in CLASSES]
    named = [(b, b) for b in CLASSES]
    ranges = [(p, ("ObjectSomeValuesFrom", ("ObjectInverseOf", p), "owl:Thing")) for p in ROLES]
    questions = {
        "?a rdfs:subClassOf ?b": (named, named),
        f"?a rdfs:subClassOf {SOME.replace('?p', role)}": (named, filled),
        "?a rdfs:domain ?b": ([(p, ("ObjectSomeValuesFrom", p, "owl:Thing")) for p in ROLES], named),
        "?a rdfs:range ?b": (ranges, named),
        "?a rdfs:subPropertyOf ?b": 2 * [[(p, ("ObjectSomeValuesFrom", p, ":Marked")) for p in ROLES]],
    }
    # Without the Horn saturation nothing is closed at loading, so finite models have to do it all.
    with unsaved_endpoint(text, horn=seed % 3 > 0) as known:
        tally["closed by a model"] += len(known.summary.open_subjects.get(SUBCLASS, ())) < _beyond_horn(known)
        for pattern, (subs, sups) in questions.items():
            reply = known.ask(f"SELECT DISTINCT ?a ?b {{ {pattern} }}", timeout=10)
            tally[reply.guarantee] += 1
            for (a, sub), (b, sup) in product(subs, sups):
                counterexample = "ObjectIntersectionOf", sub, ("ObjectComplementOf", sup)
                assertion = "ClassAssertion", ("ObjectSomeValuesFrom", ":somewhere", counterexample), ":i0"
                can_fail, is_found = (
                    hermit.is_consistent([*given, functional(assertion)]),
                    f"{a[1:]} {b[1:]}" in reply.rows,
                )
                if can_fail is not None and (is_found or reply.guarantee == "exact"):
                    assert is_found != can_fail, f"seed {seed}: {pattern} on {a} {b}\n{text}"
        for kind in ("Class", "Property"):
            below, same = (
                known.ask(f"SELECT DISTINCT ?a ?b {{ ?a {predicate} ?b }}", timeout=10)
                for predicate in (f"rdfs:sub{kind}Of", f"owl:equivalent{kind}")
            )
            if below.guarantee == same.guarantee == "exact":
                both_ways = [row for row in below.rows if " ".join(row.split()[::-1]) in below.rows]
                assert same.rows == both_ways, f"seed {seed}\n{text}"
        tally["finite models"] += known.snapshot.kb.helper(Checker).counts["finite models"]
    return tally


def _beyond_horn(known):
    kb = known.snapshot.kb
    saturation = Saturation(kb.tbox, saturation_budget(kb.tbox))
    return len(horn_subsumers(kb.tbox, saturation, kb.summary.classes - {NOTHING}).beyond_horn)


def test_a_union_at_the_root_needs_no_check():
    tree = " ".join(f":C{n} rdfs:subClassOf :C{n // 3} ." for n in range(1, 40))
    with endpoint(f":C0 rdfs:subClassOf [ owl:unionOf ( :Left :Right ) ] . {tree}") as known:
        assert known.exactly("SELECT ?c { :C13 rdfs:subClassOf ?c }") == [
            "C0",
            "C1",
            "C13",
            "C4",
            "owl:Thing",
        ]
        assert SUBCLASS not in known.summary.open_subjects


@pytest.mark.parametrize("disjoint", ["", ":C30 owl:disjointWith :C31 , :C32 , :C33 ."])
def test_classes_that_share_an_instance_keep_what_only_some_of_them_imply(disjoint):
    tree = " ".join(f":C{n} rdfs:subClassOf :C{n // 3} ." for n in range(1, 60))
    cases = """:C0 rdfs:subClassOf [ owl:unionOf ( :Left :Right ) ] , [ owl:unionOf ( :Up :Down ) ] .
               [ owl:intersectionOf ( :C40 :Right :Up ) ] rdfs:subClassOf :Left .
               [ owl:intersectionOf ( :C40 :Right :Down ) ] rdfs:subClassOf :Left ."""
    with endpoint(f"{tree} {cases} {disjoint}") as known:
        below = "SELECT ?c {{ ?c rdfs:subClassOf :{0} FILTER (?c NOT IN (:{0}, owl:Nothing)) }}"
        assert known.exactly(below.format("Left")) == ["C40"]
        assert known.exactly(below.format("Right")) == []


def test_parts_are_found_without_a_check():
    data = """:partOf a owl:TransitiveProperty . :Hand rdfs:subClassOf :Limb .
              :Nail rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Finger ] .
              :Finger rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Hand ] ."""
    with endpoint(data) as known:
        query = (
            f"SELECT ?a ?p ?b {{ ?a rdfs:subClassOf {SOME} FILTER (?a != owl:Nothing && ?b != owl:Thing) }}"
        )
        wholes = {"Finger": ["Hand", "Limb"], "Nail": ["Finger", "Hand", "Limb"]}
        assert known.exactly(query) == [f"{part} partOf {whole}" for part in wholes for whole in wholes[part]]
        assert not known.snapshot.kb.helper(Checker).counts["checks"]


def test_the_hierarchy_follows_the_classes_of_an_individual():
    data = """:Local rdfs:subClassOf [ owl:onProperty :in ; owl:hasValue :oslo ] .
              :oslo a :Town . :x a :Port .
              [ owl:onProperty :in ; owl:someValuesFrom :Port ] rdfs:subClassOf :Coastal ."""
    with writable(data) as store:
        assert store.exactly("ASK { :Local rdfs:subClassOf :Coastal }") == []
        store.update("INSERT DATA { :oslo a :Port }")
        assert store.exactly("ASK { :Local rdfs:subClassOf :Coastal }") == [""]


def test_what_every_case_implies_needs_no_check():
    data = ":Pet rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] . :Lodger rdfs:subClassOf :Pet ."
    with endpoint(f"{data} :Cat rdfs:subClassOf :Animal . :Dog rdfs:subClassOf :Animal .") as known:
        assert known.exactly("ASK { :Lodger rdfs:subClassOf :Animal }", answers="lower") == [""]


# It takes cases within a case to see that a pet is an animal.
BY_CASES = """:Pet rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] , [ owl:unionOf ( :Young :Old ) ] .
              [ owl:intersectionOf ( [ owl:unionOf ( :Cat :Dog ) ] :Young ) ] rdfs:subClassOf :Animal .
              [ owl:intersectionOf ( :Cat :Old ) ] rdfs:subClassOf :Animal .
              [ owl:intersectionOf ( :Dog :Old ) ] rdfs:subClassOf :Animal .
              :owns rdfs:range :Pet . :tom a :Cat ."""


def test_a_decided_hierarchy_is_kept_through_an_update_of_facts():
    query = "SELECT ?c { :Pet rdfs:subClassOf ?c }"
    with writable(BY_CASES) as store:
        assert store.exactly(query) == ["Animal", "Pet", "owl:Thing"]
        store.update("INSERT DATA { :rex a :Dog }")
        assert store.patched
        with store.endpoint() as known:
            assert known.exactly(query) == ["Animal", "Pet", "owl:Thing"]
            assert not known.snapshot.kb.helper(Checker).counts


def test_settling_closes_the_hierarchies():
    with endpoint(BY_CASES) as known:
        kb = known.snapshot.kb
        settle_all(kb, Deadline(30))
        before = kb.helper(Checker).counts.copy()
        assert before["checks"]
        assert known.exactly("SELECT ?c { :owns rdfs:range ?c }") == ["Animal", "Pet", "owl:Thing"]
        assert kb.helper(Checker).counts == before
