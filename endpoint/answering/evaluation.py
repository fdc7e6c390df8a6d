"""Evaluates one query on one snapshot."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from owlbound.endpoint.answering import reasons, results
from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering.algebra import Algebra, spelt_out
from owlbound.endpoint.answering.bgp import BasicPatterns
from owlbound.endpoint.answering.counting import intervals, only_counts
from owlbound.endpoint.answering.default_graph import default_graph, outermost_place
from owlbound.endpoint.answering.describing import as_construct, leads_to_blank_nodes
from owlbound.endpoint.answering.engine import Engine, Statement
from owlbound.endpoint.answering.entailed_graphs import (
    EntailedGraphs,
    are_graphs_entailed,
    merge_of,
    reads_active_graph,
)
from owlbound.endpoint.answering.federation import Federation
from owlbound.endpoint.answering.look_ups import is_plain, look_up
from owlbound.endpoint.answering.outcome import Outcome
from owlbound.endpoint.answering.place import ENTAILED, USER_GRAPH
from owlbound.endpoint.answering.plan_cache import LONGEST_PLANNED_QUERY, Plan
from owlbound.endpoint.answering.request import Answer, NotAcceptable, Reason, Request, TimedOut
from owlbound.endpoint.answering.results import Result
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.search.arguments import with_searches
from owlbound.endpoint.search.other_stores import refuse_other_stores
from owlbound.endpoint.sparql import tree, walk
from owlbound.endpoint.sparql.functions import VOLATILE
from owlbound.endpoint.sparql.parser import parse_query
from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.kb.summary import CHECKING, CONSISTENT, INCONSISTENT, UNKNOWN
from owlbound.reasoning.query.pattern import BgpEvaluation
from owlbound.reasoning.query.scope import Options, Trace
from owlbound.reasoning.repair.iar import is_partial_repair, is_repair
from owlbound.store.graphs import BOUNDS

_WORST_FIRST = INCONSISTENT, CHECKING, UNKNOWN, CONSISTENT


@contextmanager
def _in_time(request: Request) -> Iterator[None]:
    try:
        yield
    except Undecided as reason:
        raise TimedOut(
            f"the query was stopped before it had any answer: {reason} (timeout {request.timeout:g} s)"
        ) from reason


@contextmanager
def evaluating(snapshot: Snapshot, request: Request, trace: Trace = Trace.OFF) -> Iterator[Evaluation]:
    with _in_time(request), snapshot.db.scratch(), ExitStack() as stack:
        yield Evaluation(snapshot, request, trace, stack)


def answer(snapshot: Snapshot, request: Request) -> Answer:
    kb = snapshot.kb
    kb.refresh()
    key = request.question, kb.consistency, snapshot.has_index
    if plan := snapshot.plans.get(key):
        media_type = _media_type(request, plan.form)
        with _in_time(request):
            body = results.serialise(plan.run(Deadline(request.timeout - request.waited)), media_type)
        return Answer(body, media_type, modes.EXACT, kb.consistency, is_lasting=True)
    with evaluating(snapshot, request) as evaluation:
        media_type = _media_type(request, evaluation.query.form)
        outcome = evaluation.outcome()
        body = results.serialise(outcome.result(request.answers), media_type, evaluation.query.prefixes)
        guarantee = outcome.guarantee(request.answers)
        why_not = evaluation.reasons(guarantee)
        is_lasting = guarantee == modes.EXACT and evaluation.is_repeatable
        if evaluation.entailed:
            # Neither a plan nor a tag would learn that the checker has found these graphs inconsistent.
            is_lasting = is_lasting and evaluation.consistency != CHECKING
        elif is_lasting and evaluation.plan and len(request.text) <= LONGEST_PLANNED_QUERY:
            snapshot.plans.put(key, evaluation.plan)
    return Answer(body, media_type, guarantee, evaluation.consistency, is_lasting, why_not)


def _media_type(request: Request, form: str) -> str:
    is_table = form in ("SELECT", "ASK")
    if media_type := request.table_format if is_table else request.graph_format:
        return media_type
    raise NotAcceptable.but((results.TABLE_FORMATS if is_table else results.GRAPH_FORMATS).values())


class Evaluation:
    def __init__(self, store: Snapshot, request: Request, trace: Trace, stack: ExitStack) -> None:
        """What it opens lasts as long as the stack."""
        self._snapshot, self._request = store, request
        seconds = request.timeout - request.waited
        self._deadline = Deadline(seconds)
        store.kb.refresh()
        query = parse_query(
            request.text, source=request.source, base=request.base, max_depth=request.max_depth
        )
        dataset = request.dataset or query.dataset
        refuse_other_stores(query, store.kb.terms)
        self.query = with_searches(spelt_out(replace(query, dataset=None)))
        self._described = self.query if query.form == "DESCRIBE" else None
        self.plan: Plan | None = None  # set if the outcome is one statement
        if self._described:
            self.query = as_construct(self._described, tree.fresh_variable)
        is_entailed = are_graphs_entailed(request, query)
        options = Options(
            unnamed=request.existential != modes.NOTHING_UNNAMED,
            check=request.answers == modes.CERTAIN,
            trace=trace,
            deadline=self._deadline,
            check_deadline=Deadline(seconds - max(seconds / 10, min(seconds / 3, 0.5))),
            rewriting=request.rewriting,
            extension=request.extension,
            rolling_up=request.rolling_up,
        )
        self._reads_default_graph = reads_active_graph(self.query.body)
        has_own_graphs = default_graph(dataset, request.answers) == USER_GRAPH
        is_merged = is_entailed and self._reads_default_graph and has_own_graphs
        if dataset and is_merged:
            self._snapshot = stack.enter_context(merge_of(store, dataset, options.check_deadline))
            stack.enter_context(self._snapshot.db.scratch())
        snapshot, in_force = self._snapshot, None if is_merged else dataset
        graph = default_graph(in_force, request.answers)
        self._place = outermost_place(snapshot, query, in_force, graph)
        self._engine = Engine(snapshot, self._place, in_force, request.source, query.base, self._deadline)
        self.basics = BasicPatterns(self._engine, request, self.query, options, not is_entailed)
        self.entailed = EntailedGraphs(store, dataset, self.basics, options) if is_entailed else None
        self.is_repaired = request.repair == modes.IAR and is_repair(snapshot.version)
        self._lacks_facts = self.is_repaired and is_partial_repair(snapshot.version)
        # An axiom that was not understood may put any fact into a conflict, or take one out of it.
        self._may_miss_conflicts = request.repair == modes.IAR and bool(snapshot.kb.summary.not_understood)
        self._is_volatile = is_volatile = any(
            isinstance(node, tree.Call) and node.function in VOLATILE for node in walk.walk(query)
        )
        self._federation = federation = Federation(request.remote, self._deadline, query.base)
        if is_federated := any(isinstance(node, tree.Service) for node in walk.walk(query)):
            federation.check_enabled()
        self._is_repeatable = not (is_volatile or is_federated)
        self._may_stop_early = options.check and not trace and self._is_repeatable
        self._algebra = Algebra(
            self.basics,
            self._engine,
            federation,
            is_volatile,
            self.entailed,
            self._may_stop_early,
        )

    @property
    def is_repeatable(self) -> bool:
        """Whether the same data gives the same rows again. Other rows may fill a LIMIT next time."""
        return self._is_repeatable and (self.query.form == "ASK" or not self._algebra.has_stopped_early)

    @property
    def consistency(self) -> str:
        """Of what the query has read."""
        own = self._snapshot.kb.consistency
        if not self.entailed:
            return own
        states = self.entailed.consistencies | {own if self._reads_default_graph else CONSISTENT}
        return min(states, key=_WORST_FIRST.index)

    @property
    def planned(self) -> list[BgpEvaluation]:
        """With those of the named graphs, if there is a trace."""
        return self.basics.planned + (self.entailed.planned if self.entailed else [])

    def outcome(self) -> Outcome:
        outcome = self._looked_up() or self._from_tables()
        if self.consistency == INCONSISTENT or self._may_miss_conflicts:
            return Outcome(outcome.lower, outcome.lower, False, False, False)
        if self._lacks_facts:
            return Outcome(
                outcome.lower, outcome.lower, outcome.is_sound and walk.is_monotone(self.query), False, False
            )
        if (
            outcome.is_sound
            and not outcome.is_exact
            and self._request.answers in (modes.CERTAIN, modes.LOWER)
        ):
            return self._if_filled(outcome)
        return outcome

    def reasons(self, guarantee: str) -> tuple[Reason, ...]:
        """After ``outcome``. There is at least one, unless the answer is exact."""
        if guarantee == modes.EXACT:
            return ()
        kb, found = self._snapshot.kb, list(self.entailed.reasons if self.entailed else ())
        if kb.consistency == INCONSISTENT and self._reads_default_graph:
            return (reasons.contradiction(kb.summary),)
        if self._request.answers == modes.ASSERTED:
            return (reasons.AS_ASSERTED, *[reasons.CUT_OFF] * (not self._federation.is_whole))
        found += reasons.not_understood(kb.summary.not_understood) if self._may_miss_conflicts else ()
        found += [reasons.WITHHELD] * self._lacks_facts + [reasons.CUT_OFF] * (not self._federation.is_whole)
        found += (reason for pattern in self.basics.planned for reason in reasons.reasons_of(pattern))
        if self._request.answers == modes.GAP or (not found and self._reads_a_bound):
            found.append(reasons.UNCHECKED)
        if not found and kb.consistency == INCONSISTENT:
            found.append(reasons.contradiction(kb.summary))
        return reasons.first_reasons(found or [reasons.UNFORESEEN])

    @property
    def _reads_a_bound(self) -> bool:
        graphs = {node.name for node in walk.walk(self.query) if isinstance(node, tree.Graph)}
        return self._request.answers in (modes.LOWER, modes.UPPER) or not graphs.union(
            [self._place.graph]
        ).isdisjoint(BOUNDS)

    def _if_filled(self, outcome: Outcome) -> Outcome:
        """Without an order, any certain rows that fill the LIMIT are a right answer."""
        limit = self.query.body.limit
        if self.query.form != "SELECT" or limit is None or self.query.body.order_by:
            return outcome
        rows = results.Rows(results.serialise(outcome.lower(), results.TSV))
        if rows.tsv.count(b"\n") - 1 < limit:
            return replace(outcome, lower=lambda: rows)
        self._is_repeatable = False
        return Outcome(lambda: rows, lambda: rows, True, True, True)

    def counts(self) -> list[Any] | None:
        """Each group's counts as intervals, if the query has any."""
        body = self.query.body
        counted = only_counts(body, tree.fresh_variable) if self.query.form == "SELECT" else None
        if (
            counted is None
            or self._is_volatile
            or self._lacks_facts
            or self._may_miss_conflicts
            or self.consistency == INCONSISTENT
        ):
            return None
        bounds = self._algebra.counts(counted, self._algebra.inside(body, self._place))
        return intervals(
            counted,
            self._result(bounds.lower()) if bounds.is_sound else None,
            self._result(bounds.upper()) if bounds.is_complete else None,
        )

    def _looked_up(self) -> Outcome | None:
        query = self.query
        if self._place.graph != ENTAILED or not self._snapshot.has_index or not is_plain(query):
            return None
        assert isinstance(query.body.where, tree.Basic)
        place = self._algebra.inside(query.body, self._place)
        if not self.basics.is_native(self.basics.pattern(query.body.where, place, awaits_model=False)):
            return None
        run = look_up(self._snapshot, query)
        return self._exactly(run) if run else None

    def _exactly(self, run: Statement) -> Outcome:
        """DESCRIBE goes on from the rows of its statement."""
        if self._described:
            found = self._with_blank_nodes(run(self._deadline))
            is_complete = not self._may_miss_facts_below(found)
            if not leads_to_blank_nodes(found):
                self._keep(run)
            return Outcome(lambda: found, lambda: found, True, is_complete, is_complete)
        self._keep(run)
        return Outcome(partial(run, self._deadline), partial(run, self._deadline), True, True, True)

    def _keep(self, run: Statement) -> None:
        is_lasting = not self._snapshot.db.has_scratch and all(each.is_exact for each in self.basics.planned)
        self.plan = Plan(run, self.query.form) if is_lasting else None

    def _from_tables(self) -> Outcome:
        body = self.query.body
        bounds = self._algebra.select(body, self._place, is_ask=self.query.form == "ASK")

        def lower() -> Result:
            return self._result(bounds.lower())

        def upper() -> Result:
            return self._result(bounds.upper())

        if bounds.is_exact:
            return self._exactly(self._statement(bounds.lower()))
        if self.query.form == "ASK":
            if bounds.is_sound and lower() is True:
                return Outcome(lambda: True, lambda: True, True, True, True)
            if bounds.is_complete and upper() is False:
                return Outcome(lambda: False, lambda: False, True, True, True)
            return Outcome(lower, upper, bounds.is_sound, bounds.is_complete, False)
        met = self._algebra.met(bounds, body if body.columns else body.where, self._place)
        if self._described and met.is_complete and self._may_miss_facts_below(upper()):
            return Outcome(lower, upper, met.is_sound, False, False)
        return Outcome(lower, lower if met.is_exact else upper, met.is_sound, met.is_complete, met.is_exact)

    def _statement(self, body: tree.Pattern) -> Statement:
        assert isinstance(body, tree.Select)
        return self._engine.statement(replace(self.query, body=body))

    def _result(self, body: tree.Pattern) -> Result:
        found = self._statement(body)(self._deadline)
        return self._with_blank_nodes(found) if self._described else found

    def _with_blank_nodes(self, description: Result) -> Result:
        assert isinstance(description, list | dict)
        return dict.fromkeys(chain(description, self._engine.below_blank_nodes(description)))

    def _may_miss_facts_below(self, description: Result) -> bool:
        """Blank nodes are followed in the stored graph alone, which lacks the gap."""
        is_entailed = self._place.graph != USER_GRAPH
        return leads_to_blank_nodes(description) and is_entailed and not self.basics.is_all_stored
