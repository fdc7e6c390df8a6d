"""An explanation for the page, with the labels of its names."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.explaining.in_graphs import explain_in_graphs
from owlbound.endpoint.page.labels import labels_of
from owlbound.endpoint.page.outcome import as_answer, prefixes_of
from owlbound.endpoint.page.statements import marking, names_in
from owlbound.endpoint.sparql import tree
from owlbound.endpoint.sparql.parser import parse_query


def why(snapshot: Snapshot, request: Request) -> Answer:
    prefixes = prefixes_of(snapshot)

    def naming(in_force: Mapping[str, str]) -> Callable[[str], str]:
        prefixes.update(in_force)
        return marking(prefixes)

    content = json.loads(explain_in_graphs(snapshot, request, naming).body)
    content["claim"] = content["claim"] or _asked_triples(request, marking(prefixes))
    labels = labels_of(snapshot.kb, names_in(content), request.languages)
    return as_answer(snapshot, content | {"labels": labels, "prefixes": prefixes})


def _asked_triples(request: Request, name: Callable[[str], str]) -> list[str]:
    """Those of an ASK that has nothing else, as the tree's links do."""
    if not request.text.strip():
        return []
    query = parse_query(request.text, base=request.base, max_depth=request.max_depth)
    if query.form != "ASK" or not isinstance(query.body.where, tree.Basic):
        return []
    triples = [(each.subject, each.predicate, each.object) for each in query.body.where.triples]
    is_ground = all(isinstance(term, str) and term[0] in '<"' for triple in triples for term in triple)
    return [" ".join(name(str(term)) for term in triple) for triple in triples] if is_ground else []
