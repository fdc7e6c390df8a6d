"""Decides the candidates of one query, checking one of each group that is alike."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from itertools import islice

from owlbound.reasoning.checker.entailment import Checker
from owlbound.reasoning.checker.quota import Row
from owlbound.reasoning.checker.rolling_up import RolledUp
from owlbound.reasoning.core.budget import Deadline, Undecided, Unsupported
from owlbound.reasoning.core.ids import DIFFERENT, THING, TYPE, UNNAMED
from owlbound.reasoning.rewriting.c2rpq import Conjunctive
from owlbound.reasoning.rewriting.relations import Relation, bind, join
from owlbound.reasoning.solver.goals import GoalTheory, Numbering
from owlbound.reasoning.solver.model_search import Model, Search
from owlbound.store.terms import is_literal_id, is_resource_id

_WORTH_GENERALISING = 8  # candidates still to go
_LEAST_SECONDS_TO_GENERALISE = 1.5
_LARGEST_PROOF = 40  # facts; a larger join is slower than the checks that it saves


class Candidates:
    """``doubt`` says for a row why a model would not refute it. ``on_model`` sees each refuting model.

    ``on_proof`` sees each certain row, and a row is passed over if by then it is not ``wanted``.
    """

    def __init__(
        self,
        checker: Checker,
        query: Conjunctive,
        numbering: Numbering,
        doubt: Callable[[Row], bool] = lambda row: False,
        on_model: Callable[[Model], None] = lambda model: None,
        on_proof: Callable[[Row], None] = lambda row: None,
        wanted: Callable[[Row], bool] = lambda row: True,
    ) -> None:
        self._checker, self._query, self._doubt, self._on_model = checker, query, doubt, on_model
        self._on_proof, self._wanted = on_proof, wanted
        self._rolled = RolledUp(query, GoalTheory(checker.rules, numbering))
        self.verdicts = checker.verdicts.setdefault(query, {})
        self._refuted_kinds: set[Hashable] = set()
        self._patience, self._wait = 1, 0

    def decide(self, rows: Iterable[Row], deadline: Deadline) -> None:
        """Fills ``verdicts``. A hard row is passed over, and the time running out raises TimeLimit."""
        waiting = sorted(set(rows), reverse=True)
        self._prove(filter(self.verdicts.get, waiting))
        while waiting:
            row = waiting.pop()
            if row in self.verdicts or not self._wanted(row):
                continue
            deadline.check()
            if self._refuted_kinds and self._kind(row) in self._refuted_kinds:
                self.verdicts[row] = False
                self._checker.counts["grouped"] += 1
                continue
            try:
                self._check(row, waiting, deadline.share(0.5) if waiting else deadline)
            except Undecided as reason:
                self._checker.note_undecided(reason)

    def _prove(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self.verdicts[row] = True
            self._on_proof(row)

    def _has_many_to_go(self, waiting: list[Row]) -> bool:
        return len(list(islice(filter(self._wanted, waiting), _WORTH_GENERALISING))) == _WORTH_GENERALISING

    def _check(self, row: Row, waiting: list[Row], deadline: Deadline) -> None:
        started = time.monotonic()
        search = self._checker.search(self._rolled.goal(row), deadline)
        model = search.run()
        if model is None:
            self._prove([row])
            self._wait -= 1
            if self._wait < 0 and self._has_many_to_go(waiting):
                saved = max(_LEAST_SECONDS_TO_GENERALISE, (time.monotonic() - started) * len(waiting))
                self._wait = len(waiting)  # stays so if it takes longer than the checks would
                has_gained = self._generalise(row, search, waiting, deadline.within(saved))
                # Trying costs several checks, so it is tried less often while it gains nothing.
                self._patience = 1 if has_gained else 2 * self._patience
                self._wait = self._patience - 1
            return
        self._checker.learn_from(model)
        self._on_model(model)
        if self._doubt(row):
            raise Unsupported("a path may also run along triples that are no facts")
        self.verdicts[row] = False
        others = (name for name in search.fragment.named if is_resource_id(name) and name not in row)
        if (
            waiting
            and not model.is_whole
            and all(map(self._is_constant, others))
            and (kind := self._kind(row))
        ):
            self._refuted_kinds.add(kind)

    def _is_constant(self, node: int) -> bool:
        is_made_up = is_literal_id(node) or node >= UNNAMED
        return is_made_up or node in self._checker.abox.nominals or node in self._rolled.constants

    def _kind(self, row: Row) -> Hashable | None:
        """All that a search reads if it opens no individual but the candidate and constants."""
        abox, background, rules = self._checker.abox, self._checker.background, self._rolled.rules
        reads_more = rules.keys or rules.safe_rules or rules.joins_on_values
        if len(row) != 1 or not background or reads_more or self._doubt(row):
            return None
        (individual,) = row
        if self._is_constant(individual) or len(background.same_as(individual)) > 1:
            return None
        edges = abox.edges[individual]
        if len({background.element(other) for other in edges}) < len(edges):
            return None
        neighbours = Counter(
            (
                roles,
                other if self._is_constant(other) else other == individual,
                background.must(other),
                background.may(other),
            )
            for other, roles in edges.items()
            if is_resource_id(other) or not rules.valued.isdisjoint(roles)
        )
        own = abox.labels[individual], background.may(individual), frozenset(abox.groups.get(individual, ()))
        return own, frozenset(neighbours.items())

    def _generalise(self, row: Row, proof: Search, waiting: list[Row], deadline: Deadline) -> bool:
        """The facts that a proof used are a pattern, and whatever else matches it has the same proof."""
        checker, db = self._checker, self._checker.kb.db
        traced = Search(db, self._rolled.goal(row), checker.abox, None, deadline, traced=True)
        facts = traced.needed_facts(list(proof.fragment.named))
        if facts is None or len(facts) > _LARGEST_PROOF:
            return False

        def term(node: int) -> str | int:
            return node if self._is_constant(node) else f"n{node}"

        nodes = {*row, *(s for _, s, _ in facts), *(o for p, _, o in facts if p != TYPE)}
        facts += [(TYPE, node, THING) for node in nodes if not self._is_constant(node)]
        with db.scratch(), deadline.guarding(db):
            columns = [f"c{place}" for place in range(len(row))]
            listed = db.constant(" ".join(columns), [each for each in waiting if each not in self.verdicts])
            relations = [bind(listed, dict(zip(columns, map(term, row), strict=True)))]
            relations += [self._matching(p, term(s), o if p == TYPE else term(o)) for p, s, o in facts]
            found = join(relations, relations[0].variables, distinct=True)
            matches = db.rows(f"SELECT {', '.join(str(term(node)) for node in row)} FROM ({found.sql})")
        self._prove(matches)
        checker.counts["grouped"] += len(matches)
        return bool(matches)

    def _matching(self, p: int, subject: str | int, object_: str | int) -> Relation:
        select = f"SELECT s, o FROM lower WHERE p = {p}"
        if p == DIFFERENT:
            members = [(group, x) for x, groups in self._checker.abox.groups.items() for group in groups]
            listed = self._checker.kb.db.constant("g x", members)
            select += (
                f" UNION ALL SELECT a.x, b.x FROM ({listed}) a JOIN ({listed}) b ON a.g = b.g AND a.x <> b.x"
            )
        individuals = [
            f"{column} < {UNNAMED}"
            for column, term in (("s", subject), ("o", object_))
            if isinstance(term, str)
        ]
        return bind(
            f"SELECT * FROM ({select}) WHERE {' AND '.join(individuals) or 'TRUE'}",
            {"s": subject, "o": object_},
        )
