"""The lazy chase: from the lower bound to a finite model, repairing only what is still violated.

Any model is an upper bound, and proves consistency. The chase never takes a choice back, so it
may fail where a model exists.
"""

from __future__ import annotations

from owlbound.reasoning.bounds.choices import Choices
from owlbound.reasoning.bounds.clashes import find_clashes
from owlbound.reasoning.bounds.fixpoint import Allowance, Fixpoint
from owlbound.reasoning.bounds.program import Program
from owlbound.reasoning.bounds.shapes import counted_neighbours
from owlbound.reasoning.bounds.witnesses import Witnesses
from owlbound.reasoning.numbers import SAME, THING, TYPE
from owlbound.reasoning.owl.logic import Logic
from owlbound.reasoning.owl.theory import Theory
from owlbound.store.terms import Terms

_SURPLUS = f"""
    SELECT {SAME} AS p, y AS s, kept AS o FROM (
        SELECT *, max(CASE WHEN place = n THEN y END) OVER (PARTITION BY rule, x) AS kept FROM (
            SELECT rule, n, x, y, row_number() OVER (PARTITION BY rule, x ORDER BY y) AS place
            FROM {counted_neighbours("upper_limit")} counted))
    WHERE place > n"""


def needs_chase(theory: Theory) -> bool:
    """If not, the lower bound is a model."""
    counts = any(form.number > 1 for form in theory.at_mosts)
    return counts or bool(theory.at_leasts) or any(len(clause.head) > 1 for clause in theory.clauses)


def chase(
    terms: Terms,
    logic: Logic,
    lower: Program,
    allowance: Allowance,
    contrary_to: str | None = None,
) -> bool:
    """Grow ``fact`` and ``alias``, which hold the lower bound, and say whether they are now a model.

    With ``contrary_to``, the facts of another model, choices differ from that one's where they can.
    """
    db, theory = terms.db, logic.theory
    program = lower.copy()
    choices = Choices(db, theory, program, contrary_to)
    witnesses = Witnesses(terms, logic, variant=1 if contrary_to else 0)
    limits = [(place, *form[:4]) for place, form in enumerate(theory.at_mosts) if form.number > 1]
    db.put("upper_limit", "rule a n r b", limits)
    counting = theory.at_leasts + theory.at_mosts
    engine = Fixpoint(db, lower, allowance)
    engine.watch(
        choices.concepts | {form.trigger for form in counting} | {form.filler for form in counting} - {THING},
        (form.role for form in counting),
    )
    engine.extend(program)
    with db.scratch():
        broken = f"""SELECT 1 FROM fact WHERE p = {TYPE}
                     AND o IN ({db.constant("c", [(c,) for c in program.clashes])})"""
        while not db.exists(broken):
            repairs = witnesses.next_witnesses()
            if repairs is None and limits and db.replace("surplus", _SURPLUS):
                if db.exists("SELECT 1 FROM surplus WHERE s % 2 = 1 OR o % 2 = 1"):
                    return False
                repairs = "SELECT * FROM surplus"
            repairs = repairs or choices.next_choices()
            if repairs is None:
                db.remove("fact", f"p = {TYPE} AND o >= {lower.next_helper}")
                return not find_clashes(db, theory, program) and not db.exists(witnesses.misfits())
            if not engine.add(repairs):
                return False
    return False
