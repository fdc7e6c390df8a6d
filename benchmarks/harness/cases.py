"""Queries with known answers, and the data sets that lie beside the checkout."""

import gzip
import json
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph
from generators import universities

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


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    files: list[Path]  # the ontology, and the facts as gzipped N-Triples
    texts: dict[str, str]  # of the queries
    answers: Callable[[str], frozenset[str]]

    def query(self, name: str) -> Query:
        return Query(name, self.texts[name], self.answers(name))


def generated_case(size: int, folder: Path) -> Case:
    data = folder / f"generated{size}.nt.gz"
    answers = universities.write(size, data)
    return Case(
        f"generated{size}",
        [universities.ONTOLOGY, data],
        universities.QUERIES,
        lambda name: frozenset(answers[name]),
    )


def as_one_file(case: Case, folder: Path) -> Path:
    """Plain N-Triples, which every contestant reads."""
    ontology, facts = case.files
    syntax = pyoxigraph.RdfFormat.TURTLE if ontology.suffix == ".ttl" else pyoxigraph.RdfFormat.RDF_XML
    path = folder / f"{case.name}.nt"
    with path.open("wb") as out, gzip.open(facts) as data:
        pyoxigraph.serialize(
            pyoxigraph.parse(path=ontology, format=syntax), out, pyoxigraph.RdfFormat.N_TRIPLES
        )
        shutil.copyfileobj(data, out)
    # Some go by the name and know only Turtle, of which N-Triples is a part.
    path.with_suffix(".ttl").unlink(missing_ok=True)
    path.with_suffix(".ttl").hardlink_to(path)
    return path


def shared_case(report: Report, suite: str, name: str) -> Case | None:
    """None, with a visible skip, if the data is absent."""
    if not (_CASES / suite / "suite.json").exists():
        report.skip(name, f"`../shared/cases/{suite}` is absent")
        return None
    folder = _CASES / suite
    (entry,) = (
        each
        for each in json.loads((folder / "suite.json").read_bytes())["knowledge_bases"]
        if each["id"] == name
    )
    queries = {query["id"]: query for query in entry["queries"]}

    def answers(query: str) -> frozenset[str]:
        with gzip.open(folder / queries[query]["answers"], "rt", encoding="utf-8") as lines:
            return frozenset(line.rstrip("\n") for line in lines)

    texts = {each: query["text"] for each, query in queries.items()}
    return Case(name, [folder / file for file in entry["files"]], texts, answers)
