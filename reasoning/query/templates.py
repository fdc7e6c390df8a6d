"""An axiom with variables. A variable binds to names of its sort only."""

from __future__ import annotations

from functools import cached_property

from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import (
    DIFFERENT,
    NOTHING,
)
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.normal.forms import BUILT_IN
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.owl import signature
from owlbound.reasoning.owl.datatypes import UnsupportedRange
from owlbound.reasoning.query.known_axioms import (
    from_axioms,
    sort_of,
)
from owlbound.reasoning.query.parts import Domains, Part, no_domains
from owlbound.reasoning.query.scope import Scope, is_variable
from owlbound.reasoning.query.subsumptions import classify, is_classifiable
from owlbound.reasoning.query.unread import is_axiom_in_doubt
from owlbound.reasoning.rewriting.relations import Relation, bind, join, union

_MOST_CANDIDATES = 2_000_000


class TemplatePart(Part):
    """What is stated or classified is known, and every other binding goes to the checker."""

    wants_domains = True

    def __init__(self, scope: Scope, axiom: owl.Axiom) -> None:
        super().__init__(scope)
        self.axiom = axiom
        self.sorts = {name[1:]: kind for kind, name in signature.names(axiom) if is_variable(name)}
        self.variables = tuple(self.sorts)
        self._domains: Domains = no_domains
        self._allowed: dict[str, str] = {}
        self._known: Relation | None = None
        self._open: Relation | None = None
        self._has_all_candidates = True

    @property
    def is_open(self) -> bool:
        return self._may_have_more

    @cached_property
    def _may_have_more(self) -> bool:
        return not self._is_only_as_stated()

    def _is_only_as_stated(self) -> bool:
        """Individuals differ only where it is said, if no axiom can equate things or forbid anything."""
        if not isinstance(self.axiom, owl.DifferentIndividuals) or len(self.axiom.individuals) != 2:
            return False
        theory = self.scope.kb.tbox.theory
        forbids = any(not clause.head and clause.source != BUILT_IN for clause in theory.clauses)
        is_empty = any(NOTHING in (form.trigger, form.filler) for form in theory.alls)
        others = (
            theory.at_mosts
            or theory.nominals
            or theory.keys
            or theory.disjoint_roles
            or theory.at_leasts
            or theory.rules
        )
        return not (
            forbids
            or is_empty
            or others
            or len(theory.ranges) > 1
            or self.scope.has_gap(frozenset({DIFFERENT}))
        )

    @property
    def is_complete(self) -> bool:
        in_doubt = is_axiom_in_doubt(self.scope, self.axiom)
        return self._has_all_candidates and not in_doubt and self.scope.kb.consistency != INCONSISTENT

    def prepare(self, domains: Domains) -> None:
        self._domains, self._allowed = domains, {}

    def lower(self) -> Relation:
        if self._known is None:
            self._known = from_axioms(self.scope, self.axiom, self.variables)
            self._classify()
        return self._known

    def _classify(self) -> None:
        if not is_classifiable(self.axiom) or not self.scope.options.rewriting:
            return
        assert isinstance(self.axiom, owl.SubClass) and self._known
        values = {f"?{name}": self.db.column(self._values(name)) for name in self.variables}
        if found := classify(self.scope, self.axiom, values):
            proved, self._open = (
                Relation(self.db.constant(" ".join(self.variables), rows), self.variables) for rows in found
            )
            self._known = union([self._known, proved], self.variables)

    def _values(self, name: str) -> str:
        if name not in self._allowed:
            domain, sort = self._domains(name), self._sort(name)
            self._allowed[name] = f"({sort}) INTERSECT ({domain})" if domain else sort
        return self._allowed[name]

    def upper(self) -> Relation:
        known = self.lower()
        if not self.is_open:
            return known
        if self._open is None:
            self._has_all_candidates = self._list_candidates()
            if not self._has_all_candidates and self.scope.options.check:
                try:
                    self._narrow_candidates(self.scope.options.check_deadline.share(0.5))
                except Undecided as reason:
                    self.scope.notes.append({"stage": "classification", "stopped": str(reason)})
                self._has_all_candidates = self._list_candidates()
        assert self._open
        return union([known, self._open], self.variables)

    def _narrow_candidates(self, deadline: Deadline) -> None:
        """For when they are too many to list."""

    def _list_candidates(self) -> bool:
        """Whether all of them are listed."""
        candidates = self._candidates()
        limited = candidates.with_sql(f"SELECT * FROM ({candidates.sql}) LIMIT {_MOST_CANDIDATES + 1}")
        self._open, size = limited.kept(self.db)
        return size <= _MOST_CANDIDATES

    def _range_of(self, end: str) -> str:
        return self._values(end[1:]) if is_variable(end) else f"SELECT {self.scope.name(end)} AS x"

    def _sort(self, name: str) -> str:
        parts = (part for _, part in signature.walk(self.axiom))
        return sort_of(
            self.scope,
            self.sorts[name],
            any(isinstance(part, owl.Value | owl.PropertyAssertion) for part in parts),
        )

    def _candidates(self) -> Relation:
        """Every binding that has not been ruled out."""
        relations = [bind(self._values(name), {"x": name}) for name in self.variables]
        return join(relations, self.variables, distinct=False)

    def decide(self, candidates: Relation, deadline: Deadline) -> None:
        self.upper()
        self._decide_each(candidates, deadline)

    def _decide_each(self, candidates: Relation, deadline: Deadline) -> None:
        scope = self.scope
        rows = sorted(
            row[: len(self.variables)] for row in self.db.rows(candidates.project(self.variables).sql)
        )
        texts = scope.kb.terms.texts(number for row in rows for number in row)
        verdicts: dict[bool, list[tuple[int, ...]]] = {True: [], False: []}
        try:
            for row in rows:
                deadline.check()
                try:
                    binding = {f"?{name}": texts[x] for name, x in zip(self.variables, row, strict=True)}
                    share = deadline if row is rows[-1] else deadline.share(0.5)
                    verdicts[self._is_entailed(binding, share)].append(row or (1,))
                except (Undecided, UnsupportedRange) as reason:
                    scope.checker.note_undecided(reason)
        finally:
            proved, refuted = (
                Relation(
                    self.db.constant(" ".join(self.variables) or "holds", verdicts[each]), self.variables
                )
                for each in (True, False)
            )
            assert self._open
            self._known, self._open = (
                union([self.lower(), proved], self.variables),
                self._open.outside(refuted),
            )

    def _is_entailed(self, binding: dict[str, str], deadline: Deadline) -> bool:
        return self._entails(signature.substitute(self.axiom, binding), deadline)

    def _entails(self, axiom: owl.Axiom, deadline: Deadline) -> bool:
        scope = self.scope
        return scope.checker.entails(scope.kb.datatypes.usable(axiom), scope.number, deadline)
