"""What the tree and the search box are given."""

import json
import os
from random import Random

import pytest
from checker.random_sroiq import RandomKnowledge
from checker.syntax import turtle

from owlbound.endpoint.page import tree
from owlbound.endpoint.page.finding import Sought, find
from owlbound.endpoint.page.labels import labels_of
from support.kb import EX, endpoint, short
from support.unsaved import unsaved_endpoint

NOTHING = "<http://www.w3.org/2002/07/owl#Nothing>"
DIRECT = {"class": "directSubClassOf", "property": "directSubPropertyOf"}


def level(known, parent="", kind="class"):
    return json.loads(tree.level(known.snapshot, tree.Level(kind, parent, ())).body)


def links(known, kind, parent=""):
    for node in level(known, parent, kind)["nodes"]:
        if parent:
            yield f"{short(node['iri'])} {short(parent)}"
        below = list(links(known, kind, node["iri"]))
        assert len({each.split()[0] for each in below}) == node["below"]
        yield from below


@pytest.mark.parametrize("seed", range(int(os.environ.get("OWLBOUND_SEEDS", "6"))))
def test_its_links_are_the_direct_ones(seed, monkeypatch):
    monkeypatch.setattr(tree, "_DECIDING_SECONDS", 10)
    knowledge = RandomKnowledge(Random(seed))
    with unsaved_endpoint(" ".join(map(turtle, knowledge.declarations + knowledge.axioms))) as known:
        for kind, predicate in DIRECT.items():
            found, top = set(links(known, kind)), level(known, kind=kind)
            reply = known.ask(
                f"SELECT * {{ ?a <http://www.openrdf.org/schema/sesame#{predicate}> ?b }}", timeout=10
            )
            if reply.guarantee == "exact" and top["is_bounded"] and not top["has_undecided"]:
                assert found == {row for row in reply.rows if "owl:" not in row}


def test_equivalent_empty_and_obsolete_classes():
    data = """:A owl:equivalentClass :B . :C rdfs:subClassOf :A . :D owl:disjointWith :A .
              :Empty rdfs:subClassOf :A , :D . :Old a owl:Class ; owl:deprecated true .
              :D rdfs:subClassOf [ owl:unionOf ( :E :F ) ] . :c a :C . :d a :D ; owl:sameAs :twin ."""
    with endpoint(data) as known:
        top = level(known)
        roots = {short(node["iri"]): node for node in top["nodes"]}
        assert list(roots) == ["A", "B", "D", "E", "F"]
        assert (roots["A"]["same"], roots["A"]["facts"], roots["D"]["facts"]) == (
            [f"<{EX}B>"],
            [1, 1],
            [2, 2],
        )
        assert [(short(each["iri"]), each["is_inferred"]) for each in level(known, f"<{EX}B>")["nodes"]] == [
            ("C", False)
        ]
        grouped = {
            group["iri"]: [short(each["iri"]) for each in level(known, group["iri"])["nodes"]]
            for group in top["groups"]
        }
        assert grouped == {"obsolete": ["Old"], NOTHING: ["Empty"]}


def test_a_missing_import_leaves_the_tree_and_its_counts_open():
    with endpoint(":a a :A . :ontology owl:imports :more .") as known:
        top = level(known)
        assert (top["is_bounded"], top["nodes"][0]["facts"]) == (False, [1, None])


@pytest.fixture(scope="module")
def labelled():
    data = """:C1 a owl:Class ; rdfs:label "heart valve"@en , "Herzklappe"@de , "valvule"@fr-CA .
              :C2 a owl:Class ; rdfs:label "Heart" , "Herz"@de-CH , "Härz"@gsw .
              :C3 a owl:Class ; rdfs:label "heart" ; owl:deprecated true . :SweetHeart a owl:Class .
              :mine a :C2 ; rdfs:label "heart" . :C4 a owl:Class ; rdfs:comment "heart" ."""
    with endpoint(data) as known:
        yield known


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("HEART", ["C2", "C1", "SweetHeart", "mine", "C3"]),
        ("val hea", ["C1"]),
        ("harz", ["C2"]),
        (":sweet", ["SweetHeart"]),
        ("owl:heart", []),
        (f"<{EX}C4>", ["C4"]),
        ("he'); DROP \\ \"%*", []),
    ],
)
def test_the_closest_match_comes_first(labelled, text, expected):
    found = json.loads(find(labelled.snapshot, Sought(text, ())).body)["found"]
    assert [short(each["iri"]) for each in found] == expected


@pytest.mark.parametrize(
    ("languages", "expected"),
    [
        ((), ["heart valve", "Heart"]),
        (("de-DE", "en"), ["Herzklappe", "Herz"]),
        (("gsw", "fr"), ["valvule", "Härz"]),
        (("ja",), ["heart valve", "Heart"]),
    ],
)
def test_a_label_is_in_the_reader_s_language(labelled, languages, expected):
    labels = labels_of(labelled.snapshot.kb, [f"<{EX}C1>", f"<{EX}C2>"], languages)
    assert [label.split('"')[1] for _, label in sorted(labels.items())] == expected
