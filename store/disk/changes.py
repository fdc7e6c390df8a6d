"""The rows that updates have added to a version's tables, or taken from them, since they were written.

A changed table is a view: the stored rows, less ``<table>_removed``, plus ``<table>_added``. Rows of numbers
are also held as arrays, since a statement costs a millisecond however little it does.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from owlbound.store.database import LINES, Database, Numbers
from owlbound.store.disk.checksums import unreadable
from owlbound.store.disk.stored_rows import StoredRows
from owlbound.store.errors import Damaged
from owlbound.store.rows import net

_WITH_TEXT = ("term", "typed_literal")  # (id, text); these only grow, and others may add to them
_MOST_LISTED = 5000


def _saved_rows(file: Path) -> dict[str, np.ndarray]:
    if not file.exists():
        return {}
    try:
        with file.open("rb") as source, np.lib.npyio.NpzFile(source) as saved:
            return {name: saved[name] for name in saved.files}
    except PermissionError:
        raise
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile) as error:
        raise Damaged(unreadable(file, error)) from error


class Changes:
    """For a database in which a version's tables are attached as ``stored``."""

    def __init__(self, db: Database, file: Path) -> None:
        self.db, self.stored = db, StoredRows(db)
        self.saved_in: Path | None = None  # the file that was written from the present state, if any
        self.tables = db.column("SELECT table_name FROM duckdb_tables() WHERE database_name = 'stored'")
        self._changed: set[str] = set()
        self._with_removals: set[str] = set()  # the views that pay for an anti-join
        self._rows: dict[str, Numbers] = {}  # an array is replaced, never changed
        db.run("; ".join(f"CREATE VIEW {table} AS SELECT * FROM stored.{table}" for table in self.tables))
        self.read(file)

    def read(self, file: Path) -> None:
        """Take the changes of this file in place of the present ones."""
        # Another table was made by reasoning that this version no longer has.
        saved = {name: rows for name, rows in _saved_rows(file).items() if _table_of(name) in self.tables}
        for table in _WITH_TEXT:
            if f"{table}_added" in saved or table in self._changed:
                self._set_texts(table, saved.pop(f"{table}_added", np.empty(0)).tobytes().decode())
        self.restore(saved)

    def _set_texts(self, table: str, lines: str) -> None:
        self.open(table)
        number, text = self.stored.columns(table)
        self.db.run(
            f"""CREATE OR REPLACE TABLE {table}_added AS
                SELECT split_part(line, chr(9), 1)::INTEGER AS {number}, split_part(line, chr(9), 2) AS {text}
                FROM ({LINES}) given(line) WHERE line <> ''""",
            (lines,),
        )

    @property
    def state(self) -> Mapping[str, Numbers]:
        """Of the tables of numbers, for ``restore``."""
        return dict(self._rows)

    def restore(self, state: Mapping[str, Numbers]) -> None:
        for name in self._rows.keys() | state.keys():
            self.open(_table_of(name))
            self._set(name, state[name] if name in state else self._rows[name][:0])

    def _set(self, name: str, rows: Numbers) -> None:
        db, table, old = self.db, _table_of(name), self._rows[name]
        if np.array_equal(old, rows):
            return
        if len(rows) - len(old) <= _MOST_LISTED and np.array_equal(old, rows[: len(old)]):
            # As one text for each column, they are read several times sooner than as VALUES.
            lists = (f"unnest('{column}'::INTEGER[])" for column in rows[len(old) :].T.tolist())
            db.append(name, f"SELECT {', '.join(lists)}")
        else:
            db.put(name, " ".join(self.stored.columns(table)), rows)
        self._rows[name] = rows
        if name == f"{table}_removed" and table not in self._with_removals:
            self._with_removals.add(table)
            db.run(self._view(table))

    def open(self, table: str) -> None:
        """Make the table one that can be changed."""
        if table in self._changed:
            return
        self._changed.add(table)
        names = [f"{table}_added"]
        if table not in _WITH_TEXT:
            names.append(f"{table}_removed")
            self._rows |= dict.fromkeys(names, np.empty((0, len(self.stored.columns(table))), np.int32))
        made = (f"CREATE TABLE {name} AS SELECT * FROM stored.{table} LIMIT 0" for name in names)
        self.db.run("; ".join([*made, self._view(table)]))

    def _view(self, table: str) -> str:
        kept = f"SELECT * FROM stored.{table}"
        if table in self._with_removals:
            kept += f" ANTI JOIN {table}_removed USING ({', '.join(self.stored.columns(table))})"
        return f"CREATE OR REPLACE VIEW {table} AS {kept} UNION ALL SELECT * FROM {table}_added"

    def drop_other_tables(self) -> None:
        """What users of the database have derived from its present state."""
        own = {*self.tables, *self._rows, *(f"{table}_added" for table in self._changed)}
        made = self.db.rows(
            """SELECT 'TABLE', table_name FROM duckdb_tables() WHERE database_name <> 'stored'
               UNION ALL SELECT 'VIEW', view_name FROM duckdb_views() WHERE NOT internal"""
        )
        if dropping := [f'DROP {kind} "{name}"' for kind, name in made if name not in own]:
            self.db.run("; ".join(dropping))

    def add(self, table: str, new_rows: str | Numbers) -> Numbers:
        """The rows, a SELECT or an array, must be distinct and not in the table. Returns them."""
        return self._move(table, new_rows, f"{table}_added", f"{table}_removed")

    def remove(self, table: str, old_rows: str | Numbers) -> Numbers:
        """The rows must be distinct, and in the table."""
        return self._move(table, old_rows, f"{table}_removed", f"{table}_added")

    def _move(self, table: str, rows: str | Numbers, into: str, opposite: str) -> Numbers:
        if isinstance(rows, str):
            select = f"SELECT {', '.join(self.stored.columns(table))} FROM ({rows})"
            rows = np.column_stack(self.db.arrays(select)).astype(np.int32, copy=False)
        if len(rows):
            self.open(table)
            new, left = net(rows, self._rows[opposite])
            self._set(opposite, left)
            self._set(into, np.concatenate([self._rows[into], new]))
        return rows

    def rows_with(
        self, table: str, column: str, numbers: Collection[int], other_than: int | None = None
    ) -> Numbers:
        """The rows that have one of the numbers in the column, and not ``other_than`` in the column p."""
        found = self.stored.rows_with(table, column, numbers, other_than)
        if table not in self._changed or not numbers:
            return found
        columns, wanted = self.stored.columns(table), list(numbers)

        def matching(rows: Numbers) -> Numbers:
            rows = rows[np.isin(rows[:, columns.index(column)], wanted)]
            return rows if other_than is None else rows[rows[:, columns.index("p")] != other_than]

        kept, _ = net(found, matching(self._rows[f"{table}_removed"]))
        return np.concatenate([kept, matching(self._rows[f"{table}_added"])])

    def size(self) -> int:
        counts = (f"(SELECT count(*) FROM {table}_added)" for table in _WITH_TEXT if table in self._changed)
        return int(self.db.value(f"SELECT {' + '.join(['0', *counts])}")) + sum(map(len, self._rows.values()))

    def to_bytes(self) -> bytes:
        arrays: dict[str, np.ndarray] = dict(self._rows)
        for table in self._changed.intersection(_WITH_TEXT):
            first, second = self.stored.columns(table)
            lines = self.db.value(
                f"SELECT string_agg({first} || chr(9) || {second}, chr(10)) FROM {table}_added"
            )
            arrays[f"{table}_added"] = np.frombuffer((lines or "").encode(), dtype=np.uint8)
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **{name: rows for name, rows in arrays.items() if len(rows)})
        return buffer.getvalue()


def _table_of(name: str) -> str:
    return name.rpartition("_")[0]
