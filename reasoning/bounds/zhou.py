"""Zhou's program: every disjunct, a constant for each existential, and no ⊥.

Its facts hold all certain answers of a consistent knowledge base, though they are no model of it.
"""

from __future__ import annotations

from owlbound.reasoning.bounds.program import Program
from owlbound.reasoning.budget import OutOfBudget
from owlbound.reasoning.input.literals import number_values
from owlbound.reasoning.numbers import FIRST_WITNESS, THING
from owlbound.reasoning.owl.logic import Logic
from owlbound.reasoning.owl.ranges import SMALL_CELL, Cell
from owlbound.reasoning.owl.theory import AtLeast
from owlbound.store.terms import Terms


def zhou_program(terms: Terms, logic: Logic, lower: Program) -> Program:
    theory, program = logic.theory, lower.copy()
    program.keys_need_names = True
    for body, head, _ in theory.clauses:
        for option in head if len(head) > 1 else ():
            program.imply(body, option)
    # One constant stands for many witnesses, so even two neighbours may be too many.
    for trigger, number, role, filler, source in theory.at_mosts:
        if number > 1:
            program.functional.append((trigger, role, filler, program.clash(source)))
    for place, existential in enumerate(theory.at_leasts):
        trigger, _, role, filler, _ = existential
        witness = FIRST_WITNESS + 2 * place
        if filler in theory.ranges:
            _add_values(terms, logic, program, existential, witness + 1)
        else:
            program.value.append((trigger, role, witness))
            program.spawn += [(trigger, filler, witness), (trigger, THING, witness)]
    return program


def _add_values(terms: Terms, logic: Logic, program: Program, existential: AtLeast, witness: int) -> None:
    """The unknown value may be in any range that overlaps the filler, and may be forced to be a literal."""
    trigger, _, role, filler, _ = existential
    cells = [cell for cell in logic.ranges.cells(role) if filler in cell.concepts]
    program.value.append((trigger, role, witness))
    program.spawn += [
        (trigger, concept, witness) for concept in set().union(*(cell.concepts for cell in cells))
    ]
    for cell in cells:
        if cell.has_room_for(_values_in_play(terms, logic, role)) and not cell.is_small:
            continue
        for literal in number_values(terms, _all_values(cell)).values():
            program.value.append((trigger, role, literal))
            program.spawn += [(trigger, concept, literal) for concept in cell.concepts]
    for limit in logic.theory.at_mosts:
        if limit.role in logic.roles.above(role):
            both = program.conjunction((trigger, limit.trigger))
            program.absorb.append((both, limit.role, limit.filler, role, THING))


def _values_in_play(terms: Terms, logic: Logic, role: int) -> int:
    """With more values than this to choose from, a witness can always avoid all others."""
    theory = logic.theory
    demanded = sum(form.number for form in theory.at_leasts if form.filler in theory.ranges)
    family = logic.roles.family(role)
    compared = [role for key in theory.keys for role in key.roles]
    compared += [role for form in theory.disjoint_roles for role in form[:2]]
    if family.isdisjoint(map(abs, compared)):
        return demanded + 1
    return (demanded + 1) * (terms.db.count("SELECT 1 FROM term") + 1)


def _all_values(cell: Cell) -> list[str]:
    values = cell.region.samples(SMALL_CELL) if cell.is_small else []
    if len(values) != cell.region.size:
        raise OutOfBudget("a data range may force a value, and its values cannot be listed")
    return values
