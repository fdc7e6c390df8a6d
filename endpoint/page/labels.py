"""The labels of IRIs and blank nodes, in the reader's language."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from owlbound.reasoning.core.vocabulary import RDFS
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.store.database import LINES, quoted
from owlbound.store.terms import sql_is_literal

_SKOS, _OBO = "http://www.w3.org/2004/02/skos/core#", "http://www.geneontology.org/formats/oboInOwl#"
# Within one language, an earlier property wins.
LABELS = (
    RDFS.label,
    f"<{_SKOS}prefLabel>",
    "<http://schema.org/name>",
    "<https://schema.org/name>",
    "<http://xmlns.com/foaf/0.1/name>",
    "<http://purl.org/dc/terms/title>",
)
_TAG = '"@'
SYNONYMS = f"<{_SKOS}altLabel>", f"<{_OBO}hasExactSynonym>"


def numbers_of(kb: KnowledgeBase, properties: Iterable[str]) -> list[int]:
    """Of those that are in use."""
    return [kb.summary.numbers[name] for name in properties if name in kb.summary.numbers]


def local_name(iri: str) -> str:
    """An SQL expression for the last part of an IRI in N-Triples form."""
    return f"regexp_extract({iri}, '([^#/:]*)/?>$', 1)"


def language_rank(literal: str, languages: Sequence[str]) -> str:
    """An SQL expression. Each of the reader's languages goes before its dialects; then none, then English."""

    def has(tag: str) -> list[str]:
        main = tag.partition("-")[0]
        exact = (f"ends_with({literal}, {quoted(_TAG + each)})" for each in (tag, main))
        return [*exact, f"contains({literal}, {quoted(f'{_TAG}{main}-')})"]

    tests = [test for language in languages for test in has(language.lower())]
    tests += [f"""{literal}[-1] IN ('"', '>')""", *has("en"), "TRUE"]
    return f"CASE {' '.join(f'WHEN {test} THEN {rank}' for rank, test in enumerate(tests))} END"


def best_labels(kb: KnowledgeBase, subjects: str, languages: Sequence[str]) -> str:
    """A SELECT of ``id`` and ``label``, a literal in N-Triples form, from a SELECT of term numbers."""
    properties = numbers_of(kb, LABELS) or [0]
    order = f"{language_rank('text', languages)}, list_position({properties}, p), text"
    return f"""SELECT s AS id, arg_min(text, ({order})) AS label FROM quad JOIN term ON term.id = o
               WHERE p IN ({", ".join(map(str, properties))}) AND {sql_is_literal("o")} AND s IN ({subjects})
               GROUP BY s"""


def labels_of(kb: KnowledgeBase, terms: Iterable[str], languages: Sequence[str]) -> dict[str, str]:
    if not numbers_of(kb, LABELS):
        return {}
    labels = best_labels(kb, "SELECT id FROM given", languages)
    return dict(
        kb.db.rows(
            f"""WITH given AS MATERIALIZED (SELECT id, text FROM term WHERE text IN ({LINES}))
                SELECT text, label FROM given JOIN ({labels}) USING (id)""",
            ("\n".join(terms),),
        )
    )
