"""Trees that no parser would make must keep their meaning too."""

import random
from collections import Counter

import pyoxigraph as ox
import pytest

from owlbound.endpoint.sparql.parser import parse_query, parse_update
from owlbound.endpoint.sparql.tree import (
    Basic,
    Bind,
    Call,
    Column,
    Dataset,
    Filter,
    Join,
    LeftJoin,
    Minus,
    Query,
    Select,
    Triple,
    Union,
    Values,
)
from owlbound.endpoint.sparql.walk import in_scope
from owlbound.endpoint.sparql.writer import write_query, write_update
from support import w3c

EDGES = [("<x:1>", "<x:2>"), ("<x:2>", "<x:3>"), ("<x:1>", "<x:3>")]
VARIABLES = ["?a", "?b", "?c", "?d"]


@pytest.fixture
def store():
    store = ox.Store()
    store.load("".join(f"{start} <x:p> {end} .\n" for start, end in EDGES), ox.RdfFormat.N_TRIPLES)
    return store


def answer(store, query):
    return w3c.from_oxigraph(store.query(write_query(query)))


def random_pattern(generator, depth):
    first, second = generator.sample(VARIABLES, 2)
    if depth == 0:
        edge = Basic((Triple(first, "<x:p>", second),))
        values = Values((first,), (("<x:1>",), (None,)))
        return generator.choice([edge] * 6 + [values, values, Basic(), Values((), ((), ())), Union(())])
    left, right = (random_pattern(generator, generator.randrange(depth)) for _ in range(2))
    bound = Call("BOUND", (first,))
    condition = generator.choice([bound, Call("!", (bound,))])
    return generator.choice(
        [
            Join(left, right),
            Join(right, left),
            LeftJoin(left, right),
            LeftJoin(left, right, condition),
            Minus(left, right),
            Union((left, right)),
            Filter(left, condition),
            Select(left, (Column(first), Column(second))),
            left if first in in_scope(left) else Bind(left, first, second),
        ]
    )


def holds(condition, row):
    if condition is None:
        return True
    (argument,) = condition.arguments
    return argument in row if condition.function == "BOUND" else not holds(argument, row)


def compatible(row, other):
    return all(row[name] == other[name] for name in row.keys() & other.keys())


def evaluate(pattern):
    """The algebra by its definitions."""
    match pattern:
        case Basic(()):
            return [{}]
        case Basic((triple,)):
            return [{triple.subject: start, triple.object: end} for start, end in EDGES]
        case Values(names, rows):
            return [{name: cell for name, cell in zip(names, row, strict=True) if cell} for row in rows]
        case Union(branches):
            return [row for branch in branches for row in evaluate(branch)]
        case Filter(inner, condition):
            return [row for row in evaluate(inner) if holds(condition, row)]
        case Bind(inner, name, source):
            return [row | {name: row[source]} if source in row else row for row in evaluate(inner)]
        case Select(inner, columns):
            return [{name: row[name] for name in row if Column(name) in columns} for row in evaluate(inner)]
    results, others = [], evaluate(pattern.right)
    for row in evaluate(pattern.left):
        partners = [other for other in others if compatible(row, other)]
        if isinstance(pattern, Join):
            results += [row | other for other in partners]
        elif isinstance(pattern, LeftJoin):
            results += [row | other for other in partners if holds(pattern.condition, row | other)] or [row]
        elif not any(row.keys() & other.keys() for other in partners):
            results.append(row)
    return results


def bag(rows):
    return Counter(tuple(sorted((name.lstrip("?"), term) for name, term in row.items())) for row in rows)


def test_random_trees_keep_their_meaning(store):
    for seed in range(3000):
        query = Query("SELECT", Select(random_pattern(random.Random(seed), 4)))
        text, expected = write_query(query), bag(evaluate(query.body.where))
        assert bag(evaluate(parse_query(text).body.where)) == expected, f"seed {seed}: {text}"
        assert Counter(answer(store, query).rows) == expected, f"seed {seed}: {text}"


def test_a_blank_node_is_local_to_its_basic_pattern(store):
    basic = Basic((Triple("?a", "<x:p>", "_:b"),))
    assert len(answer(store, Query("SELECT", Select(Join(basic, basic)))).rows) == 5


def test_empty_things_stay_empty(store):
    edges = Basic((Triple("?a", "<x:p>", "?b"),))
    assert answer(store, Query("SELECT", Select(edges, (), distinct=True))).rows == ((),)
    assert answer(store, Query("ASK", Select(edges), Dataset())) is False
    assert answer(store, Query("DESCRIBE", Select(edges))).rows == ()


@pytest.mark.parametrize(
    ("text", "equivalent"),
    [
        ("SELECT (COUNT(*) AS ?n) (?n + 1 AS ?m) { ?s ?p ?o }", "SELECT (3 AS ?n) (4 AS ?m) {}"),
        ("SELECT ?k { ?s ?p ?o } GROUP BY (?s AS ?k)", "SELECT * { VALUES ?k { <x:1> <x:2> } }"),
        ("ASK { ?s ?p ?o } GROUP BY ?s HAVING (COUNT(*) = 2)", "ASK {}"),
        ("ASK { ?s ?p ?o } HAVING (COUNT(*) = 2)", "ASK { FILTER(false) }"),
        (
            "CONSTRUCT { ?s a ?s } { ?s ?p ?o } GROUP BY ?s ORDER BY COUNT(*) LIMIT 1",
            "CONSTRUCT { <x:2> a <x:2> } {}",
        ),
        ("CONSTRUCT WHERE { <x:2> ?p [] }", "CONSTRUCT { <x:2> <x:p> [] } {}"),
        ("SELECT ?s ?s { ?s !() ?o } LIMIT 99999999999999999999999", "SELECT ?s { ?s ?p ?o }"),
        ("ASK { _:b ?p ?o FILTER EXISTS { ?s ?p ?o } _:b ?q ?r }", "ASK {}"),
        ("BASE <x:/a> SELECT (IRI('b') AS ?i) {}", "SELECT (<x:/b> AS ?i) {}"),
    ],
)
def test_valid_queries_that_need_restating(store, text, equivalent):
    assert (
        w3c.difference(w3c.from_oxigraph(store.query(equivalent)), answer(store, parse_query(text))) is None
    )


def test_each_operation_keeps_its_base():
    insert = "INSERT { ?i a ?i } WHERE { BIND(IRI('i') AS ?i) }"
    store = ox.Store()
    store.update(write_update(parse_update(f"BASE <x:/a/> DELETE WHERE {{}} ; BASE <x:/b/> {insert}")))
    assert {quad.subject.value for quad in store} == {"x:/b/i"}
    update = parse_update(f"BASE <x:/a/> {insert} ; BASE <x:/b/> {insert}")
    assert parse_update(write_update(update)) == update
