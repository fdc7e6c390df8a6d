"""A pattern that needs no reasoning and reads few triples is looked up in Oxigraph's index.

DuckDB has to scan, which takes some milliseconds however little it finds.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyoxigraph

from owlbound.endpoint.answering.engine import Statement
from owlbound.endpoint.answering.results import TSV, Result, Rows, serialise
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.sparql import tree
from owlbound.endpoint.sparql.writer import write_query
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.kb.summary import Summary
from owlbound.reasoning.query.estimates import cheapest_order
from owlbound.store.disk.oxigraph_index import graph_name, has_wrapped
from owlbound.store.formats.invalid_terms import term_fault
from owlbound.store.graphs import LOWER, UNION
from owlbound.store.nquads import named_node
from owlbound.store.respelt import stand_in
from owlbound.store.spellings import unwrapped, unwrapped_tsv, wrapped_forms

# DuckDB takes as long as this many look-ups to begin with, and one more for so many rows that it scans.
_FIXED_COST, _ROWS_PER_LOOK_UP = 1500, 200
_MOST_ORDERED = 32
_FEW_ROWS = 2000


def is_plain(query: tree.Query) -> bool:
    """Whether it is one basic graph pattern, and nothing is computed from its rows."""
    body = query.body
    plain = tree.Select(
        body.where, body.columns, body.distinct, body.reduced, limit=body.limit, offset=body.offset
    )
    if (
        body != plain
        or not isinstance(body.where, tree.Basic)
        or (query.form == "SELECT" and not body.columns)
    ):
        return False
    triples = (*body.where.triples, *query.template)
    terms = (term for each in triples for term in (each.subject, each.predicate, each.object))
    return (
        bool(body.where.triples)
        and not any(column.expression for column in body.columns or ())
        and all(isinstance(term, str) and (term[0] in "?_" or not term_fault(term)) for term in terms)
    )


def look_up(snapshot: Snapshot, query: tree.Query) -> Statement | None:
    """For a plain query whose certain rows are all in the index. None if DuckDB is quicker."""
    body = query.body
    assert isinstance(body.where, tree.Basic)
    is_short = query.form == "ASK" or (
        body.limit is not None and body.limit <= _FEW_ROWS and not body.distinct
    )
    if not (ordered := as_look_ups(snapshot.kb.summary, body.where, is_short)):
        return None
    forms = wrapped_forms(each.object for each in (*ordered.triples, *query.template))
    if any(stand_in(snapshot.kb.terms, literal) for literal in forms):
        return None
    index = snapshot.index()
    # Each further graph slows every look-up down.
    names = [UNION, LOWER] if snapshot.user_graphs else [LOWER]
    where = _in_fewest_graphs(index, replace(ordered, triples=_wrapped(ordered.triples, forms)), names)
    template = _wrapped(query.template, forms)
    text = write_query(replace(query, body=replace(body, where=where), template=template))
    may_be_wrapped = bool(forms) or has_wrapped(index)

    def run(_: Deadline) -> Result:
        found = index.query(text, named_graphs=list(map(graph_name, names)))
        if isinstance(found, pyoxigraph.QueryBoolean):
            return bool(found)
        if isinstance(found, pyoxigraph.QuerySolutions):
            return Rows(unwrapped_tsv(serialise(found, TSV))) if may_be_wrapped else found
        # Oxigraph repeats a triple that has a blank node.
        return dict.fromkeys(map(_unwrapped, found) if may_be_wrapped else found)

    return run


def _wrapped(triples: Sequence[tree.Triple], forms: Mapping[str, str]) -> tuple[tree.Triple, ...]:
    return tuple(replace(each, object=forms.get(each.object, each.object)) for each in triples)


def _unwrapped(triple: pyoxigraph.Triple) -> pyoxigraph.Triple:
    given = triple.object
    value = unwrapped(given)
    return triple if value is given else pyoxigraph.Triple(triple.subject, triple.predicate, value)


def as_look_ups(summary: Summary, basic: tree.Basic, is_short: bool = False) -> tree.Basic | None:
    """The pattern in its best order, if that reads few triples. With ``is_short``, its first rows will do."""
    triples = [(t.subject, t.predicate, t.object) for t in basic.triples if isinstance(t.predicate, str)]
    if not len(basic.triples) == len(triples) <= _MOST_ORDERED:
        return None
    order = cheapest_order(summary, triples)
    stops_early = is_short and len(triples) == 1 and len(set(triples[0])) == len(triples[0])
    if order.look_ups > _FIXED_COST + order.scanned / _ROWS_PER_LOOK_UP and not stops_early:
        return None
    # Each look-up is a group of its own, and groups cannot share a blank node.
    names = {
        term: tree.fresh_variable()
        for term in sorted({term for each in triples for term in each if term[0] == "_"})
    }
    ordered = (tree.Triple(*(names.get(term, term) for term in triples[place])) for place in order.places)
    return tree.Basic(tuple(ordered), look_in=((None,),) * len(triples))


def _in_fewest_graphs(index: pyoxigraph.Store, ordered: tree.Basic, named: Sequence[str]) -> tree.Basic:
    """Over the default graph and the named ones. Most classes are wholly asserted or wholly inferred."""

    def may_match(triple: tree.Triple, graph: str | None) -> bool:
        terms = (triple.subject, str(triple.predicate), triple.object)
        s, p, o = (named_node(term) if term[0] == "<" else None for term in terms)
        name = pyoxigraph.NamedNode(graph[1:-1]) if graph else pyoxigraph.DefaultGraph()
        return next(index.quads_for_pattern(s, p, o, name), None) is not None

    graphs = (tuple(graph for graph in (None, *named) if may_match(each, graph)) for each in ordered.triples)
    return replace(ordered, look_in=tuple(found or (None,) for found in graphs))
