"""The body of ``/explain``: why a row is certain, how it can fail, or why the data is inconsistent."""

from __future__ import annotations

import json
from collections.abc import Callable
from itertools import count
from typing import Any

from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering.report import CERTAIN, REFUTED, UNDECIDED
from owlbound.endpoint.answering.request import Answer, Request, TimedOut
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.explaining.grounds import Grounds, ground
from owlbound.endpoint.shortening import Naming, shortener
from owlbound.endpoint.sparql import tree, walk
from owlbound.endpoint.sparql.parser import parse_query
from owlbound.reasoning.checker.consistency import check_consistency
from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.explain.annotations import traced
from owlbound.reasoning.explain.claims import Claim
from owlbound.reasoning.explain.countermodel import Shown, countermodel
from owlbound.reasoning.explain.justification import Justification, Justifier
from owlbound.reasoning.explain.reasons import Reason, asserted_facts, fact_reason
from owlbound.reasoning.explain.subsets import Subsets
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.owl.manchester import render
from owlbound.reasoning.pipeline.load import settings_of
from owlbound.reasoning.query.scope import Options, Scope, is_variable
from owlbound.store.errors import OwlboundError


def explain(snapshot: Snapshot, request: Request, naming: Naming = shortener) -> Answer:
    """With an empty query, why the data is inconsistent."""
    kb = snapshot.kb
    kb.refresh()
    try:
        with kb.db.scratch():
            body = _Explainer(snapshot, request, naming).body()
    except Undecided as reason:
        raise TimedOut(f"no explanation was found: {reason} (timeout {request.timeout:g} s)") from reason
    return Answer(json.dumps(body, ensure_ascii=False).encode(), "application/json", "", kb.consistency)


class _Explainer:
    def __init__(self, snapshot: Snapshot, request: Request, naming: Naming) -> None:
        self._snapshot, self._kb, self._request = snapshot, snapshot.kb, request
        self._deadline = Deadline(0.9 * (request.timeout - request.waited))
        self._query = (
            parse_query(request.text, source=request.source, base=request.base, max_depth=request.max_depth)
            if request.text.strip()
            else None
        )
        self._short = naming(
            snapshot.version.about["prefixes"] | (self._query.prefixes if self._query else {})
        )
        self._subsets = Subsets(self._kb, self._deadline)
        self._facts = asserted_facts(settings_of(snapshot.version).separate_graphs)

    def body(self) -> dict[str, Any]:
        if self._query is None:
            check_consistency(self._subsets.scope.checker, self._deadline.share(0.5), is_last_try=False)
        if self._kb.consistency == INCONSISTENT:
            names = [
                name for clash in self._kb.summary.clashes[:1] for name in clash.about if name[0] in '<_"'
            ]
            found = Justifier(self._subsets, self._facts).justify(
                [Claim(self._subsets.scope, None)], map(self._subsets.scope.node, names)
            )
            return self._justified(INCONSISTENT, "These contradict each other.", found, [])
        if self._query is None:
            return _body(self._kb.consistency, "No contradiction is known, so there is nothing to explain.")
        body = self._about_row(self._query)
        return body | {"claim": [f"{name} = {self._short(term)}" for name, term in self._request.row]}

    def _about_row(self, query: tree.Query) -> dict[str, Any]:
        row, grounds = dict(self._request.row), Grounds(self._snapshot, self._request, query, self._deadline)
        if unknown := row.keys() - set(walk.in_scope(query.body)):
            raise OwlboundError(f"the row has {', '.join(sorted(unknown))}, which the query does not select")
        solutions, guarantee = grounds.solutions(row)
        scope = Scope(self._kb, Options(deadline=self._deadline))
        if solutions and guarantee in (modes.EXACT, modes.SOUND):
            patterns = [traced(scope, each) for each in grounds.patterns(row, solutions)]
            claims = [
                Claim(self._subsets.scope, triples) for triples, taken in patterns if taken == patterns[0][1]
            ]
            if not claims or any(
                not isinstance(edge.path, str) or any(map(is_variable, map(str, edge)))
                for edge in claims[0].plain
            ):
                return _body(
                    CERTAIN, "It rests on a path over triples without logical meaning, which is not traced."
                )
            written = [fact_reason((s, str(p), o)) for s, p, o in claims[0].plain] + patterns[0][1]
            return self._justified(
                CERTAIN,
                "It follows from these.",
                Justifier(self._subsets, self._facts).justify(claims),
                written,
            )
        if guarantee != modes.EXACT:
            return _body(UNDECIDED, "It was neither proved nor refuted in the time given.")
        for shape in grounds.shapes(bound=frozenset(row)):
            triples = ground(shape, row)
            if not any(is_variable(p) for _, p, _ in triples if isinstance(p, str)) and (
                model := countermodel(scope, Claim(scope, triples))
            ):
                return _body(
                    REFUTED,
                    "Here is part of a case that fits all the axioms and facts, and in which it is false.",
                    model=self._model(model),
                )
        return _body(
            REFUTED,
            "No one model shows why: it fails on a filter, a negation or a triple that was never written, "
            "or because what would match has no name.",
        )

    def _justified(
        self, status: str, message: str, found: Justification | None, written: list[Reason]
    ) -> dict[str, Any]:
        if found is None:
            return _body(status, "The facts behind it are too many to trace.")
        reasons = [described(reason, self._short) for reason in written + found.reasons]
        return _body(
            status,
            message if reasons else "It holds whatever the data says.",
            reasons=reasons,
            minimal=found.is_minimal,
        )

    def _model(self, model: list[Shown]) -> list[dict[str, Any]]:
        short, serial = self._short, count(1)
        titles = [
            " = ".join(map(short, each.names)) or f"{'value' if each.is_value else 'unnamed'} {next(serial)}"
            for each in model
        ]
        return [
            {
                "individual": title,
                "names": each.names,
                "classes": [
                    {"class": short(name), "certain": is_certain} for name, is_certain in each.classes
                ],
                "links": [
                    {
                        "property": short(prop),
                        "to": titles[end] if isinstance(end, int) else short(end),
                        "certain": is_certain,
                    }
                    for prop, end, is_certain in each.links
                ],
            }
            for title, each in zip(titles, model, strict=True)
            if not each.is_value
        ]


def described(reason: Reason, short: Callable[[str], str]) -> dict[str, Any]:
    return {
        "kind": "fact" if reason.is_fact else "axiom",
        "text": render(reason.axiom, short),
        "triples": [f"{' '.join(triple)} ." for triple in reason.triples],
    }


def _body(status: str, message: str, **more: object) -> dict[str, Any]:
    return {
        "status": status,
        "message": message,
        "claim": [],
        "reasons": [],
        "minimal": None,
        "model": None,
    } | more
