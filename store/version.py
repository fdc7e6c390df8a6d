"""One version of the data: a folder that is never changed once it is current, but for what is derived.

``tables.duckdb``  the numbered terms and quads, and the tables that reasoning made of them
``changes.npz``    the rows that updates have added to those tables or removed, if any
``notes/``         what reasoning found that is not a table
``about.json``     prefixes, and a stamp of the code that reasoned
``oxigraph/``      the same quads and both bounds, for SPARQL; built from the tables whenever it is missing
"""

from __future__ import annotations

import errno
import io
import json
import os
import pickle
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

from owlbound.store.changes import Changes
from owlbound.store.database import Database, quoted
from owlbound.store.errors import OwlboundError
from owlbound.store.terms import Terms

ASSERTED_TABLES = {"term": "id", "quad": "g, p, s", "graph": "id"}
_SAFE_CLASSES = {"builtins.set", "builtins.frozenset", "builtins.list", "collections.defaultdict"}


class _NoteReader(pickle.Unpickler):
    """Builds records and nothing else, so a store from a stranger cannot run code."""

    def find_class(self, module: str, name: str) -> Any:
        if f"{module}.{name}" in _SAFE_CLASSES:
            return super().find_class(module, name)
        if module.startswith("owlbound.reasoning.") and name.isidentifier():
            found = super().find_class(module, name)
            is_record = hasattr(found, "__dataclass_fields__") or hasattr(found, "_fields")
            if isinstance(found, type) and found.__module__ == module and is_record:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} has no place in a store")


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def link_or_copy(source: Path | str, target: Path | str) -> None:
    """For a file that never changes."""
    try:
        os.link(source, target)
    except OSError as error:
        if error.errno not in (errno.EXDEV, errno.EPERM, errno.EMLINK, errno.ENOTSUP):
            raise
        shutil.copyfile(source, target)
        sync(Path(target))


def write_atomically(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.draft")
    draft.write_bytes(content)
    sync(draft)
    draft.replace(path)
    sync(path.parent)


@dataclass(frozen=True)
class Version:
    path: Path

    @property
    def index(self) -> Path:
        return self.path / "oxigraph"

    @cached_property
    def about(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.path / "about.json").read_bytes()))
        except (OSError, ValueError) as error:
            raise OwlboundError(f"the store is damaged: {self.path / 'about.json'}: {error}") from error

    @property
    def tables(self) -> Path:
        return self.path / "tables.duckdb"

    def seal(self, notes: Mapping[str, object], about: Mapping[str, Any]) -> None:
        """Once the tables have been written."""
        sync(self.tables)
        (self.path / "notes").mkdir()
        for name, note in notes.items():
            self.write_note(name, note)
        write_atomically(self.path / "about.json", json.dumps(about).encode())

    def write_after(
        self,
        parent: Version,
        changes: Changes,
        notes: Mapping[str, object],
        shared_notes: Iterable[str],
        about: Mapping[str, Any],
    ) -> None:
        """As a version that shares its parent's tables, and has changes on top."""
        (self.path / "notes").mkdir()
        for name in ("tables.duckdb", *(f"notes/{note}" for note in shared_notes)):
            link_or_copy(parent.path / name, self.path / name)
        write_atomically(self.path / "changes.npz", changes.to_bytes())
        for name, note in notes.items():
            self.write_note(name, note)
        write_atomically(self.path / "about.json", json.dumps(parent.about | dict(about)).encode())

    def write_note(self, name: str, note: object) -> None:
        write_atomically(self.path / "notes" / name, pickle.dumps(note, protocol=5))

    def has_note(self, name: str) -> bool:
        return (self.path / "notes" / name).exists()

    def note_names(self) -> list[str]:
        return [name for name in os.listdir(self.path / "notes") if not name.endswith(".draft")]

    def lasting_files(self) -> list[Path]:
        """All that cannot be derived on opening."""
        changes = ["changes.npz"] if (self.path / "changes.npz").exists() else []
        notes = (f"notes/{name}" for name in self.note_names())
        return [self.path / name for name in ("about.json", "tables.duckdb", *changes, *notes)]

    def note(self, name: str) -> Any:
        try:
            return _NoteReader(io.BytesIO((self.path / "notes" / name).read_bytes())).load()
        except (OSError, pickle.UnpicklingError, EOFError) as error:
            raise OwlboundError(f"the store is damaged: {self.path / 'notes' / name}: {error}") from error

    def open_tables(self, db: Database) -> Changes:
        """Show each table as a view."""
        try:
            db.run(f"ATTACH {quoted(self.tables)} AS stored (READ_ONLY)")
            return Changes(db, self.path / "changes.npz")
        except (duckdb.IOException, duckdb.SerializationException, zipfile.BadZipFile) as error:
            raise OwlboundError(f"the store is damaged: {error}") from error

    def attach(self, db: Database) -> Terms:
        """For reading. New terms last as long as the database."""
        self.open_tables(db).open("term")
        return Terms(db, "term_added")

    def copy_asserted(self, db: Database) -> Terms:
        self.open_tables(db)
        return begin_anew(db)


def begin_anew(db: Database) -> Terms:
    """Go on in an empty database, with what the user gave in tables that can be changed."""
    db.run("ATTACH ':memory:' AS anew")
    for table in ASSERTED_TABLES:
        db.replace(f"anew.{table}", f"SELECT * FROM {table}")
    db.run("USE anew; DETACH stored; DETACH memory")
    return Terms(db)
