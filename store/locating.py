"""Where in a file the trouble is, when pyoxigraph does not say. Slow, and only run after a failure."""

import re
from collections.abc import Iterable, Iterator
from typing import IO, cast

import pyoxigraph

from owlbound.store.decoding import ChunkReader
from owlbound.store.sniffing import Syntax
from owlbound.store.xmlreading import Place

# A piece ends where a token may, so that the parser can act on it without asking for the next.
_PIECE = re.compile(r"[^\n,{}\[\]]*[\n,{}\[\]]|[^\n,{}\[\]]+")
_REMOTE_CONTEXT = re.compile(r'"@(?:context|import)"\s*:\s*(?:\[\s*(?:\{[^{}]*\}\s*,\s*)*)?"')


def small_pieces(chunks: Iterable[bytes]) -> Iterator[tuple[str, Place]]:
    line, column = 1, 1
    for chunk in chunks:
        for piece in _PIECE.findall(chunk.decode()):
            indent = len(piece) - len(piece.lstrip(" \t"))
            yield piece, (line, column + indent)
            line, column = (line + 1, 1) if piece.endswith("\n") else (line, column + len(piece))


def first_trouble(pieces: Iterable[tuple[str, Place]], syntax: Syntax, base: str | None) -> Place:
    """How far the parser has read when it fails, or gives a term that only RDF 1.2 has."""
    reached = (1, 1)

    def feed() -> Iterator[bytes]:
        nonlocal reached
        for piece, place in pieces:
            if not piece.isspace():
                reached = place
            yield piece.encode()

    reader = cast(IO[bytes], ChunkReader(feed()))
    try:
        for quad in pyoxigraph.parse(
            reader, pyoxigraph.RdfFormat.from_media_type(syntax.value), base_iri=base
        ):
            if isinstance(quad.object, pyoxigraph.Triple) or getattr(quad.object, "direction", None):
                break
    except SyntaxError:
        return reached
    return reached


def remote_context(chunks: Iterable[bytes]) -> Place | None:
    text = b"".join(chunks).decode()
    found = _REMOTE_CONTEXT.search(text)
    if found is None:
        return None
    at = found.end() - 1
    return text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
