"""One level of the class or property hierarchy, from the subsumptions that are proved.

Nothing is computed ahead: a level is a few scans of the pairs, so the first request is as quick as any.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from owlbound.endpoint.answering.request import Answer
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.page.labels import best_labels, labels_of, local_name, numbers_of
from owlbound.endpoint.page.outcome import as_answer, prefixes_of
from owlbound.endpoint.page.subsumptions import CLASS, PROPERTY, Subsumptions
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.core.ids import NOTHING, PREDICATE_ID, TYPE
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.kb import triples
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.query.scope import Options, Scope
from owlbound.store.database import one_of
from owlbound.store.errors import OwlboundError

OBSOLETE = "obsolete"  # stands above the roots that are deprecated, as owl:Nothing does above what is empty
PAGE_SIZE = 100
_DECIDING_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Level:
    kind: str
    parent: str  # empty for the roots
    languages: tuple[str, ...]
    offset: int = 0
    wanted: str = ""  # a name at any depth below the parent; the child that leads to it is always listed


def obsolete(kb: KnowledgeBase) -> str:
    """A SELECT of the names that are deprecated."""
    is_flag = one_of("p", numbers_of(kb, [OWL.deprecated]))
    return f"""SELECT s FROM quad JOIN term ON term.id = o
               WHERE {is_flag} AND (starts_with(text, '"true"') OR starts_with(text, '"1"'))"""


def level(snapshot: Snapshot, asked: Level) -> Answer:
    if asked.kind not in (CLASS, PROPERTY):
        raise OwlboundError(f"kind must be {CLASS} or {PROPERTY}, not {asked.kind!r}")
    snapshot.kb.refresh()
    with snapshot.db.scratch():
        content = _Tree(snapshot.kb, asked).content()
    return as_answer(snapshot, content | {"prefixes": prefixes_of(snapshot)})


class _Tree:
    def __init__(self, kb: KnowledgeBase, asked: Level) -> None:
        self._kb, self._db, self._asked = kb, kb.db, asked
        self._is_top = not (asked.parent or asked.offset)
        self._known = Subsumptions(kb, asked.kind, Deadline(_DECIDING_SECONDS) if self._is_top else None)
        self._below, self._same = self._known.strict, self._known.same

    def _number(self, name: str) -> int:
        return self._kb.summary.numbers.get(name, 0)

    @cached_property
    def _roots(self) -> str:
        has_parent = f"SELECT DISTINCT s AS id FROM ({self._below})"
        return self._db.keep(f"SELECT id FROM ({self._known.names}) ANTI JOIN ({has_parent}) USING (id)")[0]

    def _children(self, parent: str) -> str:
        """A SELECT of id."""
        if parent == OWL.Nothing:
            return self._db.constant("id", [(each,) for each in self._known.empty])
        if parent in ("", OBSOLETE):
            among = "IN" if parent else "NOT IN"
            return f"SELECT id FROM ({self._roots}) WHERE id {among} ({obsolete(self._kb)})"
        under = f"SELECT s FROM ({self._below}) WHERE o = {self._number(parent)}"
        deeper = f"SELECT DISTINCT s FROM ({self._below}) WHERE o IN ({under})"
        return f"SELECT s AS id FROM ({under}) WHERE s NOT IN ({deeper})"

    def content(self) -> dict[str, Any]:
        asked, db, names = self._asked, self._db, self._kb.names
        children, total = db.keep(self._children(asked.parent))
        wanted = self._number(asked.wanted)
        way = {wanted, *db.column(f"SELECT o FROM ({self._below}) WHERE s = {wanted}")} if wanted else set()
        sizes = f"SELECT o AS id, count(*) AS size FROM ({self._below}) WHERE o IN ({children}) GROUP BY o"
        # Among the roots, the few that have anything below them matter most.
        first = "size IS NULL, " * (not asked.parent)
        name = f"""lower(coalesce(split_part(label, '"', 2), {local_name("text")}))"""
        rows = db.rows(
            f"""SELECT id, coalesce(size, 0), row_number() OVER (ORDER BY {first}{name}, text) - 1 AS place
                FROM ({children}) JOIN term USING (id) LEFT JOIN ({sizes}) USING (id)
                LEFT JOIN ({best_labels(self._kb, children, asked.languages)}) USING (id)
                QUALIFY place - {asked.offset} BETWEEN 0 AND {PAGE_SIZE - 1} OR {one_of("id", way)}
                ORDER BY place"""
        )
        leading = next((number for number, _, _ in rows if number in way), None)
        rows = [row for row in rows if row[2] - asked.offset in range(PAGE_SIZE) or row[0] == leading]
        listed = [number for number, _, _ in rows]
        asserted, facts = self._asserted(listed), self._facts(listed)
        same = db.rows(f"SELECT s, o FROM ({self._same}) WHERE {one_of('s', listed)} ORDER BY o")
        nodes = [
            {
                "iri": names[number],
                "place": place,
                "below": size,
                "facts": facts[number],
                "is_inferred": asked.parent not in ("", OBSOLETE) and number not in asserted,
                "same": [names[o] for s, o in same if s == number],
                "leads_on": number == leading,
            }
            for number, size, place in rows
        ]
        mentioned = {names[number] for number in (*listed, *(o for _, o in same))}
        content = {"nodes": nodes, "total": total, "labels": labels_of(self._kb, mentioned, asked.languages)}
        return content | self._about_all(way) if self._is_top else content

    def _about_all(self, way: set[int]) -> dict[str, Any]:
        """What goes with the roots."""
        groups = {parent: set(self._db.column(self._children(parent))) for parent in (OBSOLETE, OWL.Nothing)}
        return {
            "groups": [
                {"iri": parent, "below": len(members), "leads_on": not way.isdisjoint(members)}
                for parent, members in groups.items()
                if members
            ],
            "has_undecided": self._known.has_undecided,
            "is_bounded": self._known.is_bounded,
        }

    def _asserted(self, children: list[int]) -> set[int]:
        """Those that a triple puts below the parent, or below a name that is equivalent to it."""
        parent = NOTHING if self._asked.parent == OWL.Nothing else self._number(self._asked.parent)
        return set(
            self._db.column(
                f"""SELECT s FROM plain WHERE p = {self._known.predicate} AND {one_of("s", children)}
                    AND (o = {parent} OR o IN (SELECT o FROM ({self._same}) WHERE s = {parent}))"""
            )
        )

    def _facts(self, names: list[int]) -> dict[int, tuple[int, int | None]]:
        """The least and the most members or pairs that each has. The most may not be known."""
        scope, sign = Scope(self._kb, Options()), -1 if self._asked.kind == CLASS else 1
        wanted = f"p = {TYPE} AND {one_of('o', names)}" if sign < 0 else one_of("p", names)

        def counts(facts: str) -> dict[int, int]:
            visible = f"SELECT * FROM ({facts}) WHERE {wanted} AND {triples.VISIBLE}"
            return dict(self._db.rows(triples.count_with_names(visible, by=PREDICATE_ID)))

        sure = counts(" UNION ALL ".join(filter(None, ["SELECT * FROM lower", scope.proved_facts()])))
        has_gap = scope.has_gap(frozenset(sign * each for each in names))
        undecided = counts(scope.open_facts()) if has_gap and scope.upper.gap_is_stored else {}

        def interval(predicate_id: int) -> tuple[int, int | None]:
            own, least = frozenset({predicate_id}), sure.get(predicate_id, 0)
            is_known = scope.is_bounded(own) and (scope.upper.gap_is_stored or not scope.has_gap(own))
            return least, least + undecided.get(predicate_id, 0) if is_known else None

        return {each: interval(sign * each) for each in names}
