"""The LALR tables of ``sparql.lark``, built once and kept in the user's cache directory."""

from __future__ import annotations

import hashlib
import io
import logging
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import lark

_log = logging.getLogger(__name__)
_DIGEST_SIZE = hashlib.sha256().digest_size


@cache
def grammar() -> lark.Lark:
    text = Path(__file__).with_name("sparql.lark").read_text(encoding="utf-8")
    file = _cache_file(text)
    parser = _load(file) if file else None
    if parser is None:
        parser = lark.Lark(
            text, parser="lalr", lexer="basic", start=["query", "update"], maybe_placeholders=False
        )
        if file:
            _save(parser, file)
    return parser


def _cache_file(grammar_text: str) -> Path | None:
    """None unless the directory is the user's alone, because loading a pickle runs code."""
    key = hashlib.sha256(f"{grammar_text}{lark.__version__}{sys.version_info[:2]}".encode()).hexdigest()
    try:
        configured = Path(os.environ.get("XDG_CACHE_HOME", ""))
        directory = (configured if configured.is_absolute() else Path.home() / ".cache") / "owlbound"
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = directory.stat()
    except (OSError, RuntimeError) as error:
        _log.debug("No directory to cache the SPARQL grammar in: %s", error)
        return None
    if sys.platform != "win32" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        _log.debug("Not caching the SPARQL grammar: others can write to %s", directory)
        return None
    return directory / f"sparql-{key[:16]}.pickle"


def _load(file: Path) -> lark.Lark | None:
    try:
        content = file.read_bytes()
    except OSError as error:
        _log.debug("No cached SPARQL grammar: %s", error)
        return None
    digest, tables = content[:_DIGEST_SIZE], content[_DIGEST_SIZE:]
    if digest != hashlib.sha256(tables).digest():
        _log.debug("The cached SPARQL grammar is damaged: %s", file)
        return None
    return lark.Lark.load(io.BytesIO(tables))


def _save(parser: lark.Lark, file: Path) -> None:
    tables = io.BytesIO()
    parser.save(tables)
    try:
        # Renamed into place, since other processes may be starting at the same moment.
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            draft = Path(scratch, file.name)
            draft.write_bytes(hashlib.sha256(tables.getvalue()).digest() + tables.getvalue())
            draft.replace(file)
    except OSError as error:
        _log.debug("Could not cache the SPARQL grammar: %s", error)
