"""Puts the routes together, with what is done before and after each."""

from __future__ import annotations

import gzip

import flask
from flask import request as http

from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.web import access, etags, graph_store, pages, protocol
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.cors import cors_headers
from owlbound.endpoint.web.monitoring import Monitor
from owlbound.endpoint.web.problems import problem
from owlbound.endpoint.web.writing import Writer

_WORTH_COMPRESSING = 1024
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def create_app(service: Service, config: Config) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=config.max_request_bytes, MAX_FORM_MEMORY_SIZE=None)
    app.url_map.merge_slashes = False
    app.register_error_handler(Exception, problem)
    monitor, writer = Monitor(service), Writer(service, config)
    app.before_request(monitor.begin)
    app.after_request(monitor.end)
    app.after_request(_compressed)
    app.register_blueprint(protocol.routes(service, writer, config))
    app.register_blueprint(graph_store.routes(service, writer, config))
    app.register_blueprint(pages.routes(service, writer, config))
    app.add_url_rule("/metrics", view_func=monitor.metrics)

    @app.before_request
    def admit() -> None:
        # A preflight carries no token, and Flask answers it without calling the route.
        if http.path != "/health" and http.method != "OPTIONS":
            access.check_reader(config)

    @app.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Content-Security-Policy"] = _POLICY
        if config.cors:
            response.vary.add("Origin")
            response.headers.update(cors_headers(config.cors, http.origin, http.method == "OPTIONS"))
        return response

    @app.get("/health")
    def health() -> flask.Response:
        if not service.health.is_good():
            # The route needs no token, so the cause, which may name paths, is only logged.
            message = "queries cannot be answered; the server's log has the cause\n"
            return flask.Response(message, 503, mimetype="text/plain")
        return flask.Response("ok\n", mimetype="text/plain")

    @app.get("/status")
    def status() -> flask.Response:
        return flask.jsonify(service.status())

    return app


def _compressed(response: flask.Response) -> flask.Response:
    response.vary.add("Accept-Encoding")
    is_worth_it = not response.direct_passthrough and (response.content_length or 0) >= _WORTH_COMPRESSING
    if is_worth_it and http.accept_encodings["gzip"]:
        response.set_data(gzip.compress(response.get_data(), compresslevel=1, mtime=0))
        response.content_encoding = "gzip"
        tag, is_weak = response.get_etag()
        if tag and not is_weak:
            response.set_etag(tag + etags.GZIP_SUFFIX)
    return response
