"""The routes."""

from __future__ import annotations

import logging

import flask
import pyoxigraph
from werkzeug.exceptions import HTTPException, NotFound

from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.report import report
from owlbound.endpoint.answering.request import ANSWERS, Answer, Refused, Request, TimedOut
from owlbound.endpoint.answering.results import GRAPH_FORMATS, TABLE_FORMATS
from owlbound.endpoint.service import Service
from owlbound.endpoint.sparql.tree import Dataset
from owlbound.endpoint.workers import Crashed
from owlbound.store.decoding import decode
from owlbound.store.errors import OwlboundError

log = logging.getLogger(__name__)


def _graph_names(parameter: str) -> tuple[str, ...]:
    try:
        return tuple(str(pyoxigraph.NamedNode(iri)) for iri in flask.request.values.getlist(parameter))
    except ValueError as error:
        raise OwlboundError(f"{parameter} must be an absolute IRI: {error}") from error


def _switch(parameter: str) -> bool:
    value = flask.request.values.get(parameter, "on")
    if value not in ("on", "off", "true", "false"):
        raise OwlboundError(f"{parameter} must be on or off, not {value!r}")
    return value in ("on", "true")


def _read_request(most_seconds: float, answers: str | None) -> Request:
    http = flask.request
    if "update" in http.values or http.mimetype == "application/sparql-update":
        raise Refused("this server is read-only: updates, LOAD among them, are refused")
    text = (
        decode(http.get_data(), "query")
        if http.mimetype == "application/sparql-query"
        else http.values.get("query")
    )
    if text is None:
        raise OwlboundError("the parameter query is missing")
    try:
        timeout = min(float(http.values.get("timeout", most_seconds)), most_seconds)
    except ValueError as error:
        raise OwlboundError(f"timeout must be a number of seconds, not {http.values['timeout']!r}") from error
    default, named = _graph_names("default-graph-uri"), _graph_names("named-graph-uri")
    table, graph = (list(formats.values()) for formats in (TABLE_FORMATS, GRAPH_FORMATS))
    return Request(
        text,
        answers or http.values.get("answers", "certain"),
        http.values.get("existential", "blank"),
        timeout,
        Dataset(default, named) if default or named else None,
        http.accept_mimetypes.best_match(table, table[0]),
        http.accept_mimetypes.best_match(graph, graph[0]),
        extension=_switch("extension"),
    )


def _response(found: Answer) -> flask.Response:
    headers = {
        "Owlbound-Guarantee": found.guarantee,
        "Owlbound-Consistency": found.consistency,
        "Vary": "Accept",
    }
    return flask.Response(found.body, mimetype=found.media_type, headers=headers)


def _problem(error: Exception) -> flask.Response:
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description
    elif isinstance(error, OwlboundError):
        status, message = {TimedOut: 503, Refused: 403}.get(type(error), 400), str(error)
    else:
        log.error("A request failed: %s", error, exc_info=not isinstance(error, Crashed))
        status, message = 500, "the server failed; its log has the details"
    return flask.Response(f"{message}\n", status, mimetype="text/plain")


def create_app(service: Service, most_seconds: float) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.register_error_handler(Exception, _problem)

    @app.get("/")
    def signpost() -> flask.Response:
        root = flask.request.url_root
        return flask.Response(
            f"Owlbound\n\nSPARQL endpoint:    {root}sparql\n"
            f"Bounds of a query:  {root}bounds\nState of the data:  {root}status\n",
            mimetype="text/plain",
        )

    @app.route("/sparql", methods=["GET", "POST"])
    @app.route("/sparql/<mode>", methods=["GET", "POST"])
    def sparql(mode: str | None = None) -> flask.Response:
        if mode not in (None, *ANSWERS):
            raise NotFound(f"the mode must be one of {', '.join(ANSWERS)}")
        request = _read_request(most_seconds, mode)
        return _response(service.run(answer, request, request.timeout))

    @app.route("/bounds", methods=["GET", "POST"])
    def bounds() -> flask.Response:
        request = _read_request(most_seconds, None)
        return _response(service.run(report, request, request.timeout))

    @app.get("/health")
    def health() -> flask.Response:
        return flask.Response("ok\n", mimetype="text/plain")

    @app.get("/status")
    def status() -> flask.Response:
        return flask.jsonify(service.status())

    return app
