"""The asserted quads of a version, being changed. Nothing on disk is touched."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable
from pathlib import Path

from owlbound.store import files
from owlbound.store.database import Database
from owlbound.store.ingest import DEFAULT_GRAPH, number_quads
from owlbound.store.staging import Staging
from owlbound.store.terms import Terms
from owlbound.store.version import Version

TextQuad = tuple[str, str, str, str | None]


class Draft:
    def __init__(self, version: Version, db: Database) -> None:
        self.version, self.db = version, db
        self.changes = version.open_tables(db)
        self.changes.open("term")
        self.changes.open("quad")
        self.terms = Terms(db, "term_added")
        self.last_term = int(db.value("SELECT max(id) FROM term"))
        self.prefixes: dict[str, str] = dict(version.about["prefixes"])
        self.graphs_made: set[int] = set()
        self.graphs_dropped: set[int] = set()
        db.run(
            "CREATE TABLE added_before AS FROM quad_added; CREATE TABLE removed_before AS FROM quad_removed"
        )

    # What this draft has changed, all in all.
    inserted = (
        "(FROM quad_added EXCEPT FROM added_before) UNION ALL (FROM removed_before EXCEPT FROM quad_removed)"
    )
    deleted = (
        "(FROM quad_removed EXCEPT FROM removed_before) UNION ALL (FROM added_before EXCEPT FROM quad_added)"
    )

    @property
    def is_changed(self) -> bool:
        return bool(self.graphs_made or self.graphs_dropped) or self.db.exists(
            f"{self.inserted} UNION ALL {self.deleted}"
        )

    def numbered(self, quads: Iterable[TextQuad]) -> str:
        """A SELECT of (s, p, o, g)."""
        listed = list(quads)
        numbers = self.terms.intern(text for quad in listed for text in quad if text)
        return self.db.constant(
            "s p o g", {tuple(numbers[text] if text else DEFAULT_GRAPH for text in quad) for quad in listed}
        )

    def read(self, source: files.Source) -> str:
        """A SELECT of the source's quads, with new blank nodes."""
        table = self.db.scratch_name()
        with tempfile.TemporaryDirectory(prefix="owlbound-") as folder:
            part = Path(folder, "part.nq")
            self.prefixes = files.convert(source, part).prefixes | self.prefixes
            Staging(self.db).finish([part])
        number_quads(self.terms, table)
        return f"SELECT * FROM {table}"

    def insert(self, quads: str) -> None:
        given, size = self.db.keep(f"SELECT DISTINCT s, p, o, g FROM ({quads})")
        if size:
            self.changes.add("quad", f"{given} EXCEPT {self._present(given)}")
            for graph in self.db.column(f"SELECT DISTINCT g FROM ({given}) WHERE g <> {DEFAULT_GRAPH}"):
                self.make_graph(graph)

    def delete(self, quads: str) -> None:
        given, size = self.db.keep(f"SELECT DISTINCT s, p, o, g FROM ({quads})")
        if size:
            self.changes.remove("quad", self._present(given))

    @staticmethod
    def _present(quads: str) -> str:
        return f"SELECT * FROM quad SEMI JOIN ({quads}) USING (s, p, o, g)"

    def graphs(self) -> list[int]:
        return self.db.column("SELECT id FROM graph")

    def has_graph(self, graph: int) -> bool:
        return graph == DEFAULT_GRAPH or self.db.exists(f"SELECT 1 FROM graph WHERE id = {graph}")

    def make_graph(self, graph: int) -> None:
        if not self.has_graph(graph):
            self.changes.add("graph", f"SELECT {graph} AS id")
            self._note(graph, self.graphs_made, self.graphs_dropped)

    def drop_graph(self, graph: int) -> None:
        """It must be empty."""
        if graph != DEFAULT_GRAPH and self.has_graph(graph):
            self.changes.remove("graph", f"SELECT {graph} AS id")
            self._note(graph, self.graphs_dropped, self.graphs_made)

    @staticmethod
    def _note(graph: int, into: set[int], opposite: set[int]) -> None:
        if graph in opposite:
            opposite.remove(graph)
        else:
            into.add(graph)
