"""How a query's bounds closed: the body of ``/bounds``."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import asdict
from typing import Any

from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.evaluation import Evaluation, evaluating
from owlbound.endpoint.answering.outcome import Outcome
from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.reasoning.query.scope import Trace
from owlbound.reasoning.query.stages import MATERIALISED, in_order

CERTAIN, REFUTED, UNDECIDED = "certain", "refuted", "undecided"


def report(snapshot: Snapshot, request: Request) -> Answer:
    """A row has the status that the last stage leaves it, and the first stage that gave it that status."""
    shown = modes.CERTAIN if request.answers == modes.CERTAIN else modes.LOWER
    with evaluating(snapshot, request, Trace.STAGES) as evaluation:
        guarantee = evaluation.outcome().guarantee(shown)
        reasons = evaluation.reasons(guarantee)
        body = Report(evaluation).body()
    consistency = evaluation.consistency
    content = {
        "guarantee": guarantee,
        "consistency": consistency,
        "reasons": list(map(asdict, reasons)),
    } | body
    text = json.dumps(content, ensure_ascii=False)
    return Answer(text.encode(), "application/json", guarantee, consistency, reasons=reasons)


class Report:
    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._header = b""
        self._rows: dict[tuple[bytes, int], tuple[str, str | None]] = {}

    def body(self) -> dict[str, Any]:
        stages = self.by_stage()
        return stages | {"rows": self._listed(stages["variables"])}

    def by_stage(self) -> dict[str, Any]:
        """All but the rows."""
        basics = self._evaluation.basics
        evaluated = [pattern for pattern in self._evaluation.planned if pattern.is_evaluated]
        names = in_order({MATERIALISED, *(step.stage for pattern in evaluated for step in pattern.steps)})
        stages = []
        for name in names:
            basics.stage = name
            steps = [step for pattern in evaluated for step in pattern.steps if step.stage == name]
            seconds, work = (
                sum(step.seconds for step in steps),
                sum((step.work for step in steps), Counter[str]()),
            )
            stages.append(
                {
                    "name": name,
                    **self._take(name, self._evaluation.outcome()),
                    "seconds": round(seconds, 4),
                    "work": work,
                }
            )
        form = self._evaluation.query.form
        variables = (
            ["subject", "predicate", "object"]
            if form == "CONSTRUCT"
            else [name[1:] for name in self._header.decode().split()]
        )
        return {
            "form": form,
            "variables": variables,
            "stages": stages,
            "counts": self._evaluation.counts(),
            "details": [*self._missed(), *(note for pattern in evaluated for note in pattern.scope.notes)],
        }

    def _missed(self) -> list[dict[str, object]]:
        names = list(dict.fromkeys(entailed.missed if (entailed := self._evaluation.entailed) else ()))
        if not names:
            return []
        others = f" and {len(names) - 1} more" * (len(names) > 1)
        return [{"stage": MATERIALISED, "stopped": f"the time ran out for the graph {names[0]}{others}"}]

    def _take(self, stage: str, outcome: Outcome) -> dict[str, int | None]:
        self._header, lower = results.lines_of(outcome.lower())
        upper = (
            results.lines_of(outcome.upper())[1] if outcome.is_complete and not outcome.is_exact else lower
        )
        sure, possible = (
            set(_numbered(lower) if outcome.is_sound else ()),
            dict.fromkeys(_numbered(upper) + _numbered(lower)),
        )
        for row in self._rows.keys() - possible.keys():
            if not outcome.is_complete:
                del self._rows[row]
            elif self._rows[row][0] != REFUTED:
                self._rows[row] = REFUTED, stage
        for row in possible:
            if row not in sure:
                self._rows[row] = UNDECIDED, None
            elif self._rows.get(row, (UNDECIDED,))[0] != CERTAIN:
                self._rows[row] = CERTAIN, stage
        return {
            "lower": len(lower) if outcome.is_sound else None,
            "upper": len(upper) if outcome.is_complete or outcome.is_exact else None,
        }

    def rows(self) -> list[tuple[bytes, str, str | None]]:
        """After ``by_stage``: each row as a line of TSV, with its status and stage."""
        is_graph = self._evaluation.query.form == "CONSTRUCT"
        return [
            (b"\t".join(line[:-2].split(b" ", 2)) if is_graph else line, *verdict)
            for (line, _), verdict in self._rows.items()
        ]

    def _listed(self, variables: list[str]) -> list[dict[str, Any]]:
        lines = [line for line, _, _ in self.rows()]
        bindings: list[Any] = [{}] * len(lines)
        if variables:
            tsv = b"".join(
                line + b"\n" for line in ["\t".join(f"?{name}" for name in variables).encode(), *lines]
            )
            bindings = json.loads(results.serialise(results.Rows(tsv), results.JSON))["results"]["bindings"]
        return [
            {"bindings": binding, "status": status, "stage": stage}
            for binding, (status, stage) in zip(bindings, self._rows.values(), strict=True)
        ]


def _numbered(lines: list[bytes]) -> list[tuple[bytes, int]]:
    """Tells the repeats of a row apart."""
    seen: Counter[bytes] = Counter()
    numbered = []
    for line in lines:
        seen[line] += 1
        numbered.append((line, seen[line]))
    return numbered
