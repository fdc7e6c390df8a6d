"""The SPARQL 1.1 Protocol."""

from __future__ import annotations

import flask
from flask import request as http
from werkzeug.exceptions import MethodNotAllowed, NotFound

from owlbound.endpoint.answering.documents import graph_names
from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.report import report
from owlbound.endpoint.answering.request import ANSWERS, CERTAIN, Request
from owlbound.endpoint.explaining.in_graphs import explain_in_graphs
from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.sparql.parser import parse_update
from owlbound.endpoint.web import parameters
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.description import description
from owlbound.endpoint.web.negotiation import GRAPHS, required
from owlbound.endpoint.web.reading import respond
from owlbound.endpoint.web.writing import Writer, changes_header
from owlbound.store.errors import OwlboundError


def routes(service: Service, writer: Writer, config: Config) -> flask.Blueprint:
    blueprint = flask.Blueprint("protocol", __name__)

    @blueprint.route("/sparql", methods=["GET", "POST"])
    @blueprint.route("/sparql/", methods=["GET", "POST"])
    @blueprint.route("/sparql/<mode>", methods=["GET", "POST"])
    def sparql(mode: str | None = None) -> flask.Response:
        if mode not in (None, *ANSWERS):
            raise NotFound(f"the mode must be one of {', '.join(ANSWERS)}")
        given = parameters.of_url_and_body()
        if "update" in given:
            return update(given, mode)
        if "query" in given or http.method == "POST":
            return respond(service, answer, parameters.query_request(given, config, mode))
        media_type = required(GRAPHS, given)
        modes = Request("", mode or CERTAIN, graphs=parameters.graphs(given, config))
        with service.versions.reading() as version:
            names = service.run(graph_names, None, config.timeout, version)
            body = description(parameters.base_iri(), modes, names, version, config, media_type)
        return flask.Response(body, mimetype=media_type, headers={"Vary": "Accept"})

    def update(given: parameters.Parameters, mode: str | None) -> flask.Response:
        with writer.admitted():
            if http.method != "POST":
                raise MethodNotAllowed(["POST"], "an update must be sent by POST")
            if "query" in given:
                raise OwlboundError("a request can have a query or an update, not both")
            text = parameters.single(given, "update")
            parsed = parse_update(text, base=parameters.base_iri(), max_depth=config.max_depth)
            headers = changes_header(writer.apply(parsed.operations, given, mode))
        return flask.Response(status=204, headers=headers)

    @blueprint.route("/bounds", methods=["GET", "POST"])
    def bounds() -> flask.Response:
        return respond(service, report, parameters.query_request(parameters.of_url_and_body(), config))

    @blueprint.route("/explain", methods=["GET", "POST"])
    def why() -> flask.Response:
        request = parameters.explanation_request(parameters.of_url_and_body(), config)
        return respond(service, explain_in_graphs, request)

    return blueprint
