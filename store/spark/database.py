"""The face of ``Database`` on a Spark session.

A table is a list of Parquet folders that never change. Each result is written before it is used, so a
lost worker costs only the statement that was running, and no plan grows from round to round.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, count
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import StructType
from sqlglot import exp

from owlbound.store.database import Database, Numbers, Row, quoted
from owlbound.store.spark.dialect import for_spark, parsed


@dataclass(frozen=True, slots=True)
class _Table:
    schema: StructType
    folders: tuple[Path, ...] = ()
    size: int = 0


def _is_surely_empty(frame: DataFrame) -> bool:
    """Most of a round's tables are empty, which the optimiser sees without running a job."""
    return str(frame._jdf.queryExecution().optimizedPlan().maxRows().toString()) == "Some(0)"


class SparkDatabase(Database):
    """``work`` is a folder that every worker sees at the same path."""

    is_local = False

    def __init__(self, session: SparkSession, work: Path) -> None:
        self.session, self._work = session, work
        self.most_collected = 0  # rows, by any one statement
        self._own = Database()  # writes the tables of rules, and reads the sizes of Parquet files
        self._tables: dict[str, _Table] = {}
        self._serial, self._scratch = count(), []

    def run(self, statement: str, parameters: Sequence[object] = ()) -> None:
        self.rows(statement, parameters)

    def rows(self, select: str, parameters: Sequence[object] = ()) -> list[Row]:
        return [self._execute(statement) for statement in parsed(select, parameters)][-1]

    def _execute(self, statement: exp.Expr) -> list[Row]:
        if isinstance(statement, exp.Query):
            found = self._frame(statement).collect()
            self.most_collected = max(self.most_collected, len(found))
            return list(map(tuple, found))
        target = statement.find(exp.Table)
        assert target, statement
        name = target.name
        match statement:
            case exp.Create() if statement.kind == "VIEW":
                self.session.sql(f"CREATE OR REPLACE TEMP VIEW {name} AS {for_spark(statement.expression)}")
            case exp.Create(expression=None):
                columns = ", ".join(map(for_spark, statement.this.expressions))
                self._set(name, _Table(self.session.read.schema(columns).parquet().schema))
            case exp.Create():
                self._set(name, self._result(statement.expression))
                return [(self._tables[name].size,)]
            case exp.Insert():
                return [(self.add(name, self._frame(statement.expression)),)]
            case exp.Delete():
                doomed = for_spark(statement.args["where"].this)
                kept = f"SELECT * FROM {name} WHERE NOT coalesce({doomed}, FALSE)"
                self._set(name, self._written(self.session.sql(kept)))
            case exp.Alter(actions=[exp.AlterRename(this=new)]):
                self._set(new.name, self._tables[name])
                self._set(name, None)
            case exp.Drop():
                self._set(name, None)
            case _:
                raise AssertionError(f"Spark has no form of {statement}")
        return []

    def _frame(self, query: exp.Expr) -> DataFrame:
        return self.session.sql(for_spark(query))

    def _result(self, query: exp.Expr) -> _Table:
        """A copy of a table needs no job."""
        source = query.find(exp.Table)
        if source and source.name in self._tables and query.sql() == f"SELECT * FROM {source.name}":
            return self._tables[source.name]
        return self._written(self._frame(query))

    def _folder(self) -> Path:
        return self._work / f"table-{next(self._serial)}"

    def _written(self, frame: DataFrame) -> _Table:
        if _is_surely_empty(frame):
            return _Table(frame.schema)
        frame.write.parquet((folder := self._folder()).as_uri())
        size = sum(size for _, size in self._file_sizes(folder))
        if not size:
            shutil.rmtree(folder)
        return _Table(frame.schema, (folder,) if size else (), size)

    def _file_sizes(self, folder: Path) -> list[Row]:
        files = ", ".join(map(quoted, sorted(folder.glob("*.parquet"))))
        return self._own.rows(f"SELECT file_name, num_rows FROM parquet_file_metadata([{files}]) ORDER BY 1")

    def _set(self, name: str, table: _Table | None) -> None:
        old = self._tables.pop(name, None)
        if table:
            self._tables[name] = table
            if table.folders:
                frame = self.session.read.schema(table.schema).parquet(
                    *(each.as_uri() for each in table.folders)
                )
            else:
                nulls = (
                    f"CAST(NULL AS {each.dataType.simpleString()}) AS {each.name}" for each in table.schema
                )
                frame = self.session.sql(f"SELECT {', '.join(nulls)} WHERE FALSE")
            frame.createOrReplaceTempView(name)
        elif old:
            self.session.catalog.dropTempView(name)
        for folder in set(old.folders if old else ()).difference(
            *(each.folders for each in self._tables.values())
        ):
            shutil.rmtree(folder)

    def add(self, name: str, frame: DataFrame) -> int:
        """Appends to a table, column by column in their order."""
        old = self._tables[name]
        frame = frame.toDF(*old.schema.names)
        new = self._written(frame.select(*(frame[each.name].cast(each.dataType) for each in old.schema)))
        if new.size:
            self._set(name, _Table(old.schema, old.folders + new.folders, old.size + new.size))
        return new.size

    def put(self, table: str, columns: str, rows: Iterable[Sequence[int]] | Numbers) -> None:
        self._own.put("given", columns, rows)
        size, folder = self._own.count("FROM given"), self._folder()
        if size:
            self._own.export("FROM given", folder)
        schema = (
            self.session.read.schema(", ".join(f"{name} INT" for name in columns.split())).parquet().schema
        )
        self._set(table, _Table(schema, (folder,) if size else (), size))

    def mapped(self, select: str, function: Callable[..., Row | None], columns: dict[str, type]) -> str:
        name, given = self.scratch_name(), self._result(parsed(select)[0])
        schema = ", ".join(
            f"{column} {'INT' if kind is int else 'STRING'}" for column, kind in columns.items()
        )
        self._set(name, given)
        if given.size:
            rows = self.session.table(name).rdd.map(lambda row: function(*row)).filter(bool)
            self._set(name, self._written(self.session.createDataFrame(rows, schema)))
        else:
            self._set(name, _Table(self.session.read.schema(schema).parquet().schema))
        return f"SELECT * FROM {name}"

    def ranked(self, select: str) -> str:
        """A window would sort it all on one worker. Here each file's rows count on from the file before."""
        name = self.scratch_name()
        self._set(name, table := self._written(self._frame(parsed(select)[0]).orderBy("text")))
        if not table.folders:
            return f"SELECT 0 AS place, text FROM {name}"
        files = self._file_sizes(table.folders[0])
        starts = accumulate((size for _, size in files), initial=1)
        listed = ", ".join(
            f"({quoted(Path(file).name)}, {start})" for (file, _), start in zip(files, starts, strict=False)
        )
        placed = self.session.read.schema(table.schema).parquet(table.folders[0].as_uri())
        placed.selectExpr(
            "text", "_metadata.file_name AS file", "_metadata.row_index AS line"
        ).createOrReplaceTempView("placed")
        return f"""SELECT first + line AS place, text
                   FROM placed JOIN (VALUES {listed}) starts(file, first) USING (file)"""

    def export(self, select: str, folder: Path, as_lines: bool = False) -> None:
        writer = self._frame(parsed(select)[0]).write
        if as_lines:
            writer.text(folder.as_uri())
        else:
            writer.parquet(folder.as_uri())
        for path in list(folder.iterdir()):
            if path.name[0] in "._":
                path.unlink()  # checksums, and the mark of success
            elif as_lines:
                path.rename(path.with_suffix(".nq"))

    def count(self, select: str) -> int:
        whole: Any = self._tables.get(select.removeprefix("SELECT 1 FROM "))
        return int(whole.size) if whole else super().count(select)

    @contextmanager
    def joins_as_written(self) -> Iterator[None]:
        """Spark keeps their order anyway."""
        yield

    def close(self) -> None:
        self._own.close()
