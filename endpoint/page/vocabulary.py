"""The classes and properties of a store, each with the number of its facts in both bounds."""

from __future__ import annotations

from typing import Any

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.page.labels import labels_of
from owlbound.endpoint.page.links import reasoned_over
from owlbound.endpoint.page.outcome import as_answer, prefixes_of
from owlbound.reasoning.core.ids import NOTHING, PREDICATE_ID, THING
from owlbound.reasoning.core.vocabulary import is_reserved
from owlbound.reasoning.kb import triples
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.query.scope import Options, Scope

MOST_LISTED = 2000


def vocabulary(snapshot: Snapshot, request: Request) -> Answer:
    """Those whose IRI holds the request's text, the most used first."""
    kb, summary = snapshot.kb, snapshot.kb.summary
    kb.refresh()
    graphs = reasoned_over(snapshot)
    asserted = dict(
        kb.db.rows(f"SELECT {PREDICATE_ID}, count(DISTINCT (s, o)) FROM quad WHERE {graphs} GROUP BY 1")
    )
    visible = f"SELECT * FROM lower WHERE {triples.VISIBLE}"
    lower = _counts(kb, f"{triples.with_spellings(visible)} UNION ALL SELECT * FROM plain")
    gap = (
        _counts(kb, f"SELECT * FROM ({kb.upper.gap()}) WHERE {triples.VISIBLE}")
        if kb.upper.gap_is_stored
        else None
    )
    scope = Scope(kb, Options())

    def entry(predicate_id: int) -> dict[str, Any]:
        is_bounded = gap is not None and scope.is_bounded(frozenset({predicate_id}))
        return {
            "iri": kb.names[abs(predicate_id)],
            "asserted": asserted.get(predicate_id, 0),
            "lower": lower.get(predicate_id, 0),
            "upper": lower.get(predicate_id, 0) + (gap or {}).get(predicate_id, 0) if is_bounded else None,
            "is_empty": -predicate_id in summary.unsatisfiable,
            "has_unnamed": predicate_id in summary.forest_predicates,
        }

    content: dict[str, Any] = {"prefixes": prefixes_of(snapshot)}
    for kind, predicate_ids in (
        ("classes", [-c for c in summary.classes - {THING, NOTHING}]),
        ("properties", summary.properties),
    ):
        names = ((predicate_id, kb.names[abs(predicate_id)]) for predicate_id in predicate_ids)
        matching = [
            predicate_id
            for predicate_id, name in names
            if not is_reserved(name) and request.text.lower() in name.lower()
        ]
        matching.sort(
            key=lambda predicate_id: (
                -predicate_id not in summary.unsatisfiable,
                -lower.get(predicate_id, 0),
                kb.names[abs(predicate_id)],
            )
        )
        content[kind], content[f"all_{kind}"] = list(map(entry, matching[:MOST_LISTED])), len(matching)
    listed = (each["iri"] for each in content["classes"] + content["properties"])
    content["labels"] = labels_of(kb, listed, request.languages)
    return as_answer(snapshot, content)


def _counts(kb: KnowledgeBase, facts: str) -> dict[int, int]:
    return dict(kb.db.rows(triples.count_with_names(facts, by=PREDICATE_ID)))
