"""Brings the consequences of the Horn part into the lower bound."""

from __future__ import annotations

import logging
from dataclasses import dataclass, field

from owlbound.reasoning.bounds.fixpoint import Fixpoint
from owlbound.reasoning.bounds.program import Program
from owlbound.reasoning.budget import Deadline, OutOfBudget
from owlbound.reasoning.conjunctive import Conjunctive, Link
from owlbound.reasoning.horn.forest import Forest, plant
from owlbound.reasoning.horn.lessons import Teacher, deciding_concepts
from owlbound.reasoning.horn.matching import Graph, Matcher
from owlbound.reasoning.horn.reach import beyond_horn, open_in_facts
from owlbound.reasoning.horn.rewriting import Rewriting
from owlbound.reasoning.horn.saturation import Context, Saturation, descendants
from owlbound.reasoning.horn.search import Shortcuts
from owlbound.reasoning.horn.walks import transitive
from owlbound.reasoning.input.doubts import Keys
from owlbound.reasoning.numbers import KEY, SAME, UNNAMED
from owlbound.reasoning.owl.logic import Logic
from owlbound.store.database import Database, no_rows, union_all
from owlbound.store.terms import LINES

log = logging.getLogger(__name__)


@dataclass(slots=True)
class HornResult:
    forest: Forest = field(default_factory=Forest)
    unsettled: Keys = field(default_factory=lambda: Keys(everything=True))  # what the Horn part leaves open
    has_detours: bool = False  # some facts come from chains through witnesses, and from no rule


class Completion:
    """Works on a running fixpoint, adds rules to ``program``, and makes the table ``root(x, kind)``."""

    def __init__(
        self, db: Database, logic: Logic, saturation: Saturation, engine: Fixpoint, program: Program
    ) -> None:
        self._db, self._logic, self._saturation = db, logic, saturation
        self._engine, self._program = engine, program
        self._teacher = Teacher(logic, saturation, program)

    def run(self) -> HornResult:
        db, result = self._db, HornResult()
        db.replace("root", no_rows("x kind"))
        try:
            while True:
                roots = self._learn()
                result.forest = self._plant(roots)
                with db.scratch():
                    detours = self._detours(result.forest)
                    result.has_detours |= bool(detours)
                    if not any(self._engine.add(select) for select in detours):
                        break
            result.unsettled = self._unsettled(list(roots.values()))
        except OutOfBudget as reason:
            log.warning("Answers that depend on unnamed individuals may be missed: %s", reason)
            self._engine.extend(self._program)
            db.replace("root", no_rows("x kind"))
            result.forest = Forest()
        return result

    def _learn(self) -> dict[str, Context]:
        """Study each combination of concepts that occurs, until the facts bring no new one."""
        db, theory = self._db, self._logic.theory
        if not theory.at_leasts:
            return {}
        deciding, triggers = deciding_concepts(self._logic), {form.trigger for form in theory.at_leasts}
        self._engine.watch(deciding, ())
        db.put("deciding", "c triggers", [(concept, concept in triggers) for concept in deciding])
        while True:
            db.replace(
                "signature",
                """SELECT x, array_to_string(list_sort(list(c)), ' ') AS concepts FROM member JOIN deciding USING (c)
                   GROUP BY x HAVING max(triggers) = 1""",
            )
            found = sorted(
                db.column("SELECT DISTINCT concepts FROM signature"), key=lambda text: (len(text), text)
            )
            cores = {text: frozenset(map(int, text.split())) for text in found}
            for core in cores.values():
                self._teacher.study(core)
            if not self._engine.extend(self._program):
                return {text: self._saturation.context(core, is_named=True) for text, core in cores.items()}

    def _plant(self, roots: dict[str, Context]) -> Forest:
        if not roots:
            return Forest()
        values = self._db.constant("name", {(form.value,) for form in self._logic.theory.values})
        forest, kinds = plant(
            list(roots.values()), dict(self._db.rows(f"SELECT * FROM alias WHERE name IN ({values})"))
        )
        self._db.run(
            f"""CREATE OR REPLACE TABLE root AS SELECT x, split_part(text, ':', 2)::INTEGER AS kind
                FROM signature JOIN ({LINES}) ON concepts = split_part(text, ':', 1)""",
            ("\n".join(f"{text}:{kind}" for text, kind in zip(roots, kinds, strict=True)),),
        )
        return forest

    def _detours(self, forest: Forest) -> list[str]:
        """SELECTs of the facts between named individuals that a chain gives by way of witnesses."""
        logic, below = self._logic, forest.roles
        automata = {
            role: logic.chains.automaton(role) for role in sorted(logic.roles.chains) if 0 < role < UNNAMED
        }
        links = {
            role: Conjunctive(("x", "y"), (Link("x", automaton, "y"),))
            for role, automaton in automata.items()
            if not below.isdisjoint(automaton.properties)
        }
        rewritings = {role: Rewriting(query, forest, Deadline()) for role, query in links.items()}
        returns: set[tuple[int, int]] = set()
        for role, rewriting in rewritings.items():
            automaton = links[role].links[0].automaton
            loops = rewriting.shortcuts[0].loops
            returns.update(
                (kind, role)
                for kind, start, end in loops
                if start in automaton.starts and end in automaton.finals
            )
        selects = []
        if returns:
            selects.append(
                f"SELECT p, x AS s, x AS o FROM root JOIN ({self._db.constant('kind p', returns)}) USING (kind)"
            )
        for role, rewriting in rewritings.items():
            if self._needs_search(links[role].links[0], rewriting.shortcuts[0], returns):
                graph = Graph("fact", no_rows("x"))
                pairs = Matcher(self._db, graph, links[role], {}, Deadline(), rewriting).answers()
                selects.append(f"SELECT {role} AS p, x AS s, y AS o FROM ({pairs.sql})")
        return [union_all(selects)] if selects else []

    def _needs_search(self, link: Link, shortcuts: Shortcuts, returns: set[tuple[int, int]]) -> bool:
        """A detour that amounts to an edge from an individual to itself is left to the chain rules."""
        if shortcuts.exits or shortcuts.entries or shortcuts.hops:
            return True
        for kind in {kind for kind, _, _ in shortcuts.loops}:
            own = [role for each, role in returns if each == kind]
            roles = {
                wider for role in own for sign in (1, -1) for wider in self._logic.roles.above(sign * role)
            }
            steps = [0] * link.automaton.size
            for start, letter, end in link.automaton.moves:
                steps[start] |= (letter in roles) << end
            covered = transitive(steps)
            if any(each == kind and not covered[start] >> end & 1 for each, start, end in shortcuts.loops):
                return True
        return False

    def _unsettled(self, roots: list[Context]) -> Keys:
        logic, index = self._logic, self._saturation.index
        sources = open_in_facts(self._db, logic, "fact")
        present = set(self._db.column(f"SELECT DISTINCT {KEY} FROM fact"))
        for context in descendants(roots):
            present.update(
                abs(role) for roles in (context.loops, *(c.roles for c in context.children)) for role in roles
            )
            if not context.seed.is_named:
                present.update(-concept for concept in context.label)
                sources |= context.doubts | index.open_cases(context.label)
        if logic.theory.at_leasts and logic.chains.beyond_dl(logic.theory):
            sources.add(SAME)
        return beyond_horn(logic, sources, present)
