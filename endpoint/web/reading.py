"""Answers a request from one version, or tells the client that its copy still holds."""

from __future__ import annotations

from collections.abc import Callable

import flask
from flask import request as http

from owlbound.endpoint.answering.documents import document
from owlbound.endpoint.answering.reason_header import REASONS_HEADER, write_reasons
from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.serving.workers import Job
from owlbound.endpoint.web import etags
from owlbound.reasoning.pipeline.settling import consistency_of
from owlbound.store.disk.version import Version
from owlbound.store.errors import OwlboundError
from owlbound.store.graphs import BOUNDS


class ClientGone(OwlboundError):
    pass


def ask(service: Service, version: Version, job: Job[Request, Answer], request: Request) -> Answer:
    """The query is stopped if the client goes away."""
    has_gone: Callable[[], bool] | None = http.environ.get("waitress.client_disconnected")

    def interrupt() -> None:
        if has_gone and has_gone():
            raise ClientGone("the client has gone")

    return service.ask(version, request, job, interrupt)


def respond(service: Service, job: Job[Request, Answer], request: Request) -> flask.Response:
    # An asserted graph is the same bytes each time. The order of a query's rows may differ.
    is_strong = job is document and request.text not in BOUNDS

    def tag_for(consistency: str) -> str:
        if is_strong:
            return etags.graph_tag(version, request.text, request.graph_format)
        return etags.tag_of(version, consistency, http.path, request)

    with service.versions.reading() as version:
        if http.if_none_match and http.method in ("GET", "HEAD"):
            consistency = consistency_of(version)
            if tag := _known_to_client(tag_for(consistency)):
                unchanged = flask.Response(status=304, headers={"Owlbound-Consistency": consistency})
                return _tagged(unchanged, tag, is_strong)
        found = ask(service, version, job, request)
    response = flask.Response(found.body, mimetype=found.media_type)
    response.headers["Owlbound-Consistency"] = found.consistency
    if found.guarantee:
        response.headers["Owlbound-Guarantee"] = found.guarantee
    if found.reasons:
        response.headers[REASONS_HEADER] = write_reasons(found.reasons)
    return _tagged(response, tag_for(found.consistency) if found.is_lasting else None, is_strong)


def _known_to_client(tag: str) -> str | None:
    """A client can only have the tag of an answer that cannot change. A star shows no such thing."""
    known = http.if_none_match.as_set(include_weak=True)
    if tag + etags.GZIP_SUFFIX in known and http.accept_encodings["gzip"]:
        return tag + etags.GZIP_SUFFIX
    return tag if tag in known else None


def _tagged(response: flask.Response, tag: str | None, is_strong: bool) -> flask.Response:
    response.vary.add("Accept")
    response.headers["Cache-Control"] = "no-cache" if tag else "no-store"
    if tag:
        response.set_etag(tag, weak=not is_strong)
    return response
