"""Look-ups in the tables of ``tables.duckdb``. Each takes a scan, but its result holds for many versions."""

from __future__ import annotations

import sys
from collections.abc import Collection
from functools import cached_property

import numpy as np

from owlbound.store.database import LINES, Database, Numbers, one_of

_MOST_ROWS, _MOST_KEYS, _MOST_CHARACTERS = 1_000_000, 50_000, 4_000_000  # that are remembered
_FEW = 3  # DuckDB tests for one value several times sooner than for a list


def _selecting(select: str, column: str, numbers: Collection[int]) -> str:
    """``select`` ends with WHERE or AND."""
    if len(numbers) > _FEW:
        return f"{select} {one_of(column, numbers)}"
    return " UNION ALL ".join(f"{select} {column} = {number}" for number in numbers)


class StoredRows:
    """For a database in which a version's tables are attached as ``stored``."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._columns: dict[str, list[str]] = {}
        self._rows: dict[tuple[str, str, int | None, int], Numbers] = {}
        self._unused_numbers: dict[tuple[str, str], range] = {}
        self._numbers: dict[str, int | None] = {}
        self._texts: dict[int, str | None] = {}
        self._row_count = self._characters = 0

    def columns(self, table: str) -> list[str]:
        if table not in self._columns:
            self._columns[table] = self._db.connection.table(f"stored.{table}").columns
        return self._columns[table]

    @cached_property
    def last_term(self) -> int:
        return int(self._db.value("SELECT max(id) FROM stored.term"))

    def rows_with(self, table: str, column: str, numbers: Collection[int], other_than: int | None) -> Numbers:
        if self._row_count > _MOST_ROWS or len(self._rows) > _MOST_KEYS:
            self._rows, self._row_count = {}, 0
        kind, columns = (table, column, other_than), self.columns(table)
        if any(number > self.last_term for number in numbers):
            unused = self._unused(table, column)
            numbers = [number for number in numbers if number not in unused]
        if missing := [number for number in numbers if (*kind, number) not in self._rows]:
            select = f"FROM stored.{table} WHERE {'' if other_than is None else f'p <> {other_than} AND'}"
            rows = np.column_stack(self._db.arrays(_selecting(select, column, missing)))
            rows = rows[np.argsort(rows[:, columns.index(column)])]
            keys = rows[:, columns.index(column)]
            starts, ends = np.searchsorted(keys, missing), np.searchsorted(keys, missing, side="right")
            for number, start, end in zip(missing, starts, ends, strict=True):
                self._rows[*kind, number] = rows[start:end]
            self._row_count += len(rows)
        return np.concatenate(
            [np.empty((0, len(columns)), np.int32), *(self._rows[*kind, number] for number in numbers)]
        )

    def _unused(self, table: str, column: str) -> range:
        """Numbers that the column lacks, from the first that a new term gets."""
        if (table, column) not in self._unused_numbers:
            end = self._db.value(
                f"SELECT min({column}) FROM stored.{table} WHERE {column} > {self.last_term}"
            )
            self._unused_numbers[table, column] = range(self.last_term + 1, end or sys.maxsize)
        return self._unused_numbers[table, column]

    def numbers(self, texts: Collection[str]) -> dict[str, int]:
        self._forget_terms_if_many()
        if missing := [text for text in texts if text not in self._numbers]:
            select = "SELECT id, text FROM stored.term WHERE text"
            if len(missing) == 1:
                found = self._db.rows(f"{select} = ?", missing)
            else:
                # The range lets DuckDB skip the blocks that have none of them.
                wanted = min(missing), max(missing), "\n".join(missing)
                found = self._db.rows(f"{select} BETWEEN ? AND ? AND text IN ({LINES})", wanted)
            self._numbers |= dict.fromkeys(missing)
            self._characters += sum(map(len, missing))
            self._remember(found)
        return {text: number for text in texts if (number := self._numbers[text]) is not None}

    def texts(self, numbers: Collection[int]) -> dict[int, str]:
        self._forget_terms_if_many()
        possible = [number for number in numbers if 0 < number <= self.last_term]
        if missing := [number for number in possible if number not in self._texts]:
            found = self._db.rows(_selecting("SELECT id, text FROM stored.term WHERE", "id", missing))
            self._texts |= dict.fromkeys(missing)
            self._remember(found)
        return {number: text for number in possible if (text := self._texts[number]) is not None}

    def _remember(self, terms: list[tuple[int, str]]) -> None:
        for number, text in terms:
            self._numbers[text], self._texts[number] = number, text
            self._characters += len(text)

    def _forget_terms_if_many(self) -> None:
        if self._characters > _MOST_CHARACTERS:
            self._numbers, self._texts, self._characters = {}, {}, 0
