"""Finds things by their labels, their synonyms and their local names, for the search box and the editor."""

from __future__ import annotations

import re
from dataclasses import dataclass

from owlbound.endpoint.answering.request import Answer
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.page.labels import LABELS, SYNONYMS, labels_of, language_rank, local_name, numbers_of
from owlbound.endpoint.page.outcome import as_answer, prefixes_of
from owlbound.endpoint.page.tree import obsolete
from owlbound.endpoint.search.matching import SCORE_STEPS, matching_literals
from owlbound.endpoint.search.strings import MUST, Group, Phrase
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.store.database import no_rows, one_of, quoted, union_all
from owlbound.store.terms import sql_is_resource

MOST_FOUND = 40
_MOST_WORDS = 12
_SYNONYM_COST, _LOCAL_NAME_COST = 300, 200


@dataclass(frozen=True, slots=True)
class Sought:
    text: str
    languages: tuple[str, ...]
    namespace: str | None = None  # by default, that of the text's prefix if the store knows it


def find(snapshot: Snapshot, sought: Sought) -> Answer:
    """Classes and properties go before other things, and closer matches before others."""
    kb, prefixes = snapshot.kb, prefixes_of(snapshot)
    text, namespace = sought.text.strip(), sought.namespace
    prefix, colon, rest = text.partition(":")
    if whole := re.fullmatch(r"<?(\w+://\S*[#/])([^>\s]*)>?", text):
        namespace, text = whole[1], whole[2]
    elif namespace is None and colon and prefix in prefixes:
        namespace, text = prefixes[prefix], rest
    words = re.findall(r"[^\s!-/:-@\[-`{-~]+", text)[:_MOST_WORDS]
    with kb.db.scratch():
        matches = union_all([_by_label(kb, words, sought.languages), _by_local_name(words)])
        hits = kb.db.rows(
            f"""SELECT text, kind, literal FROM (
                    SELECT id, max(steps) AS steps, arg_max(literal, steps) AS literal,
                           CASE WHEN id IN (SELECT id FROM class) THEN 'class'
                                WHEN id IN (SELECT id FROM property) THEN 'property' ELSE '' END AS kind
                    FROM ({matches}) GROUP BY id) JOIN term USING (id)
                WHERE starts_with(text, {quoted("<" + (namespace or ""))})
                ORDER BY id IN ({obsolete(kb)}), kind = '', steps DESC, length(text), text
                LIMIT {MOST_FOUND + 1}"""
        )
    shown = hits[:MOST_FOUND]
    literals = kb.terms.texts(literal for _, _, literal in shown if literal)
    content = {
        "found": [
            {"iri": iri, "kind": kind, "matched": literals.get(literal)} for iri, kind, literal in shown
        ],
        "has_more": len(hits) > MOST_FOUND,
        "labels": labels_of(kb, (iri for iri, _, _ in shown), sought.languages),
        "prefixes": prefixes,
    }
    return as_answer(snapshot, content)


def _by_label(kb: KnowledgeBase, words: list[str], languages: tuple[str, ...]) -> str:
    """Every word must begin a word of the label."""
    labels, synonyms = numbers_of(kb, LABELS), numbers_of(kb, SYNONYMS)
    if not (words and labels + synonyms):
        return no_rows("id steps literal")
    is_naming = one_of("p", labels + synonyms)
    search = Group(tuple((MUST, Phrase(word, is_prefix=True)) for word in words))
    literals = matching_literals(kb.terms, search, None, among=f"SELECT o FROM quad WHERE {is_naming}")
    cost = f"({one_of('p', synonyms)})::INTEGER * {_SYNONYM_COST} + {language_rank('text', languages)}"
    return f"""SELECT s AS id, steps - ({cost}) AS steps, literal
               FROM quad JOIN ({literals}) ON literal = o JOIN term ON term.id = o WHERE {is_naming}"""


def _by_local_name(words: list[str]) -> str:
    """Every word must be somewhere in it. With no word, every class and property matches."""
    if not words:
        return "SELECT id, 0 AS steps, 0 AS literal FROM (SELECT id FROM class UNION SELECT id FROM property)"
    lowered = [quoted(word.lower()) for word in words]
    in_iri, in_name = (
        " AND ".join(f"contains({text}, {word})" for word in lowered) for text in ("iri", "name")
    )
    share = f"least({sum(map(len, words))} / length(name), 1)"
    closeness = f"0.8 * {share} + 0.2 * starts_with(name, {lowered[0]})::INTEGER"
    iris = f"SELECT id, lower(text) AS iri FROM term WHERE {sql_is_resource('id')}"
    names = f"SELECT id, {local_name('iri')} AS name FROM ({iris}) WHERE {in_iri}"
    return f"""SELECT id, ({SCORE_STEPS} * ({closeness}))::INTEGER - {_LOCAL_NAME_COST} AS steps, 0 AS literal
               FROM ({names}) WHERE {in_name}"""
