"""A small face for DuckDB: named tables made from plain SELECT statements."""

from __future__ import annotations

import errno
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import count, starmap
from pathlib import Path
from typing import Any, NewType

import duckdb
import numpy as np
from numpy.typing import NDArray

from owlbound.store.errors import Damaged

Numbers = NDArray[np.int32]
# SQL is composed as text. These say which part of a statement a text is, so that mypy can tell them apart.
Select = NewType("Select", str)
Condition = NewType("Condition", str)

Row = tuple[Any, ...]

# The lines of a parameter, as a table.
LINES = "SELECT unnest(string_split(?, chr(10))) AS text"
RANKED = "SELECT row_number() OVER (ORDER BY text) AS place, text FROM ({})"
_THREADS = "SELECT current_setting('threads')"
_FEW_ROWS = 50_000
_CORRUPT = re.compile(r"([\w ]+ Error: )*Corrupt database file")
AS_LINES = "FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\x01'"


def quoted(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


# What writing raises when the disk is full or failing.
DISK_ERRORS = (OSError, duckdb.IOException, duckdb.TransactionException)


def is_disk_full(error: Exception) -> bool:
    return any(os.strerror(number) in str(error) for number in (errno.ENOSPC, errno.EDQUOT))


def cause_of(error: Exception) -> str:
    """DuckDB's messages have many lines, and may name a full disk only in the last."""
    if is_disk_full(error):
        return "no space is left on the disk"
    return str(error).partition("\n")[0]


def one_of(column: str, numbers: Iterable[int]) -> Condition:
    """False for no numbers."""
    listed = ", ".join(map(str, sorted(numbers)))
    return Condition(f"{column} IN ({listed})" if listed else "FALSE")


def union_all(selects: Iterable[str]) -> Select:
    return Select(" UNION ALL ".join(f"({select})" for select in selects))


def no_rows(columns: str) -> Select:
    """A SELECT with the given integer columns that finds nothing."""
    return Select(f"SELECT {', '.join(f'0 AS {name}' for name in columns.split())} WHERE FALSE")


class Database:
    """An in-memory database that spills to a folder."""

    is_local = True  # whether whole tables may be brought into this process
    _has_one_thread = False

    def __init__(self, spill: Path | None = None, memory_limit: int | None = None) -> None:
        settings: dict[str, Any] = {
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "temp_directory": str(spill or ""),
        }
        if memory_limit:
            settings["memory_limit"] = f"{memory_limit}B"
        self.connection = duckdb.connect(config=settings)
        self.connection.execute("SET enable_progress_bar = false")
        self._serial = count()
        self._scratch: list[str] = []
        self._sharers = 1

    def beside(self) -> Database:
        """The same tables, for another thread."""
        other = copy(self)
        other.connection, other._scratch = self.connection.cursor(), []
        other.run(f"USE {self.value('SELECT current_database()')}")
        return other

    def share_cores(self, among: int) -> None:
        """Threads that wait for a core hold up their whole statement."""
        if among != self._sharers:
            self.run("RESET threads")
            self.run(f"SET threads = {max(1, self.value(_THREADS) // among)}")
            self._sharers = among

    def use_one_thread_while_small(self, rows: int) -> None:
        """``rows`` are there already. On small tables, waking threads takes longer than the work does."""
        if rows < _FEW_ROWS:
            self.run("SET threads = 1")
            self._has_one_thread = True

    def _rows_written(self, statement: str) -> int:
        rows = int(self.value(statement))
        if self._has_one_thread and rows >= _FEW_ROWS:
            self.run("RESET threads")
            self._has_one_thread = False
        return rows

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        """DuckDB checks each block that it reads, but its error has no class of its own and no path."""
        try:
            yield
        except duckdb.Error as error:
            if not _CORRUPT.match(str(error)):
                raise
            listed = "SELECT path FROM duckdb_databases() WHERE readonly AND path IS NOT NULL"
            files = [path for (path,) in self.connection.cursor().execute(listed).fetchall()]
            if not files:
                raise
            raise Damaged(f"{', '.join(files)} cannot be read ({cause_of(error)})") from error

    def run(self, statement: str, parameters: Sequence[object] = ()) -> None:
        with self._naming_damage():
            self.connection.execute(statement, parameters)

    def rows(self, select: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        with self._naming_damage():
            return self.connection.execute(select, parameters).fetchall()

    def column(self, select: str) -> list[Any]:
        return [row[0] for row in self.rows(select)]

    def arrays(self, select: str) -> list[Numbers]:
        with self._naming_damage():
            return [np.asarray(values) for values in self.connection.execute(select).fetchnumpy().values()]

    def value(self, select: str) -> Any:
        return self.rows(select)[0][0]

    def count(self, select: str) -> int:
        return int(self.value(f"SELECT count(*) FROM ({select}) counted"))

    def exists(self, select: str) -> bool:
        return bool(self.rows(f"SELECT 1 FROM ({select}) probed LIMIT 1"))

    def replace(self, table: str, select: str) -> int:
        """Make the table hold the rows of ``select``, which may read the table itself."""
        return self._rows_written(f"CREATE OR REPLACE TABLE {table} AS {select}")

    def append(self, table: str, select: str) -> int:
        return self._rows_written(f"INSERT INTO {table} {select}")

    def remove(self, table: str, condition: str) -> None:
        self.run(f"DELETE FROM {table} WHERE {condition}")

    def drop(self, *tables: str) -> None:
        self.run("; ".join(f"DROP TABLE IF EXISTS {table}" for table in tables))

    def put(self, table: str, columns: str, rows: Iterable[Sequence[int]] | Numbers) -> None:
        """Make a table of integers, with columns named by the words of ``columns``."""
        names = columns.split()
        matrix = np.asarray(rows if isinstance(rows, np.ndarray) else list(rows), dtype=np.int32)
        if not len(matrix):
            self.replace(table, no_rows(columns))
            return
        by_column = np.ascontiguousarray(matrix.reshape(-1, len(names)).T)
        self.connection.register("incoming", dict(zip(names, by_column, strict=True)))
        self.replace(table, "SELECT * FROM incoming")
        self.connection.unregister("incoming")

    def scratch_name(self) -> str:
        """A name for a table that lasts until the enclosing ``scratch()`` ends."""
        self._scratch.append(f"scratch_{next(self._serial)}")
        return self._scratch[-1]

    @property
    def has_scratch(self) -> bool:
        return bool(self._scratch)

    def keep(self, select: str) -> tuple[Select, int]:
        """Evaluate once: a SELECT on a scratch table with the rows, and their number."""
        table = self.scratch_name()
        return Select(f"SELECT * FROM {table}"), self.replace(table, select)

    def constant(self, columns: str, rows: Iterable[Sequence[int]] | Numbers) -> Select:
        """A SELECT of the given integers."""
        listed = rows if isinstance(rows, np.ndarray) else list(rows)
        if not len(listed):
            return no_rows(columns)
        if len(listed) <= 16:
            values = ", ".join(f"({', '.join(str(int(number)) for number in row)})" for row in listed)
            return Select(f"SELECT * FROM (VALUES {values}) listed({', '.join(columns.split())})")
        table = self.scratch_name()
        self.put(table, columns, listed)
        return Select(f"SELECT * FROM {table}")

    def mapped(self, select: str, function: Callable[..., Row | None], columns: dict[str, type]) -> str:
        """A SELECT of what the function makes of each row, unless that is None. A text has no tab."""
        made = [row for row in starmap(function, self.rows(select)) if row]
        if str not in columns.values():
            return self.constant(" ".join(columns), made)
        table = self.scratch_name()
        parts = (
            f"split_part(text, chr(9), {place})::{'INTEGER' if kind is int else 'VARCHAR'} AS {name}"
            for place, (name, kind) in enumerate(columns.items(), 1)
        )
        lines = "\n".join("\t".join(map(str, row)) for row in made)
        self.run(
            f"CREATE TABLE {table} AS SELECT {', '.join(parts)} FROM ({LINES}) WHERE text <> ''", (lines,)
        )
        return f"SELECT * FROM {table}"

    def ranked(self, select: str) -> str:
        """A SELECT of the column ``text``, with its ``place`` in sorted order."""
        return RANKED.format(select)

    def export(self, select: str, folder: Path, as_lines: bool = False) -> None:
        """To a new folder of Parquet files, or of files with a line for each row of one text."""
        kind = f"{AS_LINES}, FILE_EXTENSION 'nq'" if as_lines else "FORMAT parquet"
        self.run(f"COPY ({select}) TO {quoted(folder)} ({kind}, PER_THREAD_OUTPUT)")

    @contextmanager
    def scratch(self) -> Iterator[None]:
        outer, self._scratch = self._scratch, []
        try:
            yield
        finally:
            made, self._scratch = self._scratch, outer
            if made:
                self.drop(*made)

    @contextmanager
    def joins_as_written(self) -> Iterator[None]:
        """For rule joins, whose keys are so skewed that the optimiser's estimates mislead it."""
        self.run("SET disabled_optimizers = 'join_order'")
        try:
            yield
        finally:
            self.run("RESET disabled_optimizers")

    def close(self) -> None:
        self.connection.close()
