"""The pages for people, and what their scripts ask for. Only ``/`` is a public address."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import flask
from flask import request as http
from werkzeug.exceptions import NotFound

from owlbound.endpoint import page
from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.page import about, examples, finding, outcome, tree, vocabulary, why
from owlbound.endpoint.page.ace import ace_folder, is_needed
from owlbound.endpoint.page.spreadsheet import for_spreadsheets
from owlbound.endpoint.page.statements import pieces_of
from owlbound.endpoint.page.wording import ANSWER_CHOICES
from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.serving.workers import Argument, Job
from owlbound.endpoint.shortening import WELL_KNOWN, shortener
from owlbound.endpoint.sparql.parser import parse_query
from owlbound.endpoint.web import parameters
from owlbound.endpoint.web.adding import add_files
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.problems import status_of_error
from owlbound.endpoint.web.reading import ask, respond
from owlbound.endpoint.web.writing import Writer
from owlbound.store.errors import OwlboundError, SyntaxProblem
from owlbound.store.nquads import read_term

_SPREADSHEET = "spreadsheet"
_EXTENSIONS = {_SPREADSHEET: "csv", "turtle": "ttl", "ntriples": "nt", "rdfxml": "rdf", "nquads": "nq"}
_ROWS_WITHOUT_SCRIPTS = 500
_LONGEST_CHECKED_QUERY = 100_000
_OPTIONS = ("query", "answers", "existential", "repair", "timeout")


def routes(service: Service, writer: Writer, config: Config) -> flask.Blueprint:
    blueprint = flask.Blueprint(
        "pages",
        page.__name__,
        static_folder="static",
        static_url_path="/page/static",
        template_folder="templates",
    )
    blueprint.add_app_template_global(_shown, "shown")
    blueprint.add_app_template_global(pieces_of)
    pages = _Pages(service, config)
    blueprint.add_url_rule("/", view_func=pages.query)
    for view in (
        pages.explore,
        pages.overview,
        pages.about,
        pages.why,
        pages.rows,
        pages.download,
        pages.tree,
        pages.find,
        pages.prefixes,
        pages.syntax,
    ):
        blueprint.add_url_rule(f"/page/{view.__name__}", view_func=view, methods=["GET", "POST"])

    @blueprint.route("/page/add", methods=["GET", "POST"])
    def add() -> flask.Response:
        return add_files(writer, config) if http.method == "POST" else pages.add()

    @blueprint.get("/page/ace/<any(css, src):folder>/<name>")
    def ace(folder: str, name: str) -> flask.Response:
        if not is_needed(f"{folder}/{name}"):
            raise NotFound
        return flask.send_from_directory(ace_folder(), f"{folder}/{name}")

    return blueprint


def _text_of(literal: str) -> str:
    return read_term(literal).value


def _shown(content: Mapping[str, Any]) -> Mapping[str, Any]:
    """For the templates: how to write a term of this content."""
    labels = content["labels"]
    return {
        "short": shortener(content["prefixes"]),
        "label": lambda term: _text_of(labels[term]) if term in labels else "",
    }


class _Pages:
    def __init__(self, service: Service, config: Config) -> None:
        self._service, self._config = service, config
        self._words: tuple[object, dict[str, Any]] = None, {}

    def _ask(self, job: Job[Request, Answer], request: Request) -> dict[str, Any]:
        request = replace(request, languages=parameters.languages())
        with self._service.versions.reading() as version:
            return dict(json.loads(ask(self._service, version, job, request).body))

    def _look_up(self, job: Job[Argument, Answer], argument: Argument) -> Answer:
        """It goes on if the reader has moved on, since stopping it would cost the next one a warm worker."""
        return self._service.run(job, argument, self._config.timeout)

    def _json(self, job: Job[Argument, Answer], argument: Argument) -> flask.Response:
        found = self._look_up(job, argument)
        return flask.Response(found.body, headers={"Cache-Control": "no-store"}, mimetype=found.media_type)

    def _vocabulary(self, text: str = "") -> dict[str, Any]:
        state = (
            self._service.versions.current,
            self._service.status()["consistency"],
            text,
            parameters.languages(),
        )
        if (words := self._words)[0] != state:
            words = self._words = (
                state,
                self._ask(vocabulary.vocabulary, Request(text, timeout=self._config.timeout)),
            )
        return words[1]

    def _render(self, template: str, code: int = 200, **values: object) -> flask.Response:
        root = "./" if http.path == "/" else "../"
        text = flask.render_template(
            template, root=root, status=self._service.status(), config=self._config, **values
        )
        return flask.Response(text, code, {"Cache-Control": "no-store"})

    def _failed(self, error: OwlboundError) -> flask.Response:
        return self._render("failure.html", status_of_error(error), error=str(error))

    def query(self) -> flask.Response:
        """Without scripts, the form comes back here with ``run``."""
        given = parameters.of_url()
        options = {name: given[name] for name in _OPTIONS if given.get(name)}
        offered, found, failure = list(self._config.examples), None, None
        try:
            offered = offered or examples.suggested(self._vocabulary())
            if "run" in given:
                found = self._ask(outcome.outcome, parameters.query_request(given, self._config))
                found["rows"] = found["rows"][:_ROWS_WITHOUT_SCRIPTS]
        except OwlboundError as error:
            failure = error
        return self._render(
            "query.html",
            status_of_error(failure) if failure and "run" in given else 200,
            options=options,
            examples=offered,
            choices=ANSWER_CHOICES,
            found=found,
            error=failure,
            table_formats=[*results.TABLE_FORMATS, _SPREADSHEET],
            graph_formats=list(results.GRAPH_FORMATS),
        )

    def explore(self) -> flask.Response:
        return self._render("explore.html")

    def add(self) -> flask.Response:
        return self._render("add.html")

    def overview(self) -> flask.Response:
        text = parameters.of_url().get("find", "")
        try:
            return self._render("overview.html", words=self._vocabulary(text), find=text)
        except OwlboundError as error:
            return self._failed(error)

    def about(self) -> flask.Response:
        try:
            term = parameters.term_of(parameters.single(parameters.of_url(), "term"), "term")
            found = json.loads(
                self._look_up(about.about, Request(term, languages=parameters.languages())).body
            )
        except OwlboundError as error:
            return self._failed(error)
        address = term[1:-1] if re.match("<https?://", term) else None
        return self._render("about.html", term=term, found=found, address=address)

    def why(self) -> flask.Response:
        try:
            found = self._ask(
                why.why, parameters.explanation_request(parameters.of_url_and_body(), self._config)
            )
        except OwlboundError as error:
            return self._failed(error)
        return self._render("why.html", found=found)

    def rows(self) -> flask.Response:
        request = parameters.query_request(parameters.of_url_and_body(), self._config)
        return respond(self._service, outcome.outcome, replace(request, languages=parameters.languages()))

    def tree(self) -> flask.Response:
        given = parameters.of_url_and_body()
        offset = min(max(given.get("offset", 0, int), 0), 1 << 31)
        kind, parent, wanted = (given.get(name, "") for name in ("kind", "parent", "wanted"))
        return self._json(tree.level, tree.Level(kind, parent, parameters.languages(), offset, wanted))

    def find(self) -> flask.Response:
        given = parameters.of_url_and_body()
        if "\0" in given.get("text", "") + given.get("namespace", ""):
            raise OwlboundError("a search cannot have a NUL character")
        sought = finding.Sought(given.get("text", ""), parameters.languages(), given.get("namespace"))
        return self._json(finding.find, sought)

    def prefixes(self) -> flask.Response:
        with self._service.versions.reading() as version:
            return flask.jsonify(WELL_KNOWN | version.about["prefixes"])

    def syntax(self) -> flask.Response:
        text = parameters.of_url_and_body().get("query", "")
        try:
            if text.strip() and len(text) <= _LONGEST_CHECKED_QUERY:
                parse_query(text, base=parameters.base_iri(), max_depth=self._config.max_depth)
        except SyntaxProblem as problem:
            return flask.jsonify(line=problem.line, column=problem.column, message=problem.message)
        return flask.jsonify(None)

    def download(self) -> flask.Response:
        given = parameters.of_url_and_body()
        name = given.get("as", _SPREADSHEET)
        if name not in (_SPREADSHEET, *results.TABLE_FORMATS, *results.GRAPH_FORMATS):
            raise OwlboundError(f"there is no format {name!r}")
        request = replace(
            parameters.query_request(given, self._config),
            table_format=results.TSV if name == _SPREADSHEET else results.TABLE_FORMATS.get(name, ""),
            graph_format=results.GRAPH_FORMATS.get(name, ""),
        )
        response = respond(self._service, answer, request)
        if name == _SPREADSHEET and response.status_code == 200:
            response.set_data(for_spreadsheets(response.get_data()))
            response.mimetype = results.CSV
        guarantee = response.headers.get("Owlbound-Guarantee", "")
        response.headers["Content-Disposition"] = (
            f"attachment; filename=result-{guarantee}.{_EXTENSIONS.get(name, name)}"
        )
        return response
