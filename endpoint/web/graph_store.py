"""The SPARQL 1.1 Graph Store Protocol."""

from __future__ import annotations

import uuid
from urllib.parse import quote

import flask
from flask import request as http
from werkzeug.exceptions import UnsupportedMediaType

from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.documents import ALL_GRAPHS, DEFAULT, document
from owlbound.endpoint.answering.request import Refused, Request
from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.sparql import updates
from owlbound.endpoint.updating.operations import Ingest, Operation, Probe
from owlbound.endpoint.web import parameters
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.negotiation import DATASETS, GRAPHS, required
from owlbound.endpoint.web.reading import respond
from owlbound.endpoint.web.writing import Writer, changes_header
from owlbound.store.errors import OwlboundError
from owlbound.store.formats.detect import MEDIA_TYPES
from owlbound.store.formats.sources import Source
from owlbound.store.graphs import RESERVED_PREFIX

_METHODS = ["GET", "PUT", "POST", "DELETE"]
# These name no syntax that we know by a media type, so the content decides. curl sends FORM unasked.
_VAGUE = (
    *("", parameters.FORM, "application/octet-stream", "application/owl+xml", "text/owl-functional"),
    *("text/owl-manchester", "text/obo"),
    *("application/gzip", "application/zip", "application/x-bzip2", "application/x-xz"),
    *("application/zstd", "application/x-tar"),
)
_QUAD_TYPES = (results.N_QUADS, results.GRAPH_FORMATS["trig"])


def routes(service: Service, writer: Writer, config: Config) -> flask.Blueprint:
    blueprint = flask.Blueprint("graph_store", __name__)

    @blueprint.route("/store", methods=_METHODS)
    @blueprint.route("/store/<path:path>", methods=_METHODS)
    def store(path: str | None = None) -> flask.Response:
        given = parameters.of_url()
        target = _target(given, path)
        if http.method in ("GET", "HEAD"):
            media_type = required(DATASETS if target == ALL_GRAPHS else GRAPHS, given)
            request = Request(target, timeout=parameters.timeout(given, config), graph_format=media_type)
            return respond(service, document, request)
        with writer.admitted():
            if target.startswith(f"<{RESERVED_PREFIX}"):
                raise Refused(f"the graph {target} is Owlbound's own: it cannot be written to")
            if target == ALL_GRAPHS and http.method != "POST":
                raise OwlboundError(f"{http.method} needs ?default or ?graph=IRI")
            if http.method == "DELETE":
                headers = changes_header(writer.apply([updates.Drop(target)], given, graph=target))
                return flask.Response(status=204, headers=headers)
            return add(target, given)

    def add(target: str, given: parameters.Parameters) -> flask.Response:
        headers, addressed = {}, None if target == ALL_GRAPHS else target
        if target == ALL_GRAPHS and http.mimetype not in _QUAD_TYPES:
            headers["Location"] = f"{parameters.base_iri()}/{uuid.uuid4().hex}"
            target = f"<{headers['Location']}>"
        graph = None if target in (DEFAULT, ALL_GRAPHS) else target
        probe = Probe(graph)
        operations: list[Operation] = [probe]
        if http.method == "PUT":
            operations.append(updates.Clear(target, silent=True))
        base = graph[1:-1] if graph else parameters.base_iri()
        operations += (Ingest(source, graph, target != ALL_GRAPHS) for source in _sources(base, config))
        headers |= changes_header(writer.apply(operations, given, graph=addressed))
        return flask.Response(status=204 if probe.exists else 201, headers=headers)

    return blueprint


def _target(given: parameters.Parameters, path: str | None) -> str:
    if ("graph" in given) + ("default" in given) + (path is not None) > 1:
        raise OwlboundError("name the graph in one way only: ?default, ?graph=IRI or a path")
    if path is not None:
        address = f"{http.url_root}store/{quote(path, safe='/:@!$&()*+,;=')}"
        return parameters.graph_term(address, "the graph's address")
    if "graph" in given:
        return parameters.graph_term(parameters.single(given, "graph"), "graph")
    return DEFAULT if "default" in given else ALL_GRAPHS


def _sources(base: str, config: Config) -> list[Source]:
    def source(name: str, data: bytes, media_type: str) -> Source:
        return Source.of_bytes(name, data, GRAPHS.get(media_type, media_type), base, limits=config.limits)

    # The reader knows gzip by its first bytes.
    if http.content_encoding not in (None, "identity", "gzip"):
        raise UnsupportedMediaType("the only Content-Encoding that is understood is gzip")
    if http.mimetype != "multipart/form-data":
        if http.mimetype not in (*GRAPHS, *_VAGUE):
            raise UnsupportedMediaType(f"{http.mimetype} is not RDF: use one of {', '.join(MEDIA_TYPES)}")
        return [source("the request's body", http.get_data(), http.mimetype)]
    parts = [
        *(
            source(part.filename or name, part.read(), part.mimetype)
            for name, part in http.files.items(multi=True)
        ),
        *(source(name, text.encode(), "") for name, text in http.form.items(multi=True)),
    ]
    if not parts:
        raise OwlboundError("the multipart body is malformed, or has no parts")
    return parts
