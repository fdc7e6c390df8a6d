"""One seed: a random knowledge base and some queries, with every promise checked against HermiT."""

from collections import Counter
from dataclasses import dataclass
from random import Random
from unittest.mock import patch

import duckdb

from checker.random_rules import random_rule
from owlbound.reasoning.checker.consistency import check_consistency
from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.query import extension
from owlbound.reasoning.upper import chase
from support.kb import endpoint

from .random_questions import RandomQuestions
from .random_sroiq import THING, RandomKnowledge
from .syntax import functional, turtle

_SECONDS = 5.0
_ABSENT_ROWS_CHECKED = 16


class Disagreement(AssertionError):
    pass


def one_thread():
    """On tables this small, DuckDB's threads cost more than its queries."""
    connect = duckdb.connect
    return patch.object(duckdb, "connect", lambda config: connect(config=config | {"threads": 1}))


class _Oracle:
    def __init__(self, hermit, axioms, anchor, tally):
        self._hermit, self._axioms, self._anchor = hermit, list(map(functional, axioms)), anchor
        self._tally = tally

    def allows(self, more):
        verdict = self._hermit.is_consistent([*self._axioms, *map(functional, more)])
        self._tally["hermit_undecided" if verdict is None else "hermit_decided"] += 1
        return verdict

    def _stated(self, individual, concept):
        if individual == THING:
            return "SubClassOf", THING, concept
        if individual is None:
            return "ClassAssertion", ("ObjectSomeValuesFrom", ":somewhere", concept), self._anchor
        return "ClassAssertion", concept, individual

    def _refutes_all(self, question, rows):
        return self.allows(
            question.definitions + [self._stated(*question.counterexamples[row]) for row in rows]
        )

    def _refutes_some(self, question, rows):
        """One disjunction over the rows, each of whose individuals is reached by a fresh role."""
        links, cases = [], []
        for place, (individual, concept) in enumerate(map(question.counterexamples.get, rows)):
            links += (
                [("ObjectPropertyAssertion", f":to{place}", self._anchor, individual)] if individual else []
            )
            cases.append((f"Object{'All' if individual else 'Some'}ValuesFrom", f":to{place}", concept))
        return self.allows(
            [*question.definitions, *links, ("ClassAssertion", ("ObjectUnionOf", *cases), self._anchor)]
        )

    def uncertain_among(self, question, rows):
        if len(rows) > 1 and self._refutes_some(question, rows) is False:
            return None
        return self._first(question, rows, True)

    def certain_among(self, question, rows):
        """Often one model refutes them all."""
        if len(rows) > 1 and self._refutes_all(question, rows):
            return None
        return self._first(question, rows, False)

    def _first(self, question, rows, verdict):
        for row in rows:
            found = self._refutes_all(question, [row])
            if found is None:
                break  # the other rows would take as long
            if found is verdict:
                return row
        return None


@dataclass
class Case:
    seed: int
    declarations: list
    axioms: list
    anchor: str  # any individual
    settings: dict
    checks_consistency_first: bool
    questions: list  # each with the parameters to ask it with

    @classmethod
    def of(cls, seed, hermit, with_rules=False):
        random = Random(seed)
        knowledge = RandomKnowledge(random)
        settings = {"horn": random.random() < 0.75, "chase": random.random() < 0.3}
        drawing, questions = RandomQuestions(random, knowledge), []
        for _ in range(3):
            parameters = {stage: random.random() < 0.7 for stage in ("rewriting", "extension", "rolling_up")}
            questions.append((drawing.draw(), parameters))
        if random.random() < 0.3:
            questions.insert(0, (drawing.draw(), {"answers": random.choice(("lower", "upper"))}))
        if random.random() < 0.4:
            questions.insert(0, (drawing.draw_join(), questions[-1][1]))
        if knowledge.has_data and random.random() < 0.5:
            questions.insert(0, (drawing.draw_value_join(), questions[-1][1]))
        anchor = knowledge.individuals[0]
        if with_rules:
            knowledge.axioms = [axiom for axiom in knowledge.axioms if random.random() < 0.8]
            knowledge.axioms += [random_rule(random, knowledge) for _ in range(random.randint(1, 3))]
        if random.random() < 0.4:
            # What is only just consistent entails the most.
            while hermit.is_consistent(map(functional, knowledge.declarations + knowledge.axioms)) is False:
                knowledge.axioms.pop(random.randrange(len(knowledge.axioms)))
        return cls(
            seed, knowledge.declarations, knowledge.axioms, anchor, settings, random.random() < 0.7, questions
        )

    def __str__(self):
        heading = f"seed {self.seed}, {self.settings}, consistency first: {self.checks_consistency_first}"
        return "\n".join([heading, *map(turtle, self.axioms)])

    def check(self, hermit, opened=endpoint):
        """Counts what was asked and what was exact. Raises Disagreement."""
        tally, axioms = Counter(), self.declarations + self.axioms
        oracle = _Oracle(hermit, axioms, self.anchor, tally)
        is_consistent = oracle.allows([])
        shortcuts = patch.multiple(
            chase,
            _WORTH_BATCHING=self.seed % 2 * 10**9,
            _WORTH_A_SEARCH=[(self.seed // 2 % 2 * 10**9, 10**9)],
        )
        extending = patch.multiple(extension, _FEWEST_CANDIDATES=0, _FEWEST_ENUMERATED=0)
        with (
            one_thread(),
            shortcuts,
            extending,
            opened("\n".join(map(turtle, axioms)), **self.settings) as server,
        ):
            kb = server.snapshot.kb
            if kb.summary.not_understood:
                raise Disagreement(f"not understood: {kb.summary.not_understood}")
            if self.checks_consistency_first:
                check_consistency(kb.helper(Checker), Deadline(_SECONDS), True)
            for question, parameters in self.questions if is_consistent else ():
                reply = server.ask(question.text, timeout=_SECONDS, **parameters)
                if fault := self._fault(oracle, question, reply):
                    raise Disagreement(f"{fault}: {question.text} {parameters} gave {reply}")
                tally["queries"] += "answers" not in parameters
                tally["exact"] += "answers" not in parameters and reply.guarantee == "exact"
            check_consistency(kb.helper(Checker), Deadline(_SECONDS), True)
            if (kb.consistency, is_consistent) in (("consistent", False), ("inconsistent", True)):
                raise Disagreement(f"wrongly {kb.consistency}")
            tally[kb.consistency] += 1
            tally["checks"] = kb.helper(Checker).counts["checks"]
        return tally

    def _fault(self, oracle, question, reply):
        rows = set(reply.rows)
        if "*" in question.text:
            # A path of no steps also joins each class, literal and list node to itself.
            rows = {row for row in rows if row in question.counterexamples or len(set(row.split())) > 1}
        if reply.guarantee in ("exact", "sound"):
            if strange := rows - question.counterexamples.keys():
                return f"strange rows {strange}"
            if (row := oracle.uncertain_among(question, sorted(rows))) is not None:
                return f"not certain {row!r}"
        if reply.guarantee in ("exact", "complete"):
            absent = sorted(question.counterexamples.keys() - rows)
            sample = Random(self.seed).sample(absent, min(len(absent), _ABSENT_ROWS_CHECKED))
            if (row := oracle.certain_among(question, sample)) is not None:
                return f"missing {row!r}"
        return None

    def _failure(self, hermit):
        try:
            self.check(hermit)
        except Disagreement as disagreement:
            return disagreement
        return None

    def shrink(self, hermit):
        """Drops the queries and axioms that a disagreement does not need, and returns what is left of it."""
        for part in (self.questions, self.axioms):
            for place in reversed(range(len(part))):
                dropped = part.pop(place)
                if not self._failure(hermit):
                    part.insert(place, dropped)
        return self._failure(hermit)
