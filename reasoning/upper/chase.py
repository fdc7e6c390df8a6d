"""The lazy chase: from the lower bound to a finite model, repairing only what is still violated.

Any model is an upper bound, and proves consistency. The chase never takes a choice back, so it
may fail where a model exists.
"""

from __future__ import annotations

from copy import copy
from functools import cached_property

from owlbound.reasoning.core.ids import SAME, THING, TYPE
from owlbound.reasoning.datalog.clashes import find_clashes
from owlbound.reasoning.datalog.program import Program
from owlbound.reasoning.datalog.seminaive import Allowance, Fixpoint
from owlbound.reasoning.datalog.sql_rules import counted_neighbours
from owlbound.reasoning.datalog.sql_safe_rules import Differences, rules_of
from owlbound.reasoning.finite.index import FormIndex
from owlbound.reasoning.normal.forms import Theory
from owlbound.reasoning.normal.tbox import TBox
from owlbound.reasoning.upper.agenda import Agenda
from owlbound.reasoning.upper.disjunctions import Choices
from owlbound.reasoning.upper.existentials import Witnesses
from owlbound.reasoning.upper.head_start import HeadStart, find_head_start
from owlbound.store.database import Database, one_of
from owlbound.store.terms import Terms, sql_is_literal

_STATE = ("fact", "alias", "member", "arc", "witness", "witness_concept", "witness_copy")
_WORTH_BATCHING = 200_000  # facts
_MOST_IN_MEMORY = 150_000  # facts
# So many existentials and disjunctions cost more rounds of SQL than a search in memory over so many facts.
_WORTH_A_SEARCH = (10, 20_000), (50, _MOST_IN_MEMORY)


def needs_chase(theory: Theory) -> bool:
    """If not, the lower bound is a model."""
    counts = any(form.number > 1 for form in theory.at_mosts)
    has_cases = any(len(clause.head) > 1 for clause in theory.clauses)
    return counts or has_cases or bool(theory.at_leasts) or any(rule.differences for rule in theory.rules)


class Chase:
    """Needs the tables ``lower`` and ``lower_alias``, and works in ``fact`` and ``alias``.

    The work up to the first free choice is the same for every model, and is done once.
    """

    _engine: Fixpoint

    def __init__(self, terms: Terms, tbox: TBox, lower: Program, allowance: Allowance) -> None:
        self._terms, self._db, self._tbox, self._lower = terms, terms.db, tbox, lower
        self._allowance = allowance
        self._program = lower.copy()
        self._choices = Choices(self._db, tbox.theory, self._program)
        self._limits = _Limits(self._db, tbox.theory)
        self._fork: tuple[Witnesses, Allowance] | None = None
        self._has_chosen = False

    def find_model(self, contrary_to: str | None = None) -> bool:
        """With ``contrary_to``, the facts of another model, choices differ from that one's where they can."""
        size = self._db.count("SELECT 1 FROM lower")
        fits_in_memory = self._db.is_local and size <= _MOST_IN_MEMORY
        is_tangled = any(
            self._choice_count >= choices and size <= facts for choices, facts in _WORTH_A_SEARCH
        )
        if fits_in_memory and is_tangled and self._with_head_start(contrary_to):
            return True
        # Choices that are made together can clash, but on large data each step is dear.
        if size >= _WORTH_BATCHING:
            if self._attempt(contrary_to, batch_choices=True):
                return True
            if not self._has_chosen:
                return False
        if self._attempt(contrary_to, batch_choices=False):
            return True
        return fits_in_memory and not is_tangled and self._with_head_start(contrary_to)

    @property
    def _choice_count(self) -> int:
        theory = self._tbox.theory
        return len(theory.at_leasts) + sum(len(each.head) > 1 for each in theory.clauses)

    @cached_property
    def _index(self) -> FormIndex:
        return FormIndex(self._tbox)

    def _with_head_start(self, contrary_to: str | None) -> bool:
        head_start = find_head_start(self._terms, self._index, contrary_to)
        return head_start is not None and self._attempt(contrary_to, False, head_start)

    def _attempt(
        self, contrary_to: str | None, batch_choices: bool, head_start: HeadStart | None = None
    ) -> bool:
        db, witnesses = self._db, self._begin(1 if contrary_to else 0, may_resume=not head_start)
        if head_start and head_start.facts:
            self._has_chosen = True
            witnesses.adopt(head_start.witnesses)
            self._engine.add(db.constant("p s o", head_start.facts))
        agendas = witnesses.agenda, self._limits.agenda, self._choices.agenda
        broken = f"SELECT 1 FROM fact WHERE p = {TYPE} AND {one_of('o', self._program.clashes)}"
        grown: set[int] | None = None
        while not db.exists(broken):
            for agenda in agendas:
                agenda.wake(grown)
            repairs = witnesses.next_witnesses()
            if repairs is None:
                repairs = self._limits.next_merges()
                if repairs and db.exists(
                    f"SELECT 1 FROM ({repairs}) WHERE {sql_is_literal('s')} OR {sql_is_literal('o')}"
                ):
                    return False
            if repairs is None and self._choices.find_violations():
                repairs = self._choices.forced()
                if repairs is None:
                    self._before_choosing(witnesses)
                    repairs = self._choices.chosen(contrary_to, batch_choices)
            # A model is claimed only after a look at every rule, whatever the agendas say.
            if repairs is None and grown is None:
                db.remove("fact", f"p = {TYPE} AND o >= {self._lower.next_helper}")
                clashes = find_clashes(db, self._tbox.theory, self._program)
                return not clashes and not db.exists(witnesses.misfits())
            self._engine.grown.clear()
            if repairs and not self._engine.add(repairs):
                return False
            grown = self._engine.grown if repairs else None
        return False

    def _begin(self, variant: int, may_resume: bool) -> Witnesses:
        db, theory = self._db, self._tbox.theory
        self._has_chosen = False
        if self._fork and may_resume:
            db.run(
                "; ".join(f"CREATE OR REPLACE TABLE {each} AS SELECT * FROM fork_{each}" for each in _STATE)
            )
            witnesses, allowance = self._fork
            self._engine.allowance = copy(allowance)
            return witnesses.resumed(variant)
        db.replace("fact", "SELECT * FROM lower")
        db.replace("alias", "SELECT * FROM lower_alias")
        counting = theory.at_leasts + theory.at_mosts
        counted = {form.trigger for form in counting} | {form.filler for form in counting} - {THING}
        rules = rules_of(self._terms, self._tbox, Differences.UNMERGED)
        self._engine = Fixpoint(db, self._lower, copy(self._allowance), rules)
        self._engine.watch(self._choices.concepts | counted, (form.role for form in counting))
        self._engine.extend(self._program)
        return Witnesses(self._terms, self._tbox, variant)

    def _before_choosing(self, witnesses: Witnesses) -> None:
        if not (self._fork or self._has_chosen or witnesses.has_chosen_values):
            self._db.run("; ".join(f"CREATE TABLE fork_{each} AS SELECT * FROM {each}" for each in _STATE))
            self._fork = witnesses.resumed(0), copy(self._engine.allowance)
        self._has_chosen = True

    def close(self) -> None:
        self._db.drop(*(f"fork_{each}" for each in _STATE))


class _Limits:
    """The at-most restrictions above one; the program has the others."""

    def __init__(self, db: Database, theory: Theory) -> None:
        self._db = db
        limits = {place: form for place, form in enumerate(theory.at_mosts) if form.number > 1}
        db.put("upper_limit", "rule a n r b", [(place, *form[:4]) for place, form in limits.items()])
        self.agenda = Agenda(
            {place: {-form.trigger, abs(form.role), -form.filler} for place, form in limits.items()}
        )

    def next_merges(self) -> str | None:
        rules = self.agenda.take()
        counted = counted_neighbours(f"(SELECT * FROM upper_limit WHERE {one_of('rule', rules)})")
        surplus = f"""SELECT {SAME} AS p, y AS s, kept AS o FROM (
            SELECT *, max(CASE WHEN place = n THEN y END) OVER (PARTITION BY rule, x) AS kept FROM (
                SELECT rule, n, x, y, row_number() OVER (PARTITION BY rule, x ORDER BY y) AS place
                FROM {counted} counted))
            WHERE place > n"""
        return "SELECT * FROM surplus" if rules and self._db.replace("surplus", surplus) else None
