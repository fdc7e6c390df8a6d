"""Reads the parameters of a request, wherever the SPARQL Protocol lets them stand."""

from __future__ import annotations

import re
from dataclasses import replace
from urllib.parse import parse_qsl

import pyoxigraph
from flask import request as http
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import UnsupportedMediaType

from owlbound.endpoint.answering.request import BLANK, CERTAIN, NO_REPAIR, Request
from owlbound.endpoint.answering.results import Rows, text_rows
from owlbound.endpoint.sparql.tree import Dataset
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.negotiation import GRAPHS, TABLES, negotiated
from owlbound.store.errors import OwlboundError
from owlbound.store.formats.encodings import decode

FORM = "application/x-www-form-urlencoded"
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}
_MOST_FIELDS = 10_000
_LANGUAGE, _MOST_LANGUAGES = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8}){0,4}"), 6

Parameters = MultiDict[str, str]


def of_url() -> Parameters:
    return MultiDict(_fields(http.query_string))


def of_url_and_body() -> Parameters:
    parameters = of_url()
    if http.method != "POST" or not (body := http.get_data()):
        return parameters
    if http.content_encoding not in (None, "identity"):
        raise UnsupportedMediaType("a query or an update cannot have a Content-Encoding")
    charset = http.mimetype_params.get("charset", "utf-8").lower()
    if charset not in ("utf-8", "utf8", "us-ascii", "iso-8859-1"):
        raise UnsupportedMediaType(f"a query or an update must be in UTF-8, not {charset}")
    if http.mimetype == FORM:
        parameters.update(_fields(body))
    elif name := _DIRECT.get(http.mimetype):
        parameters.add(name, body.decode(charset) if charset == "iso-8859-1" else decode(body, name))
    else:
        raise UnsupportedMediaType(f"the Content-Type must be one of {', '.join((FORM, *_DIRECT))}")
    return parameters


def _fields(encoded: bytes) -> list[tuple[str, str]]:
    """Unlike Werkzeug, it refuses bytes that are not UTF-8: an update must not store a guess."""
    try:
        return parse_qsl(
            encoded.decode(), keep_blank_values=True, errors="strict", max_num_fields=_MOST_FIELDS
        )
    except ValueError as error:
        raise OwlboundError(f"the parameters cannot be read: {error}") from error


def single(parameters: Parameters, name: str) -> str:
    values = set(parameters.getlist(name))
    if len(values) != 1:
        raise OwlboundError(f"the parameter {name} is {'given more than once' if values else 'missing'}")
    return values.pop()


def graph_term(iri: str, parameter: str) -> str:
    try:
        return str(pyoxigraph.NamedNode(iri))
    except ValueError as error:
        raise OwlboundError(f"{parameter} must be an absolute IRI: {error}") from error


def dataset(parameters: Parameters, default: str, named: str) -> Dataset | None:
    """HTML forms send an empty field for a graph that is not given."""
    first, second = (
        tuple(graph_term(iri, name) for iri in parameters.getlist(name) if iri) for name in (default, named)
    )
    return Dataset(first, second) if first or second else None


def timeout(parameters: Parameters, config: Config) -> float:
    given = parameters.get("timeout") or config.timeout
    try:
        seconds = float(given)
    except ValueError as error:
        raise OwlboundError(f"timeout must be a number of seconds, not {given!r}") from error
    if not seconds > 0:
        raise OwlboundError(f"timeout must be a positive number of seconds, not {seconds:g}")
    return min(seconds, config.timeout)


def languages() -> tuple[str, ...]:
    """The reader's, from ``Accept-Language``."""
    wanted = (tag for tag, quality in http.accept_languages if quality and _LANGUAGE.fullmatch(tag))
    return tuple(wanted)[:_MOST_LANGUAGES]


def base_iri() -> str:
    return graph_term(http.url_root + http.path[1:], "the request's address")[1:-1]


def _switch(parameters: Parameters, name: str) -> bool:
    value = parameters.get(name, "on")
    if value not in ("on", "off", "true", "false"):
        raise OwlboundError(f"{name} must be on or off, not {value!r}")
    return value in ("on", "true")


def graphs(parameters: Parameters, config: Config) -> str:
    return Request("", graphs=parameters.get("graphs") or config.graphs).graphs


def explanation_request(parameters: Parameters, config: Config) -> Request:
    """The row is given as ``$name=TERM``. With no query, it is about the consistency of the data."""
    parameters.setdefault("query", "")
    row = (
        (f"?{name[1:]}", term_of(single(parameters, name), name))
        for name in parameters
        if name.startswith("$")
    )
    return replace(query_request(parameters, config, CERTAIN), row=tuple(row))


def term_of(text: str, parameter: str) -> str:
    """In the form in which it is stored."""
    try:
        ((term,),) = text_rows(Rows(f"?term\n{text}\n".encode()))
        if not term or term.startswith("<<"):
            raise ValueError("it is not an IRI, a literal or a blank node")
    except (SyntaxError, ValueError) as error:
        raise OwlboundError(
            f"{parameter} must be one term in N-Triples form, such as <IRI>: {error}"
        ) from error
    return term


def query_request(parameters: Parameters, config: Config, answers: str | None = None) -> Request:
    return Request(
        single(parameters, "query"),
        answers or parameters.get("answers", CERTAIN),
        parameters.get("existential", BLANK),
        timeout(parameters, config),
        dataset(parameters, "default-graph-uri", "named-graph-uri"),
        negotiated(TABLES, parameters),
        negotiated(GRAPHS, parameters),
        base=base_iri(),
        extension=_switch(parameters, "extension"),
        repair=parameters.get("repair") or NO_REPAIR,
        graphs=graphs(parameters, config),
        max_depth=config.max_depth,
        remote=config.remote,
    )
