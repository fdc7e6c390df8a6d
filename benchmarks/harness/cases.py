"""Queries with known answers, and the data sets that lie beside the checkout."""

import gzip
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from harness.report import Report

_CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"


class WrongAnswer(Exception):
    pass


@dataclass(frozen=True)
class Query:
    name: str
    text: str
    expected: frozenset[str]  # lines of SPARQL TSV

    def check(self, contestant: str, rows: Iterable[str]) -> None:
        found = set(rows)
        extra, missing = found - self.expected, self.expected - found
        if extra or missing:
            raise WrongAnswer(
                f"{contestant} on {self.name}: {len(extra)} rows too many and {len(missing)} too few, "
                f"such as {min(extra or missing)}"
            )


class Case:
    def __init__(self, folder: Path, name: str) -> None:
        suite = json.loads((folder / "suite.json").read_bytes())
        (entry,) = (each for each in suite["knowledge_bases"] if each["id"] == name)
        self.name, self._folder = name, folder
        self.files = [folder / file for file in entry["files"]]
        self._queries = {query["id"]: query for query in entry["queries"]}

    @property
    def texts(self) -> dict[str, str]:
        return {name: query["text"] for name, query in self._queries.items()}

    def query(self, name: str) -> Query:
        entry = self._queries[name]
        with gzip.open(self._folder / entry["answers"], "rt", encoding="utf-8") as lines:
            return Query(name, entry["text"], frozenset(line.rstrip("\n") for line in lines))


def shared_case(report: Report, suite: str, name: str) -> Case | None:
    """None, with a visible skip, if the data is absent."""
    if not (_CASES / suite / "suite.json").exists():
        report.skip(name, f"`../shared/cases/{suite}` is absent")
        return None
    return Case(_CASES / suite, name)
