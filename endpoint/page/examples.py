"""The example queries of the page: those of ``--examples``, or else some that suit the store."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from owlbound.endpoint.shortening import shortener
from owlbound.store.errors import OwlboundError
from owlbound.store.formats.encodings import read_text
from owlbound.store.nquads import read_term

_CLASSES_CHARTED = 8


@dataclass(frozen=True, slots=True)
class Example:
    title: str
    query: str


def read_examples(folder: Path) -> tuple[Example, ...]:
    """A query's title is its first line, if that is a comment."""
    examples = []
    for path in sorted(folder.glob("*.rq")):
        text = read_text(path)
        first, _, rest = text.partition("\n")
        examples.append(
            Example(first.lstrip("# "), rest) if first.startswith("#") else Example(path.stem, text)
        )
    if not examples:
        raise OwlboundError(f"{folder}: no .rq files in this folder (--examples)")
    return tuple(examples)


def suggested(vocabulary: Mapping[str, Any]) -> list[Example]:
    prefixes, classes = vocabulary["prefixes"], vocabulary["classes"]
    short = shortener(prefixes)

    def in_words(iri: str) -> str:
        label = vocabulary["labels"].get(iri)
        return read_term(label).value if label else re.split("[#/:]", iri[1:-1].rstrip("/"))[-1]

    def example(title: str, comment: str, query: str, *iris: str) -> Example:
        names = list(map(short, iris))
        used = sorted({name.partition(":")[0] for name in names if name[0] != "<"})
        prologue = "".join(f"PREFIX {prefix}: <{prefixes[prefix]}>\n" for prefix in used)
        text = f"# {comment}\n{prologue}{query.format(*names, all=' '.join(names))}\n"
        return Example(title.format(*map(in_words, iris)), text)

    found = []
    if open_classes := [each["iri"] for each in classes if (each["upper"] or 0) > each["lower"]][:3]:
        query = "SELECT ?thing ?class WHERE {{\n  VALUES ?class {{ {all} }}\n  ?thing a ?class\n}}"
        comment = "The stored bounds differ on these classes, so the rows between them are checked."
        found.append(example("Sure, or only possible?", comment, query, *open_classes))
    if used := [each["iri"] for each in classes if each["lower"]][:_CLASSES_CHARTED]:
        query = "SELECT ?thing WHERE {{ ?thing a {0} }}"
        found.append(
            example("Every {0}", "The members that were stated, and those that follow.", query, used[0])
        )
        query = (
            "SELECT ?class (COUNT(?thing) AS ?members) WHERE {{\n"
            "  VALUES ?class {{ {all} }}\n  ?thing a ?class\n}}\n"
            "GROUP BY ?class ORDER BY DESC(?members)"
        )
        found.append(example("The largest classes", "Labels with numbers get a chart.", query, *used))
    if unnamed := [each["iri"] for each in vocabulary["properties"] if each["has_unnamed"]]:
        comment = "[] may be something that must exist, though the data has no name for it."
        found.append(
            example(
                "What has some {0}?", comment, "SELECT DISTINCT ?thing WHERE {{ ?thing {0} [] }}", unnamed[0]
            )
        )
    return [*found, Example("A hundred triples", "SELECT * WHERE { ?subject ?property ?object } LIMIT 100\n")]
