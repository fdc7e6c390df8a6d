"""The answers to one basic graph pattern."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from owlbound.reasoning.checker.consistency import check_consistency
from owlbound.reasoning.core.budget import Undecided
from owlbound.reasoning.core.ids import PREDICATE_ID
from owlbound.reasoning.core.property_paths import Path, may_be_empty
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import CHECKING
from owlbound.reasoning.kb.triples import VISIBLE
from owlbound.reasoning.query.atoms import Edge
from owlbound.reasoning.query.bgp_parser import read
from owlbound.reasoning.query.component import Component
from owlbound.reasoning.query.demand import Demand, Relevance
from owlbound.reasoning.query.parts import Conjunction, Listed
from owlbound.reasoning.query.planning import Planner
from owlbound.reasoning.query.schema_variables import Enumerated
from owlbound.reasoning.query.scope import Options, Scope, is_variable, overlap
from owlbound.reasoning.query.stages import StageResult, StageRunner, at_stage, in_order
from owlbound.reasoning.rewriting.relations import Relation, bind, listed
from owlbound.store.database import one_of, union_all

_MOST_AWAITED_TRIPLES = 30_000  # the model of more than these is left to the background


@dataclass(frozen=True, slots=True)
class BgpQuery:
    triples: Sequence[tuple[str, Path, str]]  # variables are ?name or _:label
    wanted: Sequence[str]  # the variables that the rest of the query uses
    distinct: bool  # whether it does not matter how often a row occurs
    existential: Collection[str] = ()  # the variables that may be unnamed, beside the blank nodes
    apart: Collection[str] = ()  # the variables that the rest of the query takes apart

    @property
    def resting_constants(self) -> set[str]:
        """Those that a path of no steps joins to themselves, which Oxigraph does only inside the graph."""
        ends = ((s, o) for s, path, o in self.triples if may_be_empty(path))
        return {end for pair in ends for end in pair if end[0] not in "?_"}

    def renamed(self, scope: Scope) -> tuple[dict[str, str], list[Edge]]:
        """Each variable and blank node with its name in the scope, and the triples in those names."""
        texts = [text for triple in self.triples for text in triple if isinstance(text, str)]
        renamed = {text: scope.variable(text) for text in dict.fromkeys(texts) if text[0] in "?_"}
        scope.lone_variables = {
            renamed[text] for text, n in Counter(texts).items() if n == 1 and text in renamed
        }
        scope.expect(text for text in texts if text not in renamed and text not in scope.summary.numbers)
        edges = [
            Edge(renamed.get(s, s), renamed.get(p, p) if isinstance(p, str) else p, renamed.get(o, o))
            for s, p, o in self.triples
        ]
        return renamed, edges


def are_nodes(kb: KnowledgeBase, constants: Collection[str]) -> bool:
    """Whether each is a subject or an object in the lower bound."""
    numbers = kb.terms.numbers(constants).values()
    if not constants or len(numbers) < len(set(constants)):
        return not constants
    triples = f"(SELECT s, o FROM lower WHERE {VISIBLE} UNION ALL SELECT s, o FROM plain)"
    found = (f"SELECT {end} FROM {triples} WHERE {one_of(end, numbers)}" for end in "so")
    return kb.db.count(" UNION ".join(found)) == len(numbers)


class BgpEvaluation:
    """Planned at once, and evaluated only as far as rows are asked for.

    ``steps`` goes through all stages. Whoever needs only some rows reads ``so_far``, which is at first the
    lower bound alone, and gets more with ``bound`` and ``advance``.
    """

    def __init__(
        self,
        kb: KnowledgeBase,
        question: BgpQuery,
        options: Options,
        domains: Mapping[str, BgpEvaluation] | None = None,
        demand: Demand | None = None,
    ) -> None:
        self.scope = scope = Scope(kb, options)
        self.question, self._outer = question, domains or {}
        self._demand = demand or Demand()
        self._runners: list[StageRunner] = []
        self._has_awaited_model = False
        renamed, edges = question.renamed(scope)
        questions = question, *(outer.question for outer in self._outer.values())
        non_nodes = {path for each in questions for _, path, _ in each.triples} | self._beyond_nodes(
            questions
        )
        scope.non_node_columns = {name[1:] for text, name in renamed.items() if text in non_nodes}
        blank = [name for text, name in renamed.items() if not is_variable(text)]
        existential = [*blank, *(renamed[text] for text in question.existential)]
        self._reading = read(scope, edges, blank, existential, [renamed[text] for text in question.apart])
        self._renamed = renamed
        self.columns = tuple(renamed[text][1:] for text in question.wanted)
        self._plan()

    def await_model(self) -> None:
        """Plans again with a model of the data, if there is none yet and the pattern needs the checker."""
        scope, has_awaited, self._has_awaited_model = self.scope, self._has_awaited_model, True
        if (
            not has_awaited
            and scope.options.check
            and scope.kb.consistency == CHECKING
            and self._needs_checker()
        ):
            _await_model(scope)
            scope.enumerated = 0
            self._plan()
            self._runners = []

    def _beyond_nodes(self, questions: Sequence[BgpQuery]) -> set[str]:
        """The variables that a path of no steps joins to a constant outside the graph, if it may matter."""
        resting = [(s, o) for each in questions for s, path, o in each.triples if may_be_empty(path)]
        between_variables = {end for pair in resting if all(each[0] in "?_" for each in pair) for end in pair}
        return {
            end
            for pair in resting
            for end, other in (pair, pair[::-1])
            if end in between_variables and other[0] not in "?_" and not are_nodes(self.scope.kb, [other])
        }

    def _needs_checker(self) -> bool:
        leaves = (leaf for plan in self._plans for leaf in plan.leaves())
        return any(
            not getattr(leaf, "is_horn", False) and (leaf.is_open or not leaf.is_complete) for leaf in leaves
        )

    def _plan(self) -> None:
        planner, reading = Planner(self.scope), self._reading
        self._matches = None if self.question.distinct else planner.plan(reading, reading.inherent, None)
        # A variable that the rest of the query drops still tells this pattern's rows apart.
        named = (
            name[1:]
            for text, name in self._renamed.items()
            if is_variable(text) and name not in reading.existential | reading.inherent
        )
        kept = [name for name in named if self._matches and name in self._matches.variables]
        self._rows: Conjunction | None = planner.plan(
            reading, reading.existential | reading.inherent, list(dict.fromkeys([*self.columns, *kept]))
        )
        if self._matches:
            # Every match among named things counts; a row that has none is added once.
            may_add = any(
                part.wants_domains and (part.is_open or not part.is_complete) for part in self._rows.parts
            )
            if not reading.existential or (self._rows.is_complete and not may_add):
                self._rows = None
        # Taken before any stage, since a stage closes a part by finding rows that are not stored.
        self.is_complete = all(plan.is_complete for plan in self._plans)
        self._is_open = any(plan.is_open for plan in self._plans)

    @property
    def _plans(self) -> list[Conjunction]:
        return [plan for plan in (self._matches, self._rows) if plan]

    @property
    def is_exact(self) -> bool:
        """Whether the materialised rows are known to be exact without looking at one."""
        return self.is_complete and not self._is_open

    @property
    def is_stored(self) -> bool:
        """Whether plain SPARQL over the stored lower graph finds just the rows of ``stored()``."""
        return self._reading.is_verbatim and self._plans[0].is_stored and self._rests_on_nodes

    @cached_property
    def _rests_on_nodes(self) -> bool:
        return are_nodes(self.scope.kb, self.question.resting_constants)

    @property
    def is_in_upper_graph(self) -> bool:
        """Whether plain SPARQL over the upper graph finds every certain row."""
        has_upper = bool(self.scope.summary.upper.models)
        return has_upper and self.is_stored and self.is_complete and not self.may_exceed_upper_graph

    @cached_property
    def may_exceed_upper_graph(self) -> bool:
        """Whether a certain row may rest on different facts in different models.

        Facts between names are in the graph if they are certain. Of a path, or of atoms that share an
        existential variable, that can be said only if the graph holds all that one model has of them.
        """
        scope, upper = self.scope, self.scope.summary.upper
        parts = [part for plan in self._plans for part in plan.parts if part.is_open]
        joins = [part for part in parts if isinstance(part, Component)]
        if not upper.models or not any(isinstance(part, Component | Enumerated) for part in parts):
            return False
        predicate_ids, model = (
            frozenset[int]().union(*(part.predicate_ids for part in joins)),
            upper.models[0],
        )
        if any(isinstance(part, Enumerated) for part in parts) or overlap(
            predicate_ids, upper.universal_predicates
        ):
            return True
        left_out = f"SELECT * FROM ({model.gap()}) ANTI JOIN ({upper.gap()}) USING (p, s, o)"
        return model.merges or scope.db.exists(f"{left_out} WHERE {one_of(PREDICATE_ID, predicate_ids)}")

    def _domains(self, variable: str) -> Iterator[str]:
        # One exact triple costs less to match whole than to narrow.
        first, *others = self.question.triples
        if variable in self._outer and (others or not self.is_exact or not isinstance(first[1], str)):
            yield self._outer[variable].values_of(variable)
        if variable in self._demand.domains:
            yield self._demand.domains[variable](self.scope)

    def values_of(self, variable: str) -> str:
        """A SELECT of x that holds every value which the variable has in either bound."""
        for runner in self._started():
            runner.bound()
        if not self.so_far.is_complete:
            self.bound()  # a model may yet bring rows
        return f"SELECT DISTINCT {self._renamed[variable][1:]} AS x FROM ({self.so_far.upper.sql})"

    @property
    def is_evaluated(self) -> bool:
        return "steps" in vars(self)

    @cached_property
    def steps(self) -> list[StageResult]:
        """The last one is the answer. Its columns are ``columns``."""
        self.await_model()
        for runner in self._started():
            runner.finish()
        runs = [runner.steps for runner in self._runners]
        stages = in_order({step.stage for steps in runs for step in steps})
        if not self.scope.options.trace:
            return [self._together([steps[-1] for steps in runs], stages[-1])]
        return [self._together([at_stage(steps, stage) for steps in runs], stage) for stage in stages]

    @property
    def so_far(self) -> StageResult:
        steps = [runner.steps[-1] if runner.steps else runner.lower_alone for runner in self._started()]
        return self._together(steps, steps[0].stage)

    @property
    def is_finished(self) -> bool:
        return bool(self._runners) and all(runner.is_finished for runner in self._runners)

    @property
    def finished_steps(self) -> list[list[StageResult]]:
        """Of each plan, if all stages have run."""
        return [runner.steps for runner in self._runners] if self.is_finished else []

    def bound(self) -> None:
        """Matches both bounds, with no check of a candidate."""
        self.await_model()
        for runner in self._started():
            runner.bound()

    def advance(self, rows: int, must_prove: bool) -> None:
        """Checks until so many more rows are proved or, without ``must_prove``, decided either way."""
        self.await_model()
        if runner := next((each for each in self._started() if not each.is_finished), None):
            runner.advance(rows, must_prove)

    def _started(self) -> list[StageRunner]:
        columns = dict(zip(self.question.wanted, self.columns, strict=True))
        self._runners = self._runners or [
            StageRunner(
                self.scope, self._narrowed(plan), self._reading, Relevance(self.scope, self._demand, columns)
            )
            for plan in self._plans
        ]
        return self._runners

    def _narrowed(self, plan: Conjunction) -> Conjunction:
        given = [
            Listed(self.scope, bind(domain, {"x": name}))
            for variable, name in zip(self.question.wanted, self.columns, strict=True)
            for domain in self._domains(variable)
        ]
        return (
            Conjunction(self.scope, [*plan.parts, *given], plan.variables, plan is self._rows)
            if given
            else plan
        )

    def _together(self, steps: list[StageResult], stage: str) -> StageResult:
        def rows(sides: list[Relation]) -> Relation:
            each = [sides[0], *(other.outside(sides[0]) for other in sides[1:])]
            return Relation(
                union_all(f"SELECT {listed(self.columns)} FROM ({part.sql})" for part in each),
                self.columns,
                sides[0].spelt.intersection(self.columns),
            )

        return StageResult(
            stage,
            rows([step.lower for step in steps]),
            rows([step.upper for step in steps]),
            all(step.is_complete for step in steps),
            all(step.have_met for step in steps),
            sum(step.seconds for step in steps if step.stage == stage),
            sum((step.work for step in steps if step.stage == stage), Counter()),
        )


def _await_model(scope: Scope) -> None:
    """A model of everything is a far better start for the checker than Zhou's bound."""
    if (scope.summary.sizes["asserted"] or 0) <= _MOST_AWAITED_TRIPLES:
        try:
            check_consistency(scope.checker, scope.options.check_deadline.share(0.6), is_last_try=False)
        except Undecided as reason:
            scope.notes.append({"stage": "consistency", "stopped": str(reason)})
