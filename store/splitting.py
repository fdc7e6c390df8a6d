"""Parses one large Turtle file on every core.

It is cut where a statement seems to end. A piece that begins at a statement, and parses to its end, proves
that the next piece begins at one too. Each is parsed with the latest prefixes known, and again if they
turn out to have changed before it.
"""

from __future__ import annotations

import os
import re
import uuid
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph

from owlbound.store.processes import parsing_pool

PIECE_BYTES = 2 << 20
_LONGEST_PIECE = 16  # times the usual size
# In N-Quads, " _:" inside a literal has a quote after it on its line.
_BLANK_NODE = re.compile(rb'^_:| _:(?=[^"\n]*+$)', re.MULTILINE)


class CannotSplit(Exception):
    """A cut fell inside a statement, or the file has an error. Parsing it whole tells which."""


@dataclass(frozen=True, slots=True)
class _Context:
    base: str | None
    prefixes: dict[str, str]


def write_in_pieces(chunks: Iterable[bytes], base: str | None, out: Path) -> dict[str, str]:
    """Writes N-Quads with fresh blank nodes, and returns the prefixes."""
    salt, pieces = f"b{uuid.uuid4().hex}x".encode(), _pieces(chunks)
    cores = os.cpu_count() or 1
    waiting: deque[tuple[bytes, _Context, Future[tuple[bytes, _Context]]]] = deque()
    with out.open("wb") as file, parsing_pool(cores) as pool:
        quads, context = _parsed(next(pieces), _Context(base, {}), salt)
        while True:
            while len(waiting) < 2 * cores and (piece := next(pieces, None)) is not None:
                waiting.append((piece, context, pool.submit(_parsed, piece, context, salt)))
            file.write(quads)
            if not waiting:
                return context.prefixes
            piece, assumed, result = waiting.popleft()
            quads, context = result.result() if assumed == context else _parsed(piece, context, salt)


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The first is short, as all others wait for its prefixes."""
    held, wanted = bytearray(), 0
    for chunk in chunks:
        held += chunk
        # A sentence in a comment or a long literal seldom has a space before its full stop.
        if len(held) >= wanted and (end := held.rfind(b" .\n") + 1 or held.rfind(b".\n")) > 0:
            yield bytes(held[: end + 2])
            del held[: end + 2]
            wanted = PIECE_BYTES
        elif len(held) > _LONGEST_PIECE * PIECE_BYTES:
            raise CannotSplit
    yield bytes(held)


def _parsed(piece: bytes, context: _Context, salt: bytes) -> tuple[bytes, _Context]:
    head = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in context.prefixes.items()).encode()
    parser = pyoxigraph.parse(head + piece, pyoxigraph.RdfFormat.TRIG, base_iri=context.base)
    try:
        quads = pyoxigraph.serialize(parser, format=pyoxigraph.RdfFormat.N_QUADS) or b""
    except SyntaxError as error:
        raise CannotSplit from error
    if b"_:" in piece:  # a label means one node in all pieces, and another in any other file
        quads = _BLANK_NODE.sub(rb"\g<0>" + salt, quads)
    return quads, _Context(parser.base_iri, parser.prefixes)
