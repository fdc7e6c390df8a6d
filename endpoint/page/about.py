"""What is known about one IRI, with what was asserted apart from what was inferred."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.page.labels import labels_of
from owlbound.endpoint.page.links import ASSERTED, INFERRED, POSSIBLE, Link, reasoned_over
from owlbound.endpoint.page.outcome import as_answer, prefixes_of
from owlbound.endpoint.page.statements import marking, names_in
from owlbound.reasoning.core.vocabulary import OWL, RDF, is_reserved
from owlbound.reasoning.kb import bound_graphs, triples
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.owl import signature
from owlbound.reasoning.owl.axioms import Axiom
from owlbound.reasoning.owl.manchester import render
from owlbound.reasoning.query.scope import Options, Scope

MOST_LISTED = 100
_LINKS_OF_A_KIND = 7


def about(snapshot: Snapshot, request: Request) -> Answer:
    """The request's text is the term. Each section has its first triples, and how many there are."""
    kb, term = snapshot.kb, request.text
    kb.refresh()
    scope, number = Scope(kb, Options()), kb.terms.numbers([term]).get(term, 0)
    asserted = f"SELECT DISTINCT p, s, o FROM quad WHERE {reasoned_over(snapshot)}"
    proved = triples.with_names(scope.proved_facts() or "SELECT * FROM gap WHERE FALSE")
    graphs_of = {
        ASSERTED: asserted,
        INFERRED: f"({bound_graphs.lower_graph(kb.summary)} UNION ALL ({proved})) EXCEPT ({asserted})",
        POSSIBLE: triples.with_names(f"SELECT * FROM ({scope.open_facts()}) WHERE {triples.VISIBLE}"),
    }
    sections: dict[str, Any] = {}
    with kb.db.scratch():
        for name, graph in graphs_of.items():
            own, size = kb.db.keep(f"SELECT s, p, o FROM ({graph}) WHERE s = {number} OR o = {number}")
            turn = f"row_number() OVER (PARTITION BY s = {number}, p ORDER BY s, o)"
            first = f"{own} ORDER BY {turn}, s <> {number}, p LIMIT {MOST_LISTED}"
            texts = kb.db.rows(f"SELECT s, p, o FROM ({bound_graphs.as_text(first)})")
            rows = sorted(texts, key=lambda row: (row[0] != term, row[1], row))
            sections[name] = {"triples": rows, "size": size}
    axioms, prefixes = kb.helper(_axioms_by_name).get(term, []), prefixes_of(snapshot)
    mark = marking(prefixes)
    statements = [render(axiom, mark) for axiom in axioms[:MOST_LISTED]]
    mentioned = {text for section in sections.values() for row in section["triples"] for text in row}
    content = {
        "sections": sections,
        "links": _neighbours(term, sections),
        "axioms": statements,
        "all_axioms": len(axioms),
        "is_inconsistent": kb.consistency == INCONSISTENT,
        "labels": labels_of(kb, mentioned | names_in(statements), request.languages),
        "prefixes": prefixes,
    }
    return as_answer(snapshot, content)


def _axioms_by_name(kb: KnowledgeBase) -> dict[str, list[Axiom]]:
    found = defaultdict(list)
    for axiom in kb.ontology.axioms:
        for name in {name for _, name in signature.names(axiom)}:
            found[name].append(axiom)
    return found


def _neighbours(term: str, sections: Mapping[str, Any]) -> list[Link]:
    """A few of each kind, and one for every property before a second for any."""
    links: list[Link] = []
    for kind, section in sections.items():
        seen, turns = Counter[tuple[bool, str]](), []
        for s, p, o in filter(lambda triple: _is_worth_drawing(term, *triple), section["triples"]):
            seen[s == term, p] += 1
            turns.append((seen[s == term, p], s != term, p, s, o))
        first = sorted(sorted(turns)[:_LINKS_OF_A_KIND], key=lambda turn: turn[1:])
        links += ((kind, s, p, o) for _, _, p, s, o in first)
    return links


def _is_worth_drawing(term: str, s: str, p: str, o: str) -> bool:
    """No literal, no declaration, and no part of the RDF form of an axiom."""
    other = o if s == term else s
    is_syntax = other[0] == "_" and is_reserved(p) and (p != RDF.type or s == term)
    return other[0] != '"' and not is_syntax and not (p == RDF.type and is_reserved(o)) and other != OWL.Thing
