"""The page on which files are dropped. Its write is admitted and applied as any other."""

from __future__ import annotations

from urllib.parse import quote

import flask
from flask import request as http
from werkzeug.exceptions import Unauthorized

from owlbound.endpoint.updating.operations import Ingest
from owlbound.endpoint.web import parameters
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.problems import problem, status_of_error
from owlbound.endpoint.web.writing import Writer
from owlbound.store.errors import OwlboundError, SyntaxProblem
from owlbound.store.formats.sources import Source


def add_files(writer: Writer, config: Config) -> flask.Response:
    """All files are one update. A fault in one of them is this route's outcome, and no failure of it."""
    try:
        with writer.admitted():
            if not (parts := http.files.getlist("file")):
                raise OwlboundError("the body has no part named file")
            sources = [_source(part.filename or "a file", part.read(), config) for part in parts]
            return _outcome(writer, sources)
    except Unauthorized as error:
        response = problem(error)
        response.headers["WWW-Authenticate"] = 'Bearer realm="Owlbound"'  # Basic would open a dialog
        return response


def _source(name: str, data: bytes, config: Config) -> Source:
    return Source.of_bytes(name, data, base=f"{http.url_root}store/{quote(name)}", limits=config.limits)


def _outcome(writer: Writer, sources: list[Source]) -> flask.Response:
    try:
        counts = writer.apply([Ingest(source, None) for source in sources], parameters.of_url())
    except SyntaxProblem as fault:
        return flask.jsonify(error=str(fault), file=fault.source, line=fault.line, column=fault.column)
    except OwlboundError as error:
        if status_of_error(error) not in (400, 409):
            raise
        return flask.jsonify(error=str(error))
    return flask.jsonify(inserted=counts.inserted)
