"""SERVICE: the rows of another endpoint, which count as given."""

from __future__ import annotations

import logging
import uuid
from collections import defaultdict
from collections.abc import Iterable, Sequence

import pyoxigraph

from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.request import Refused, Remote
from owlbound.endpoint.answering.tables import BLANK_PREFIX, Row, Tables
from owlbound.endpoint.sparql import tree, walk
from owlbound.endpoint.sparql.writer import write_query
from owlbound.reasoning.budget import Deadline
from owlbound.store.fetching import Fetched, FetchFailed, fetch

log = logging.getLogger(__name__)

_FORMATS = {
    **dict.fromkeys((results.JSON, "application/json"), pyoxigraph.QueryResultsFormat.JSON),
    **dict.fromkeys((results.XML, "application/xml", "text/xml"), pyoxigraph.QueryResultsFormat.XML),
}
_ACCEPT = f"{results.JSON}, {results.XML};q=0.9"
_SILENT_SHARE = 0.5  # of the time left, so that the query can go on without the answer

Solution = dict[str, str]


class Federation:
    def __init__(self, remote: Remote, tables: Tables, deadline: Deadline, base: str | None) -> None:
        self._remote, self._tables, self._deadline, self._base = remote, tables, deadline, base
        # Both sides of a query must see the same rows.
        self._answers: dict[tuple[int, str], list[Solution]] = {}

    def check_enabled(self) -> None:
        if not self._remote.allow:
            raise Refused("SERVICE is refused: the allow-list (--allow-remote) is empty")

    def pattern(self, service: tree.Service, endpoints: Iterable[str]) -> tree.Pattern:
        """``endpoints`` is the service's IRI, or the values of its variable."""
        variable = [service.name] if walk.is_variable(service.name) else []
        variables = list(dict.fromkeys([*variable, *walk.in_scope(service.pattern)]))
        rows: list[Row] = []
        for endpoint in endpoints:
            if (id(service), endpoint) not in self._answers:
                self._answers[id(service), endpoint] = self._ask(service, endpoint)
            for solution in self._answers[id(service), endpoint]:
                if solution.get(service.name, endpoint) == endpoint:
                    rows.append(tuple(map({**solution, service.name: endpoint}.get, variables)))
        return self._tables.values(rows, variables)

    def _ask(self, service: tree.Service, endpoint: str) -> list[Solution]:
        self._deadline.check()
        query = write_query(tree.Query("SELECT", tree.Select(service.pattern), base=self._base))
        try:
            if not endpoint.startswith("<"):
                raise FetchFailed(f"SERVICE needs an IRI, not {endpoint}")
            fetched = fetch(
                endpoint[1:-1],
                self._remote.allow,
                seconds=self._deadline.left * (_SILENT_SHARE if service.silent else 1),
                most_bytes=self._remote.most_bytes,
                accept=_ACCEPT,
                data={"query": query},
            )
            return _solutions(fetched, walk.in_scope(service.pattern))
        except FetchFailed as error:
            if not service.silent:
                raise
            log.info("SERVICE SILENT gave nothing: %s", error)
            return [{}]


def _solutions(fetched: Fetched, variables: Sequence[str]) -> list[Solution]:
    if fetched.media_type not in _FORMATS:
        raise FetchFailed(f"{fetched.url} sent {fetched.media_type or 'no media type'}, not SPARQL results")
    blanks: dict[str, str] = defaultdict(lambda: f"_:b{uuid.uuid4().hex}")

    def text(term: object) -> str:
        if isinstance(term, pyoxigraph.BlankNode):
            return blanks[term.value]
        if isinstance(term, pyoxigraph.Triple) or str(term).startswith(f"<{BLANK_PREFIX}"):
            raise FetchFailed(f"{fetched.url} sent a term that cannot be used here: {term}")
        return str(term)

    try:
        found = pyoxigraph.parse_query_results(fetched.body, _FORMATS[fetched.media_type])
        if not isinstance(found, pyoxigraph.QuerySolutions):
            raise FetchFailed(f"{fetched.url} sent a boolean, not rows")
        return [
            {name: text(row[name[1:]]) for name in variables if row[name[1:]] is not None} for row in found
        ]
    except SyntaxError as error:
        raise FetchFailed(f"{fetched.url} sent results that cannot be read: {error}") from error
