"""What a worker is asked to run. Each job imports its code there, which spares the process that asks."""

from __future__ import annotations

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot


def answer(snapshot: Snapshot, request: Request) -> Answer:
    from owlbound.endpoint.answering import evaluation

    return evaluation.answer(snapshot, request)


def explain(snapshot: Snapshot, request: Request) -> Answer:
    from owlbound.endpoint.explaining.in_graphs import explain_in_graphs

    return explain_in_graphs(snapshot, request)
