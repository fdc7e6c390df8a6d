"""A query on a knowledge base that Python has opened, beside the same query over HTTP."""

import os
import time
from contextlib import closing
from statistics import median
from unittest.mock import patch

from harness.cases import Query, WrongAnswer, shared_case
from harness.latency import Client
from harness.options import Options
from harness.report import Report
from harness.server import serving

import owlbound

_REPEATS, _POLL_SECONDS = 15, 0.2


def run(report: Report, options: Options) -> None:
    if not (case := shared_case(report, "lubm", "lubm1" if options.quick else "lubm10")):
        return
    with (
        patch.dict(os.environ, OWLBOUND_BACKGROUND_SETTLING="false"),
        owlbound.open(*case.files) as kb,
        serving(case.files) as server,
        closing(Client("Owlbound", f"{server.root}/sparql")) as client,
    ):
        server.until_indexed()
        while not kb.status["indexed"]:
            time.sleep(_POLL_SECONDS)
        rows = [_compared(case.query(f"q{number:02}"), kb, client) for number in range(1, 15)]
    report.table(
        f"{case.name}, in milliseconds: the median of {_REPEATS} runs after the first, taken in turn. "
        "Both get all the bytes, and neither parses them; going through the rows is extra.",
        ("query", "rows", "HTTP", "`kb.query`", "making rdflib terms of all rows"),
        rows,
    )
    name, _, over_http, opened, _ = max(rows, key=lambda row: row[3] - row[2])
    report.target(f"the most that `kb.query` costs above HTTP ({name})", opened - over_http, 5, "ms")


def _compared(
    query: Query, kb: owlbound.KnowledgeBase, client: Client
) -> tuple[str, int, float, float, float]:
    over_http, opened = [], []
    for _ in range(1 + _REPEATS):
        over_http.append(client.seconds(query, is_checked=False))
        started = time.perf_counter()
        result = kb.query(query.text)
        opened.append(time.perf_counter() - started)
    started = time.perf_counter()
    rows = list(result)
    reading = time.perf_counter() - started
    if result.guarantee != "exact":
        raise WrongAnswer(f"{query.name} is only {result.guarantee}")
    query.check("owlbound.open", ["\t".join(term.n3() for term in row) for row in rows])
    return (
        query.name,
        len(rows),
        *(1000 * each for each in (median(over_http[1:]), median(opened[1:]), reading)),
    )
