"""One version of the data: a folder that is never changed once it is current, but for what is derived.

``tables.duckdb``  the numbered terms and quads, and the tables that reasoning made of them
``notes/``         what reasoning found that is not a table
``about.json``     prefixes, and a stamp of the code that reasoned
``oxigraph/``      the same quads and both bounds, for SPARQL; built from the tables whenever it is missing
"""

from __future__ import annotations

import io
import json
import os
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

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

    def write(
        self, db: Database, tables: Mapping[str, str], notes: Mapping[str, object], about: Mapping[str, Any]
    ) -> None:
        """``tables`` has each table's name, with the order in which to keep it."""
        file = self.path / "tables.duckdb"
        db.run(f"ATTACH {quoted(file)} AS written; SET preserve_insertion_order = true; BEGIN")
        for table, order in (ASSERTED_TABLES | dict(tables)).items():
            db.run(f"CREATE TABLE written.{table} AS SELECT * FROM {table} ORDER BY {order}")
        db.run("COMMIT; DETACH written; SET preserve_insertion_order = false")
        sync(file)
        (self.path / "notes").mkdir()
        for name, note in notes.items():
            self.write_note(name, note)
        write_atomically(self.path / "about.json", json.dumps(about).encode())

    def write_note(self, name: str, note: object) -> None:
        write_atomically(self.path / "notes" / name, pickle.dumps(note, protocol=5))

    def has_note(self, name: str) -> bool:
        return (self.path / "notes" / name).exists()

    def note_names(self) -> list[str]:
        return [name for name in os.listdir(self.path / "notes") if not name.endswith(".draft")]

    def note(self, name: str) -> Any:
        try:
            return _NoteReader(io.BytesIO((self.path / "notes" / name).read_bytes())).load()
        except (OSError, pickle.UnpicklingError, EOFError) as error:
            raise OwlboundError(f"the store is damaged: {self.path / 'notes' / name}: {error}") from error

    def attach(self, db: Database) -> Terms:
        """Show each table as a view. New terms last as long as the database."""
        self._open_tables(db)
        tables = db.column("SELECT table_name FROM duckdb_tables() WHERE database_name = 'stored'")
        views = [
            f"CREATE VIEW {table} AS SELECT * FROM stored.{table}" for table in tables if table != "term"
        ]
        db.run(
            f"""{"; ".join(views)}; CREATE TABLE new_term (id INTEGER, text VARCHAR);
                CREATE VIEW term AS SELECT * FROM stored.term UNION ALL SELECT * FROM new_term"""
        )
        return Terms(db, "new_term")

    def copy_asserted(self, db: Database) -> Terms:
        """Bring what the user gave into tables that can be changed."""
        self._open_tables(db)
        for table in ASSERTED_TABLES:
            db.replace(table, f"SELECT * FROM stored.{table}")
        db.run("DETACH stored")
        return Terms(db)

    def _open_tables(self, db: Database) -> None:
        try:
            db.run(f"ATTACH {quoted(self.path / 'tables.duckdb')} AS stored (READ_ONLY)")
        except duckdb.Error as error:
            raise OwlboundError(f"the store is damaged: {error}") from error
