"""What became of each owl:imports. It is kept beside the triples, as the user must not see it among them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from owlbound.store.load import headers
from owlbound.store.load.headers import Triple
from owlbound.store.terms import Terms

IMPORT_ADVICE = "; with --ignore-missing-imports, the files that are loaded count as the whole ontology"


@dataclass(slots=True)
class Imports:
    """By the imported IRI, in angle brackets."""

    traces: dict[str, list[Triple]] = field(default_factory=dict)  # of the document that was loaded for it
    failures: dict[str, str] = field(default_factory=dict)
    ignores_missing: bool = False
    ignored: dict[str, str] = field(default_factory=dict)  # each with the reason why it is missing

    @classmethod
    def of(cls, about: Mapping[str, Any]) -> Imports:
        saved = about.get("imports", {})
        traces = {iri: [(s, p, o) for s, p, o in found] for iri, found in saved.get("traces", {}).items()}
        failures, ignored = (dict(saved.get(name, {})) for name in ("failures", "ignored"))
        return cls(traces, failures, bool(saved.get("ignores_missing")), ignored)

    def note_failure(self, iri: str, reason: str) -> None:
        self.failures[iri] = reason + IMPORT_ADVICE

    def note_document(self, iri: str, parts: Sequence[Path]) -> None:
        self.failures.pop(iri, None)
        self.traces[iri] = [trace for part in parts for trace in headers.traces_of(part)]

    def note_ignored(self, terms: Terms) -> None:
        """Once the quads are complete."""
        missing = _imported(terms, "quad") if self.ignores_missing else set()
        if missing:
            missing -= stored_ontologies(terms) | self.loaded(terms, "quad")
        self.ignored = {
            iri: self.failures.get(iri, "it is not loaded").removesuffix(IMPORT_ADVICE)
            for iri in sorted(missing)
        }

    def resolved(self, terms: Terms, table: str) -> set[str]:
        """The imports that cost no guarantee."""
        return _imported(terms, table) if self.ignores_missing else self.loaded(terms, table)

    def loaded(self, terms: Terms, table: str) -> set[str]:
        """An import stops counting once its document has been deleted from the table."""
        return {iri for iri, traces in self.traces.items() if not traces or _holds_any(terms, table, traces)}


def stored_ontologies(terms: Terms) -> set[str]:
    """Ontology IRIs and version IRIs."""
    numbers = terms.numbers([headers.TYPE, headers.ONTOLOGY, headers.VERSION_IRI])
    typed, ontology, version = (
        numbers.get(text, "NULL") for text in (headers.TYPE, headers.ONTOLOGY, headers.VERSION_IRI)
    )
    return set(
        terms.db.column(
            f"""SELECT text FROM term WHERE id IN (
                    SELECT s FROM quad WHERE (p = {typed} AND o = {ontology}) OR p = {version}
                    UNION SELECT o FROM quad WHERE p = {version})"""
        )
    )


def _imported(terms: Terms, table: str) -> set[str]:
    number = terms.numbers([headers.IMPORTS]).get(headers.IMPORTS)
    if number is None:
        return set()
    return set(
        terms.db.column(f"SELECT text FROM term WHERE id IN (SELECT o FROM {table} WHERE p = {number})")
    )


def _holds_any(terms: Terms, table: str, triples: list[Triple]) -> bool:
    numbers = terms.numbers({text for triple in triples for text in triple})
    tests = [
        f"(s = {numbers[s]} AND p = {numbers[p]} AND o = {numbers[o]})"
        for s, p, o in triples
        if numbers.keys() >= {s, p, o}
    ]
    return bool(tests) and terms.db.exists(f"SELECT 1 FROM {table} WHERE {' OR '.join(tests)}")
