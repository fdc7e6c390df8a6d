"""A query's result for the page: every row with its status, and what it takes to read them."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import asdict, replace
from typing import Any

from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering.evaluation import Evaluation, evaluating
from owlbound.endpoint.answering.report import CERTAIN, REFUTED, UNDECIDED, Report
from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.page.hints import blank_node_hints
from owlbound.endpoint.page.labels import labels_of
from owlbound.endpoint.page.links import ASSERTED, INFERRED, MOST_LINKS, POSSIBLE, Link, asserted_among
from owlbound.endpoint.page.wording import guarantee_sentence, stage_title
from owlbound.endpoint.shortening import WELL_KNOWN
from owlbound.endpoint.sparql import tree, walk
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.query.scope import Trace

MOST_ROWS = 250_000
_SHOWN = {modes.LOWER: (CERTAIN,), modes.GAP: (UNDECIDED,), modes.UPPER: (CERTAIN, UNDECIDED)}


def as_answer(snapshot: Snapshot, content: object, guarantee: str = "") -> Answer:
    body = json.dumps(content, ensure_ascii=False).encode()
    return Answer(body, "application/json", guarantee, snapshot.kb.consistency)


def prefixes_of(snapshot: Snapshot) -> dict[str, str]:
    return WELL_KNOWN | dict(snapshot.version.about["prefixes"])


def outcome(snapshot: Snapshot, request: Request) -> Answer:
    kb, deadline = snapshot.kb, Deadline(request.timeout - request.waited)
    with evaluating(snapshot, request, Trace.FROM_THE_START) as evaluation:
        guarantee = evaluation.outcome().guarantee(request.answers)
        reasons = evaluation.reasons(guarantee)
        report, query = Report(evaluation), evaluation.query
        content = report.by_stage()
        rows = _shown(report, evaluation, request.answers, guarantee)
        may_hint = request.answers == modes.CERTAIN and request.existential == modes.BLANK
        content["hints"] = (
            blank_node_hints(kb, query, deadline.share(0.5))
            if may_hint and not evaluation.entailed and kb.consistency != INCONSISTENT
            else []
        )
    for stage in content["stages"]:
        stage["title"] = stage_title(stage["name"])
    listed = [[status, line.decode()] for line, status in rows[:MOST_ROWS]]
    terms = {term for _, line in listed for term in line.split("\t")} | _group_keys(content["counts"])
    sentence = guarantee_sentence(guarantee, evaluation.consistency, request)
    content |= {
        "guarantee": guarantee,
        "sentence": sentence + " Facts that are in a conflict were left out." * evaluation.is_repaired,
        "reasons": [asdict(each) for each in reasons if each.cause != "unchecked"],  # the sentence says that
        "links": _links(snapshot, listed) if query.form == "CONSTRUCT" else None,
        "tally": Counter(status for _, status in rows),
        "rows": listed,
        "labels": labels_of(kb, terms, request.languages),
        "prefixes": prefixes_of(snapshot) | query.prefixes,
        "can_explain": request.answers != modes.ASSERTED and _can_explain(query),
    }
    return replace(as_answer(snapshot, content, guarantee), consistency=evaluation.consistency)


def _links(snapshot: Snapshot, rows: list[list[str]]) -> list[Link]:
    drawn = [(status, line.split("\t")) for status, line in rows if status != REFUTED][:MOST_LINKS]
    written = asserted_among(snapshot, [triple for _, triple in drawn])
    return [
        (ASSERTED if (s, p, o) in written else POSSIBLE if status == UNDECIDED else INFERRED, s, p, o)
        for status, (s, p, o) in drawn
    ]


def _group_keys(counts: list[Any] | None) -> set[str]:
    terms = (term for each in counts or () for term in each["group"].values())
    return {f"<{term['value']}>" for term in terms if term["type"] == "uri"}


def _shown(report: Report, evaluation: Evaluation, answers: str, guarantee: str) -> list[tuple[bytes, str]]:
    if answers == modes.ASSERTED:
        return [(line, modes.ASSERTED) for line, _, _ in report.rows()]
    body, wanted = evaluation.query.body, _SHOWN.get(answers, (CERTAIN, UNDECIDED, REFUTED))
    # An earlier stage's count, or its first rows, were never candidates.
    if (
        walk.is_grouped(body)
        or body.limit is not None
        or body.offset
        or (answers == modes.LOWER and guarantee == modes.NONE)
    ):
        wanted = (UNDECIDED,) if answers == modes.GAP else (CERTAIN, UNDECIDED)
    rows = [(line, status) for line, status, _ in report.rows() if status in wanted]
    return sorted(rows, key=lambda row: (wanted.index(row[1]), b"" if body.order_by else row[0]))


def _can_explain(query: tree.Query) -> bool:
    return query.form in ("SELECT", "ASK") and not any(
        isinstance(node, tree.Graph | tree.Service)
        or (isinstance(node, tree.Select) and walk.is_grouped(node))
        for node in walk.walk(query)
    )
