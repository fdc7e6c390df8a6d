"""The subsumptions that are proved so far between the user's classes, or properties, as SQL."""

from __future__ import annotations

from owlbound.reasoning.checker.classification import Classification
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.core.ids import DOMAIN, NOTHING, SUBCLASS, SUBPROPERTY
from owlbound.reasoning.core.vocabulary import RDFS, is_reserved
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.query.hierarchies import Hierarchy
from owlbound.reasoning.query.scope import Options, Scope
from owlbound.store.database import union_all

CLASS, PROPERTY = "class", "property"


def _reserved(kb: KnowledgeBase) -> frozenset[int]:
    return frozenset({NOTHING, *(number for name, number in kb.summary.numbers.items() if is_reserved(name))})


class Subsumptions:
    """``names`` is a SELECT of id, and the others are of s and o. What must be empty is in none of them.

    With ``deadline``, open pairs are decided first.
    """

    def __init__(self, kb: KnowledgeBase, kind: str, deadline: Deadline | None) -> None:
        self._kb, db = kb, kb.db
        self.predicate = SUBCLASS if kind == CLASS else SUBPROPERTY
        self._hierarchy = None
        if deadline:
            name = RDFS.subClassOf if kind == CLASS else RDFS.subPropertyOf
            self._hierarchy = Hierarchy(Scope(kb, Options()), name)
            if self._hierarchy.is_open:
                self._hierarchy.runs_out(deadline)
        empty = self._proved(SUBCLASS if kind == CLASS else DOMAIN)
        self.empty = set(db.column(f"SELECT s FROM ({empty}) WHERE o = {NOTHING}")) - kb.helper(_reserved)
        left_out = db.constant("id", [(each,) for each in self.empty | kb.helper(_reserved)])
        self.names = f"SELECT id FROM {kind} WHERE id NOT IN ({left_out})"
        self._pairs, _ = db.keep(self._between_names(self._proved(self.predicate)))
        self.same, has_same = db.keep(
            f"""SELECT unnest([s, o]) AS s, unnest([o, s]) AS o
                FROM (SELECT s, o FROM ({self._pairs}) WHERE s < o)
                SEMI JOIN (SELECT o AS s, s AS o FROM ({self._pairs}) WHERE s > o) USING (s, o)"""
        )
        self.strict = (
            f"SELECT * FROM ({self._pairs}) ANTI JOIN ({self.same}) USING (s, o)" if has_same else self._pairs
        )

    def _between_names(self, pairs: str) -> str:
        return f"SELECT s, o FROM ({pairs}) WHERE s <> o AND s IN ({self.names}) AND o IN ({self.names})"

    def _proved(self, predicate: int) -> str:
        kb = self._kb
        stored = union_all(f"SELECT s, o FROM {table} WHERE p = {predicate}" for table in ("schema", "plain"))
        if not kb.summary.open_subjects.get(predicate):
            return stored
        classification = kb.helper(Classification)
        classification.refresh()
        return union_all(
            [stored, f"({kb.db.constant('s o', classification.proved(predicate))}) EXCEPT ({stored})"]
        )

    @property
    def has_undecided(self) -> bool:
        """Whether more pairs may hold. Only after a deadline was given."""
        assert self._hierarchy
        if not self._hierarchy.is_open:
            return False
        possible = self._between_names(self._hierarchy.sides().upper)
        return self._kb.db.exists(f"({possible}) EXCEPT ({self._pairs})")

    @property
    def is_bounded(self) -> bool:
        """Whether no pair can be missing but the undecided ones. Only after a deadline was given."""
        assert self._hierarchy
        return self._hierarchy.is_complete and self._kb.consistency != INCONSISTENT
