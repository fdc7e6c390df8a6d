"""A query has many ways through the engines, and an exact answer is the same on each.

The way without an index is the one that HermiT and the naive chase check. OWLBOUND_SEEDS sets how many
random ontologies are tried, and OWLBOUND_FIRST_SEED from where.
"""

import json
import os
import re
from collections import Counter
from copy import copy
from random import Random

import pytest
from gap import random_questions, random_sroiq, syntax
from horn import random_horn, random_paths

from owlbound.endpoint.answering import basic, routing
from owlbound.endpoint.answering.plans import Plans
from owlbound.endpoint.answering.request import Request
from owlbound.endpoint.page.outcome import outcome
from support.kb import PREFIXES, Endpoint, Reply, endpoint, short, without_index

_FIRST = int(os.environ.get("OWLBOUND_FIRST_SEED", "0"))
SEEDS = range(_FIRST, _FIRST + int(os.environ.get("OWLBOUND_SEEDS", "3")))
_SECONDS = 3


def afresh(snapshot):
    other = copy(snapshot)
    other.plans = Plans()
    return Endpoint(other)


def stage_by_stage(known, query):
    """As the page and /bounds find them."""
    body = json.loads(outcome(known.snapshot, Request(PREFIXES + query, timeout=_SECONDS)).body)
    lines = (line for status, line in body["rows"] if status == "certain")
    return Reply(sorted(" ".join(map(short, line.split("\t"))) for line in lines), body["guarantee"])


def replies(known, query):
    yield "stage by stage", stage_by_stage(known, query)
    for attempt in ("new plan", "kept plan"):
        yield attempt, known.ask(query, timeout=_SECONDS)
    wrapped = f"SELECT * {{ {{ {query} }} FILTER (true) }}"
    yield "through Oxigraph", known.ask(wrapped, timeout=_SECONDS)
    yield "through Oxigraph, stage by stage", stage_by_stage(known, wrapped)


def counted(reply):
    """TSV has two ways to write a number or a truth value."""
    return Counter(re.sub(r'"(\w+)"\^\^xsd:(integer|boolean)', r"\1", row) for row in reply.rows)


def assert_every_way_agrees(known, query, random, monkeypatch):
    if random.random() < 0.5:
        query = query.replace("SELECT DISTINCT", "SELECT")
    expected = afresh(without_index(known.snapshot)).ask(query, timeout=_SECONDS)
    if expected.guarantee != "exact":
        return
    # Small data is made to take the ways of large data.
    monkeypatch.setattr(basic, "_FEW_ROWS", random.choice((-1, -1, 2000)))
    monkeypatch.setattr(routing, "_FIXED_COST", random.choice((-1e9, 1e9)))
    for way, reply in replies(afresh(known.snapshot), query):
        if reply.guarantee == "exact":
            assert counted(reply) == counted(expected), (way, query)


@pytest.mark.parametrize("select", ["SELECT ?x", "SELECT DISTINCT ?x"])
@pytest.mark.parametrize("pattern", ["?x :owns [ a :Dog ]", "?x :owns+ []"])
@pytest.mark.parametrize("few_rows", [0, 2000])
def test_rows_that_the_index_lacks_are_kept(select, pattern, few_rows, monkeypatch):
    monkeypatch.setattr(basic, "_FEW_ROWS", few_rows)
    data = """:Owner rdfs:subClassOf [ owl:onProperty :owns ; owl:someValuesFrom :Dog ] .
              :ann a :Owner . :bob :owns :rex . :rex a :Dog ."""
    with endpoint(data, indexed=True) as known:
        for way, reply in replies(known, f"{select} {{ {pattern} }}"):
            assert reply == Reply(["ann", "bob"], "exact"), way


@pytest.mark.parametrize("seed", SEEDS)
def test_random_horn_ontologies(seed, monkeypatch):
    random = Random(seed)
    roles = [way + name for name in random_horn.PROPERTIES for way in ("", "^")]
    with endpoint(random_horn.turtle(random_horn.ontology(random)), indexed=True) as known:
        texts = (random_paths.query(random, roles).text for _ in range(5))
        for query in (text for text in texts if text.startswith("SELECT")):
            assert_every_way_agrees(known, query, random, monkeypatch)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_sroiq_ontologies(seed, monkeypatch):
    knowledge = random_sroiq.RandomKnowledge(random := Random(seed))
    drawing = random_questions.RandomQuestions(random, knowledge)
    text = "\n".join(map(syntax.turtle, knowledge.declarations + knowledge.axioms))
    with endpoint(text, indexed=True) as known:
        texts = (draw().text for draw in (*[drawing.draw] * 4, drawing.draw_join))
        for query in (text for text in texts if text.startswith("SELECT")):
            assert_every_way_agrees(known, query, random, monkeypatch)
