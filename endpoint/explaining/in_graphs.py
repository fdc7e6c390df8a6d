"""Explanations with ``graphs=entailed``, where the graphs after FROM take the store's place."""

from __future__ import annotations

from dataclasses import replace

from owlbound.endpoint.answering.entailed_graphs import merge_of
from owlbound.endpoint.answering.request import ENTAILED, Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.explaining.explanation import explain
from owlbound.endpoint.shortening import Naming, shortener
from owlbound.endpoint.sparql import tree, walk
from owlbound.endpoint.sparql.parser import parse_query
from owlbound.endpoint.sparql.writer import write_query
from owlbound.reasoning.core.budget import Deadline
from owlbound.store.errors import OwlboundError
from owlbound.store.graphs import BOUNDS


def explain_in_graphs(snapshot: Snapshot, request: Request, naming: Naming = shortener) -> Answer:
    if request.graphs != ENTAILED:
        return explain(snapshot, request, naming)
    deadline = Deadline(request.timeout - request.waited)
    text, dataset = request.text, request.dataset
    if text.strip():
        query = parse_query(text, source=request.source, base=request.base, max_depth=request.max_depth)
        if any(isinstance(node, tree.Graph) for node in walk.walk(query)):
            raise OwlboundError("a query with GRAPH cannot be explained; name the graph with FROM instead")
        if query.dataset:
            prefixes = "".join(f"PREFIX {prefix}: <{iri}> " for prefix, iri in query.prefixes.items())
            text, dataset = prefixes + write_query(replace(query, dataset=None)), dataset or query.dataset
    if dataset is None:
        return explain(snapshot, request, naming)
    if not set(BOUNDS).isdisjoint(dataset.default):
        raise OwlboundError("a query over a bound cannot be explained")
    with merge_of(snapshot, dataset, deadline) as merge:
        waited = request.timeout - deadline.left
        return explain(merge, replace(request, text=text, dataset=None, waited=waited), naming)
