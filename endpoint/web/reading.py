"""Answers a request from one version, or tells the client that its copy still holds."""

from __future__ import annotations

import hashlib

import flask
from flask import request as http

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.service import Service
from owlbound.endpoint.workers import Job
from owlbound.reasoning.settling import consistency_of
from owlbound.store.version import Version


def respond(service: Service, job: Job[Request, Answer], request: Request) -> flask.Response:
    with service.versions.reading() as version:
        if http.if_none_match and http.method in ("GET", "HEAD"):
            consistency = consistency_of(version)
            # A client can only have the tag of an answer that cannot change. A star shows no such thing.
            if (tag := _tag(version, consistency, request)) in http.if_none_match.as_set(include_weak=True):
                return _tagged(flask.Response(status=304, headers={"Owlbound-Consistency": consistency}), tag)
        found = service.ask(version, request, job)
    response = flask.Response(found.body, mimetype=found.media_type)
    response.headers["Owlbound-Consistency"] = found.consistency
    if found.guarantee:
        response.headers["Owlbound-Guarantee"] = found.guarantee
    return _tagged(response, _tag(version, found.consistency, request) if found.is_lasting else None)


def _tag(version: Version, consistency: str, request: Request) -> str:
    whole = version.path.name, consistency, http.path, request
    return hashlib.sha256(ascii(whole).encode()).hexdigest()[:32]


def _tagged(response: flask.Response, tag: str | None) -> flask.Response:
    response.vary.add("Accept")
    response.headers["Cache-Control"] = "no-cache" if tag else "no-store"
    if tag:
        response.set_etag(tag, weak=True)  # the order of rows may differ
    return response
