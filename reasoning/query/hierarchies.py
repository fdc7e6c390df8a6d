"""The relations behind the direct predicates, as pairs (s, o) of names, and their transitive reduction."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from owlbound.reasoning.core.budget import Deadline, TimeLimit, Undecided
from owlbound.reasoning.core.ids import NOTHING, SUBCLASS, THING
from owlbound.reasoning.core.vocabulary import OWL, RDF, RDFS
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.query.atoms import Edge
from owlbound.reasoning.query.coverage import covers_atom
from owlbound.reasoning.query.facts import FactPart
from owlbound.reasoning.query.known_axioms import CLASSES
from owlbound.reasoning.query.parts import Disjunction, Part, no_domains
from owlbound.reasoning.query.schema_templates import template_of
from owlbound.reasoning.query.scope import Scope
from owlbound.reasoning.rewriting.relations import Relation, bind
from owlbound.store.database import one_of, union_all


class Sides(NamedTuple):
    """Two SELECTs of s and o."""

    lower: str
    upper: str


def strict(pairs: str, others: str) -> str:
    """The pairs whose reverse is not among the others."""
    return f"SELECT a.s, a.o FROM ({pairs}) a ANTI JOIN ({others}) b ON a.s = b.o AND a.o = b.s"


def reduced(links: str, first: str, second: str, of_s: str = "TRUE", of_o: str = "TRUE") -> str:
    """The links that no step of ``first`` and then of ``second`` spans, with conditions on s and on o."""
    wanted = f"SELECT * FROM ({links}) WHERE {of_s} AND {of_o}"
    # Starting from the links keeps the join small where nearly every step is possible.
    spanned = f"""SELECT w.s, w.o FROM ({wanted}) w JOIN (SELECT * FROM ({first}) WHERE {of_s}) a ON a.s = w.s
                  SEMI JOIN (SELECT * FROM ({second}) WHERE {of_o}) b ON b.s = a.o AND b.o = w.o"""
    return f"SELECT s, o FROM ({wanted}) ANTI JOIN ({spanned}) USING (s, o)"


def satisfiable(links: str, pairs: str) -> str:
    """The links of the subjects that the pairs do not put below owl:Nothing."""
    return f"SELECT s, o FROM ({links}) ANTI JOIN (SELECT s FROM ({pairs}) WHERE o = {NOTHING}) USING (s)"


class Pairs:
    """The rows of a part with two variables."""

    def __init__(self, scope: Scope, part: Part, subject: str, object_: str) -> None:
        self._scope, self._part, self._columns = scope, part, {"s": subject[1:], "o": object_[1:]}
        part.prepare(no_domains)

    @property
    def is_open(self) -> bool:
        """Inconsistent data is answered from the lower bound."""
        return self._part.is_open and self._scope.kb.consistency != INCONSISTENT

    @property
    def is_complete(self) -> bool:
        return self._part.is_complete

    def _pairs(self, rows: Relation) -> str:
        return f"SELECT {self._columns['s']} AS s, {self._columns['o']} AS o FROM ({rows.sql})"

    def sides(self) -> Sides:
        lower = self._pairs(self._part.lower())
        return Sides(lower, self._pairs(self._part.upper()) if self.is_open else lower)

    def gap(self) -> str:
        lower, upper = self.sides()
        return f"SELECT s, o FROM ({upper}) ANTI JOIN ({lower}) USING (s, o)"

    def open_leaves(self, wanted: str) -> Iterator[tuple[Part, Relation]]:
        """What decides the open ones among the wanted pairs."""
        if self.is_open:
            pairs = f"SELECT s, o FROM ({self.gap()}) SEMI JOIN ({wanted}) USING (s, o)"
            rows, size = bind(pairs, self._columns).kept(self._scope.db)
            if size:
                yield from self._part.open_leaves(rows)

    def runs_out(self, deadline: Deadline) -> bool:
        """Decide the open pairs, and tell whether more time would help."""
        try:
            deadline.check()
            for part, rows in self.open_leaves(self.gap()):
                part.decide(rows, deadline)
        except Undecided as reason:
            self._scope.checker.note_undecided(reason)
            return isinstance(reason, TimeLimit)
        return not deadline.left


class Hierarchy(Pairs):
    """Of classes or of properties, without reflexive pairs. An empty one is paired with owl:Nothing.

    The classes that were found empty at loading are left out, as each is below every class.
    """

    def __init__(self, scope: Scope, predicate: str) -> None:
        subject, object_ = scope.variable(), scope.variable()
        self._name = "class" if predicate == RDFS.subClassOf else "property"
        part: Part
        if self._name == "class":
            part = template_of(scope, owl.SubClass(subject, object_))
        else:
            above = template_of(scope, owl.SubProperty((subject,), object_))
            empty = template_of(scope, owl.Domain(subject, OWL.Nothing))
            part = Disjunction(scope, above.variables, [(empty, {object_[1:]: NOTHING}), (above, {})])
        super().__init__(scope, part, subject, object_)

    def sides(self) -> Sides:
        """The pairs of the classes that were closed at loading are read once."""
        if not self.is_open or self._name != "class":
            return super().sides()
        closed = f"SELECT * FROM ({super().sides().lower}) WHERE NOT {self._has_open_subject}"
        lasting = self._lasting("closed_class", closed)
        return Sides(*(union_all([lasting, side]) for side in self._open_sides()))

    @property
    def _has_open_subject(self) -> str:
        subjects = self._scope.summary.open_subjects.get(SUBCLASS, ())
        return one_of("s", subjects) if self._name == "class" else "TRUE"

    def _open_sides(self) -> Sides:
        sides = super().sides()
        return Sides(*(f"SELECT * FROM ({side}) WHERE {self._has_open_subject}" for side in sides))

    def gap(self) -> str:
        lower, upper = self._open_sides()
        return satisfiable(f"({upper}) EXCEPT ({lower})", lower)

    def open_leaves(self, wanted: str) -> Iterator[tuple[Part, Relation]]:
        """A subject that is empty needs no other check."""
        yield from super().open_leaves(f"SELECT s, {NOTHING} AS o FROM ({wanted})")
        yield from super().open_leaves(wanted)

    def _pairs(self, rows: Relation) -> str:
        empty = self._scope.summary.unsatisfiable - {NOTHING} if self._name == "class" else frozenset()
        return f"""SELECT s, o FROM ({super()._pairs(rows)})
                   WHERE s <> o AND NOT {one_of("s", {NOTHING, *empty})} AND NOT {one_of("o", empty)}"""

    def strict_pairs(self) -> str:
        """Of a hierarchy that is not open."""
        pairs = self.sides().lower
        both = f"WITH pairs AS MATERIALIZED ({pairs}) {strict('SELECT * FROM pairs', 'SELECT * FROM pairs')}"
        return self._lasting(f"strict_{self._name}", both)

    def direct_pairs(self) -> str:
        """Of a hierarchy that is not open."""
        pairs = self.strict_pairs()
        return self._lasting(f"direct_{self._name}", satisfiable(reduced(pairs, pairs, pairs), pairs))

    def _lasting(self, table: str, select: str) -> str:
        made = self._scope.kb.helper(_lasting_tables)
        if table not in made:
            self._scope.db.replace(table, select)
            made.add(table)
        return f"SELECT * FROM {table}"


def _lasting_tables(_: KnowledgeBase) -> set[str]:
    return set()


class Memberships(Pairs):
    """Each named individual with each of its classes, owl:Thing among them."""

    def __init__(self, scope: Scope) -> None:
        subject, object_ = scope.variable(), scope.variable()
        super().__init__(scope, FactPart(scope, subject, RDF.type, object_), subject, object_)
        self._individuals = FactPart(scope, subject, RDF.type, OWL.Thing)
        self._is_covered = all(
            covers_atom(scope, Edge(subject, RDF.type, each), ()) for each in (object_, OWL.Thing)
        )

    @property
    def is_complete(self) -> bool:
        return self._is_covered and super().is_complete

    def _pairs(self, rows: Relation) -> str:
        left_out = {THING, NOTHING, *self._scope.summary.unsatisfiable}
        return f"""SELECT s, o FROM ({super()._pairs(rows)})
                   WHERE o IN ({CLASSES}) AND NOT {one_of("o", left_out)}
                   UNION SELECT {self._columns["s"]}, {THING} FROM ({self._individuals.lower().sql})"""
