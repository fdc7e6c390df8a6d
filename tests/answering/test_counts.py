"""A COUNT in ``/bounds`` is an interval that holds the count of the certain answers."""

import json

import pytest

from owlbound.endpoint.answering.report import report
from owlbound.endpoint.answering.request import Request
from support.kb import PREFIXES, endpoint

# :b and :c are in :E by cases.
DATA = """
    :A rdfs:subClassOf [ owl:unionOf (:B :C :D) ] . :B rdfs:subClassOf :E, :F, :G .
    :C rdfs:subClassOf :E, :F, :H . :D rdfs:subClassOf :E, :G, :H .
    :a a :E, :T ; :in :north . :b a :A, :T ; :in :north . :c a :A, :T ; :in :south ."""


def intervals(known, query, **parameters):
    counts = json.loads(report(known.snapshot, Request(PREFIXES + query, **parameters)).body)["counts"]
    return counts and {
        " ".join(term["value"].rpartition("#")[2] for term in each["group"].values()): [
            (interval["lower"], interval["upper"]) for interval in each["intervals"].values()
        ]
        for each in counts
    }


@pytest.mark.parametrize(
    ("query", "unchecked", "checked"),
    [
        ("SELECT (COUNT(*) AS ?n) { ?x a :E }", {"": [(1, 3)]}, {"": [(3, 3)]}),
        ("SELECT (COUNT(?x) AS ?n) { ?x a :T MINUS { ?x a :E } }", {"": [(0, 2)]}, {"": [(0, 0)]}),
        (
            "SELECT (COUNT(?x) AS ?n) (COUNT(DISTINCT ?w) AS ?m) (SUM(1) AS ?s) { ?x a :E ; :in ?w }",
            {"": [(1, 3), (1, 2)]},
            {"": [(3, 3), (2, 2)]},
        ),
        (
            "SELECT (COUNT(?x) AS ?n) { ?x a :E ; :in ?w } GROUP BY ?w HAVING (COUNT(?x) > 1) LIMIT 1",
            {"north": [(1, 2)], "south": [(0, 1)]},
            {"north": [(2, 2)], "south": [(1, 1)]},
        ),
        ("SELECT (SUM(1) AS ?n) { ?x a :E }", None, None),
        ("SELECT ?x { ?x a :E }", None, None),
    ],
)
def test_checks_close_the_interval(query, unchecked, checked):
    with endpoint(DATA) as known:
        assert intervals(known, query, answers="lower") == unchecked
        assert intervals(known, query) == checked


def test_no_bound_is_claimed_that_is_not_known():
    query = "SELECT (COUNT(*) AS ?n) { ?x a :E }"
    with endpoint(":a a :E . <urn:o> a owl:Ontology ; owl:imports <urn:missing> .") as known:
        assert intervals(known, query) == {"": [(1, None)]}
    with endpoint(":a a :E, owl:Nothing .") as known:
        assert intervals(known, query) is None
