"""Axioms as text in which the page can still find each name, to show it as a link with its label."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from owlbound.endpoint.shortening import shortener

_MARK = "\x1f"  # on both sides of a name; a term never has a control character unescaped


def marking(prefixes: Mapping[str, str]) -> Callable[[str], str]:
    short = shortener(prefixes)
    return lambda term: f"{_MARK}{term}{_MARK}" if term[0] in "<_" and _MARK not in term else short(term)


def pieces_of(statement: str) -> list[str]:
    """Plain text and names by turns, beginning with text."""
    return statement.split(_MARK)


def names_in(content: object) -> set[str]:
    """In all strings of a JSON value."""
    if isinstance(content, str):
        return set(pieces_of(content)[1::2])
    parts = content.values() if isinstance(content, dict) else content if isinstance(content, list) else ()
    return set[str]().union(*map(names_in, parts))
