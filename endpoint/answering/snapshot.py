"""One version of a store, open for queries."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, partial
from pathlib import Path

import pyoxigraph

from owlbound.endpoint.answering.plan_cache import Plans
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.pipeline.graph_merge import write_merge
from owlbound.reasoning.pipeline.load import ensure_index
from owlbound.store.database import Database
from owlbound.store.disk.changed_terms import ChangedTerms
from owlbound.store.disk.changes import Changes
from owlbound.store.disk.oxigraph_index import graph_name
from owlbound.store.disk.version import Version
from owlbound.store.working_database import working_database

# Opens the merge of some graphs of a version, or gives None if that is not ready by the deadline. The last
# argument says whether Oxigraph will want it.
OpenMerge = Callable[[Version, frozenset[str], Deadline, bool], AbstractContextManager["Snapshot | None"]]


@contextmanager
def _merge_for_one_use(version: Version, graphs: frozenset[str], *_: object) -> Iterator[Snapshot]:
    with tempfile.TemporaryDirectory(prefix="owlbound-") as folder:
        write_merge(version, graphs, merge := Version(Path(folder)))
        with working_database() as db:
            yield Snapshot(merge, db, ensure_index)


class Snapshot:
    """``build_index`` makes the version's Oxigraph store; without it, another process is doing that.

    ``tables`` is an empty database, or the version's tables if they are open already.
    """

    def __init__(
        self,
        version: Version,
        tables: Database | Changes,
        build_index: Callable[[Version], None] | None = None,
        open_merge: OpenMerge = _merge_for_one_use,
    ) -> None:
        changes = tables if isinstance(tables, Changes) else version.open_tables(tables)
        self.version, self.db = version, changes.db
        self.kb = KnowledgeBase(ChangedTerms(changes), version)
        self.plans = Plans()
        self.merge_of = partial(open_merge, version)
        self.last_visits: dict[str, float] = {}  # when each named graph was last reasoned over
        self._build_index = build_index
        self._index: pyoxigraph.Store | None = None

    @property
    def has_index(self) -> bool:
        return self._index is not None or self.version.index.exists()

    def index(self) -> pyoxigraph.Store:
        """Without ``build_index``, only if ``has_index``."""
        if self._index is None:
            if self._build_index:
                self._build_index(self.version)
            self._index = pyoxigraph.Store.read_only(str(self.version.index))
        return self._index

    @cached_property
    def user_graphs(self) -> list[pyoxigraph.NamedNode | pyoxigraph.BlankNode]:
        return list(
            map(graph_name, self.db.column("SELECT text FROM term WHERE id IN (SELECT id FROM graph)"))
        )
