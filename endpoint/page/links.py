"""The triples that a picture shows, each with how sure it is."""

from __future__ import annotations

from collections.abc import Sequence

from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.reasoning.pipeline.load import settings_of
from owlbound.store.graphs import DEFAULT_GRAPH

ASSERTED, INFERRED, POSSIBLE = "asserted", "inferred", "possible"
MOST_LINKS = 60

Link = tuple[str, str, str, str]  # one of the three, and the triple


def reasoned_over(snapshot: Snapshot) -> str:
    """A condition on the table ``quad``."""
    return f"g = {DEFAULT_GRAPH}" if settings_of(snapshot.version).separate_graphs else "TRUE"


def asserted_among(snapshot: Snapshot, triples: Sequence[Sequence[str]]) -> set[tuple[str, ...]]:
    numbers = snapshot.kb.terms.numbers(term for triple in triples for term in triple)
    known = {
        tuple(numbers[term] for term in triple): tuple(triple)
        for triple in triples
        if numbers.keys() >= set(triple)
    }
    with snapshot.db.scratch():
        wanted = snapshot.db.constant("s p o", known)
        found = snapshot.db.rows(f"SELECT s, p, o FROM quad SEMI JOIN ({wanted}) USING (s, p, o)")
    return {known[row] for row in found}
