"""SPARQL TSV as a table for people."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping

from owlbound.endpoint.shortening import shortener


def as_table(tsv: str, prefixes: Mapping[str, str]) -> str:
    short = shortener(prefixes)
    header, *rows = (list(map(short, line.split("\t"))) for line in tsv.split("\n")[:-1])
    widths = [max(map(_width, column)) for column in zip(header, *rows, strict=True)]
    lines = [
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in (header, ["-" * width for width in widths], *rows)
    ]
    lines.append("1 row" if len(rows) == 1 else f"{len(rows):,} rows")
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)
