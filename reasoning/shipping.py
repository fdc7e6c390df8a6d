"""A folder with both bounds, made in one place and loaded in another without reasoning again.

``lower/``, ``upper/``   the bounds as RDF, in parts
``tables/``, ``notes/``  what a version holds
``materialised.json``    written last: the size of each table, and what a version's ``about.json`` has
"""

from __future__ import annotations

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import duckdb

from owlbound.reasoning import whole
from owlbound.reasoning.building import reasoner_stamp, working_database
from owlbound.reasoning.materialise import Materialised, Reasoning, tables_of
from owlbound.store import graphs
from owlbound.store.database import Database, cause_of, quoted
from owlbound.store.directory import Directory
from owlbound.store.errors import OwlboundError
from owlbound.store.index import write_lines
from owlbound.store.saving import writing_tables
from owlbound.store.version import ASSERTED_TABLES, Version, write_atomically

log = logging.getLogger(__name__)

FORMAT = 1
_MANIFEST = "materialised.json"
_LINE = "concat_ws(' ', s, p, o, g, '.')"


def ship(db: Database, result: Materialised, about: Mapping[str, Any], folder: Path, as_lines: bool) -> None:
    bounds = {graphs.LOWER: whole.lower_graph(result.summary)}
    try:
        bounds[graphs.UPPER] = whole.upper_graph(result.summary)
    except OwlboundError as error:
        log.warning("%s", error)
    for graph, select in bounds.items():
        quads = whole.as_text(select, quoted(graph))
        name = graph[1:-1].removeprefix(graphs.RESERVED_PREFIX)
        db.export(f"SELECT {_LINE} FROM ({quads})" if as_lines else quads, folder / name, as_lines)
    tables = ASSERTED_TABLES | tables_of(result.summary)
    (folder / "tables").mkdir()
    for table in tables:
        db.export(f"SELECT * FROM {table}", folder / "tables" / table)
    (folder / "notes").mkdir()
    for name, note in result.notes.items():
        Version(folder).write_note(name, note)
    sizes = {table: db.count(f"SELECT 1 FROM {table}") for table in tables}
    write_atomically(
        folder / _MANIFEST, json.dumps({"format": FORMAT, "rows": sizes, "about": about}, indent=2).encode()
    )


def is_shipment(path: str) -> bool:
    return Path(path, _MANIFEST).is_file()


class Shipment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            manifest = json.loads((folder / _MANIFEST).read_bytes())
            if manifest["format"] > FORMAT:
                raise OwlboundError(f"{folder} has format {manifest['format']}: upgrade Owlbound to read it")
            self._sizes, self._about = dict(manifest["rows"]), dict(manifest["about"])
            self.is_current = self._about["stamp"] == reasoner_stamp()
            self.settings = Reasoning(**self._about["reasoning"]) if self.is_current else None
        except (ValueError, KeyError, TypeError) as error:
            raise OwlboundError(f"{folder / _MANIFEST} cannot be read ({error!r})") from error

    def _show(self, db: Database, table: str) -> None:
        """A part that got lost would pass for facts that do not hold."""
        files = ", ".join(map(quoted, sorted((self.folder / "tables" / table).glob("*.parquet"))))
        try:
            source = f"read_parquet([{files}], hive_partitioning = false)"
            columns = (
                f'"{name}"' + ("" if kind == "VARCHAR" else f'::INTEGER AS "{name}"')
                for name, kind, *_ in db.rows(f"DESCRIBE FROM {source}")
                if name.isidentifier()
            )
            db.run(f"CREATE VIEW {table} AS SELECT {', '.join(columns)} FROM {source}")
            cause = (
                None if db.count(f"FROM {table}") == self._sizes.get(table) else "a part is missing or added"
            )
        except duckdb.Error as error:
            cause = cause_of(error) if files else "it has no parts"
        if cause:
            raise OwlboundError(f"{self.folder / 'tables' / table} is not as it was written: {cause}")

    def unload(self, directory: Directory, memory: int | None) -> None:
        """As the first version of a store. The shipment must be current."""
        shipped = Version(self.folder)
        tables = ASSERTED_TABLES | tables_of(shipped.note("summary"))
        with directory.drafting() as version, working_database(memory) as db:
            for table in tables:
                self._show(db, table)
            with writing_tables(db, version.tables) as writer:
                writer.finish(tables)
            version.seal({name: shipped.note(name) for name in shipped.note_names()}, self._about)

    def write_asserted(self, path: Path) -> None:
        """As N-Quads."""
        with working_database() as db:
            for table in ASSERTED_TABLES:
                self._show(db, table)
            write_lines(db, f"SELECT {_LINE} FROM ({whole.asserted_quads()})", path)
