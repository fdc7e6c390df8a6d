"""Results and explanations as plain text, for a terminal or a Python prompt."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.shortening import shortener

_PROMISES = {
    modes.EXACT: "these are all the answers, and each is certain",
    modes.SOUND: "every row is certain; some may be missing",
    modes.COMPLETE: "no certain answer is missing; some rows may not be certain",
    modes.NONE: "rows may be missing, and rows may not be certain",
}


def promise_of(found: Answer, request: Request) -> str:
    if found.consistency == "inconsistent" and request.repair == modes.IAR:
        meaning = f"over the facts that are in no conflict: {_PROMISES[found.guarantee]}"
    elif found.consistency == "inconsistent":
        meaning = "the data is inconsistent; `owlbound check` says why"
    elif request.answers == modes.ASSERTED:
        meaning = "over the asserted triples, with no reasoning"
    else:
        meaning = _PROMISES[found.guarantee]
        if found.consistency != "consistent" and found.guarantee != modes.NONE:
            meaning += ", provided that the data is consistent"
    return meaning


def guarantee_lines(found: Answer, promise: str) -> list[str]:
    return [f"Guarantee: {found.guarantee} ({promise})", *(f"Reason: {each}" for each in found.reasons)]


def explanation_as_text(body: Mapping[str, Any]) -> str:
    lines = [
        f"{body['status'].capitalize()}. {body['message']}",
        *(f"  {reason['text']}" for reason in body["reasons"]),
    ]
    if body["minimal"] is False:
        lines.append("Some of these may not be needed: not every smaller set could be checked.")
    for each in body["model"] or ():
        statements = [(f"Type {entry['class']}", entry["certain"]) for entry in each["classes"]]
        statements += [(f"{entry['property']} {entry['to']}", entry["certain"]) for entry in each["links"]]
        lines += [
            f"  {each['individual']}",
            *(f"    {text}{'' if is_certain else '  (in this model)'}" for text, is_certain in statements),
        ]
    return "\n".join(lines)


def as_table(tsv: str, prefixes: Mapping[str, str]) -> str:
    short = shortener(prefixes)
    header, *rows = (list(map(short, line.split("\t"))) for line in tsv.split("\n")[:-1])
    lines = [*aligned(header, rows), "1 row" if len(rows) == 1 else f"{len(rows):,} rows"]
    return "".join(f"{line}\n" for line in lines)


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(header, *rows, strict=True)]
    lines = (
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in (header, ["-" * width for width in widths], *rows)
    )
    return [line.rstrip() for line in lines]


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)
