"""SPARQL TSV as a table for people."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

from owlbound.reasoning.owl.vocabulary import OWL, RDF, RDFS, XSD

_WELL_KNOWN = {"rdf": RDF.iri, "rdfs": RDFS.iri, "owl": OWL.iri, "xsd": XSD.iri}
_FINAL_IRI = re.compile(r'<([^<>"]*)>\Z')  # the term itself, or a literal's datatype
_LOCAL_NAME = re.compile(r"(\w([\w.-]*[\w-])?)?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def as_table(tsv: str, prefixes: Mapping[str, str]) -> str:
    namespaces = sorted((_WELL_KNOWN | dict(prefixes)).items(), key=lambda entry: -len(entry[1]))
    header, *rows = ([_shown(term, namespaces) for term in line.split("\t")] for line in tsv.split("\n")[:-1])
    widths = [max(map(_width, column)) for column in zip(header, *rows, strict=True)]
    lines = [
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in (header, ["-" * width for width in widths], *rows)
    ]
    lines.append("1 row" if len(rows) == 1 else f"{len(rows):,} rows")
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _shown(term: str, namespaces: list[tuple[str, str]]) -> str:
    if found := _FINAL_IRI.search(term):
        for prefix, namespace in namespaces:
            if found[1].startswith(namespace) and _LOCAL_NAME.fullmatch(found[1], len(namespace)):
                term = f"{term[: found.start()]}{prefix}:{found[1].removeprefix(namespace)}"
                break
    # A terminal would obey them.
    return _CONTROL.sub(lambda control: f"\\u{ord(control[0]):04X}", term)


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)
