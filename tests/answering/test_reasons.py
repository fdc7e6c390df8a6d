"""Why an answer is not exact."""

import json

import pytest

from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.reason_header import read_reasons, write_reasons
from owlbound.endpoint.answering.report import report
from owlbound.endpoint.answering.request import Reason, Request
from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.core.budget import Deadline
from support.kb import EX, PREFIXES, endpoint

CASES = """:Pet rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] . :tom a :Pet .
           :Cat rdfs:subClassOf :Animal . :Dog rdfs:subClassOf :Animal ."""
ANIMALS = "SELECT ?x { ?x a :Animal }"


def reasons(known, query, **parameters):
    found = answer(known.snapshot, Request(PREFIXES + query, **parameters))
    assert bool(found.reasons) == (found.guarantee != "exact")
    return found.reasons


def causes(known, query, **parameters):
    return [each.cause for each in reasons(known, query, **parameters)]


def test_a_bound_is_unchecked():
    with endpoint(CASES) as known:
        for answers in ("lower", "upper", "gap", "asserted"):
            assert causes(known, ANIMALS, answers=answers) == ["unchecked"]
        assert causes(known, "SELECT ?x { GRAPH <urn:owlbound:lower> { ?x a :Animal } }") == ["unchecked"]
        assert causes(known, ANIMALS) == []


@pytest.mark.parametrize(
    "query", [ANIMALS, "SELECT (COUNT(*) AS ?n) { ?x a :Animal }", "ASK { :tom a :Animal }"]
)
def test_more_time_would_help(query, monkeypatch):
    search = Checker.search
    monkeypatch.setattr(Checker, "search", lambda self, goal, _: search(self, goal, Deadline(0)))
    with endpoint(CASES) as known:
        assert causes(known, query) == ["time"]


def test_a_missing_import_is_named_also_in_the_report():
    with endpoint(f"{CASES} :ontology owl:imports :zoo .") as known:
        (reason,) = reasons(known, ANIMALS)
        assert reason.cause == "import" and f"Load <{EX}zoo>" in reason.remedy
        assert causes(known, ANIMALS, answers="lower") == ["import", "unchecked"]
        (listed,) = json.loads(report(known.snapshot, Request(PREFIXES + ANIMALS)).body)["reasons"]
        assert Reason(**listed) == reason


def test_only_the_axiom_that_reaches_the_query_is_named():
    data = """:a a :A . :b a :B . :Near rdfs:subClassOf :Far .
              :A rdfs:subClassOf [ owl:intersectionOf ( :Near "a" ) ] .
              :B rdfs:subClassOf [ owl:intersectionOf ( :Other "b" ) ] ."""
    with endpoint(data) as known:
        for name, literal in (("Near", '"a"'), ("Far", '"a"'), ("Other", '"b"')):
            (reason,) = reasons(known, f"SELECT ?x {{ ?x a :{name} }}")
            assert reason.cause == "not understood" and literal in reason.remedy
        assert causes(known, "SELECT ?x { ?x a ?class }") == ["not understood"] * 2


def test_a_contradiction_is_the_only_reason():
    with endpoint(":A owl:disjointWith :B . :a a :A , :B . :ontology owl:imports :zoo .") as known:
        assert causes(known, ANIMALS) == ["inconsistent"]


def test_each_entailed_graph_has_its_own():
    with endpoint(":g { :a a :Animal } :h { :b a :Animal . :ontology owl:imports :zoo }") as known:
        query = "SELECT ?x {{ GRAPH :{} {{ ?x a :Animal }} }}"
        assert [causes(known, query.format(name), graphs="entailed") for name in "gh"] == [[], ["import"]]


def test_a_size_limit_is_no_matter_of_time():
    data = f"{CASES} :tom a [ owl:onProperty :hair ; owl:minCardinality 100000 ] ."
    with endpoint(data) as known:
        assert "limit" in causes(known, "ASK { :tom a [ owl:onProperty :hair ; owl:minCardinality 100001 ] }")


@pytest.mark.parametrize("text", ["a line\nbreak", "x" * 500, "\U0001f989" * 500])
def test_the_header_is_short_ascii_on_one_line(text):
    header = write_reasons([Reason("import", text, text)] * 5)
    assert header.isascii() and "\n" not in header and len(header) <= 2500
    assert text.startswith(read_reasons(header)[0].message)
