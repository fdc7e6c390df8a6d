"""Results of the three kinds, and their formats."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pyoxigraph
from pyoxigraph import QueryResultsFormat, RdfFormat

JSON, XML = "application/sparql-results+json", "application/sparql-results+xml"
CSV, TSV = "text/csv", "text/tab-separated-values"
TURTLE, N_TRIPLES, N_QUADS = "text/turtle", "application/n-triples", "application/n-quads"

# By short name. The first of each is the default.
TABLE_FORMATS = {"json": JSON, "xml": XML, "csv": CSV, "tsv": TSV}
GRAPH_FORMATS = {
    "turtle": TURTLE,
    "ntriples": N_TRIPLES,
    "rdfxml": "application/rdf+xml",
    "jsonld": "application/ld+json",
    "nquads": N_QUADS,
    "trig": "application/trig",
}


@dataclass(frozen=True, slots=True)
class Rows:
    """Solutions as SPARQL TSV, which spells terms as we do."""

    tsv: bytes


Result = Rows | pyoxigraph.QuerySolutions | bool | Iterable[pyoxigraph.Triple]


def is_graph(result: Result) -> bool:
    return not isinstance(result, Rows | pyoxigraph.QuerySolutions | bool)


def serialise(result: Result, media_type: str, prefixes: Mapping[str, str] | None = None) -> bytes:
    if isinstance(result, Rows) and media_type == TSV:
        return result.tsv
    if isinstance(result, Rows | bool):
        text = result.tsv if isinstance(result, Rows) else str(result).lower().encode()
        body = pyoxigraph.parse_query_results(text, QueryResultsFormat.TSV).serialize(
            format=QueryResultsFormat.from_media_type(media_type)
        )
    elif isinstance(result, pyoxigraph.QuerySolutions):
        body = result.serialize(format=QueryResultsFormat.from_media_type(media_type))
    else:
        body = pyoxigraph.serialize(
            result, format=RdfFormat.from_media_type(media_type), prefixes=dict(prefixes or {})
        )
    assert body is not None
    return body


def lines_of(result: Result) -> tuple[bytes, list[bytes]]:
    """The header, and a line for each row or triple. A true ASK has one empty row."""
    if isinstance(result, bool):
        return b"", [b""] * result
    if is_graph(result):
        return b"", serialise(result, N_TRIPLES).split(b"\n")[:-1]
    header, *rows = serialise(result, TSV).split(b"\n")[:-1]
    return header, rows


def text_rows(rows: Rows) -> list[tuple[str, ...]]:
    """Each term in N-Triples form, which TSV shortens; an unbound one is empty."""
    solutions = pyoxigraph.parse_query_results(rows.tsv, QueryResultsFormat.TSV)
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    return [tuple("" if term is None else str(term) for term in solution) for solution in solutions]


def difference(upper: Result, lower: Result) -> Result:
    header, possible = lines_of(upper)
    certain = Counter(lines_of(lower)[1])
    left = []
    for line in possible:
        certain[line] -= 1
        if certain[line] < 0:
            left.append(line + b"\n")
    if isinstance(upper, bool):
        return bool(left)
    if is_graph(upper):
        return [quad.triple for quad in pyoxigraph.parse(io.BytesIO(b"".join(left)), RdfFormat.N_TRIPLES)]
    return Rows(header + b"\n" + b"".join(left))
