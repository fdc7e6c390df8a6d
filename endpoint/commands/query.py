"""``owlbound query``"""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import closing
from dataclasses import replace

from owlbound.endpoint.answering.request import Answer, Refused, Request
from owlbound.endpoint.answering.results import GRAPH_FORMATS, TABLE_FORMATS
from owlbound.endpoint.api.wording import as_table, guarantee_lines, promise_of
from owlbound.endpoint.commands.limits import remote_of
from owlbound.endpoint.commands.question import read_request
from owlbound.endpoint.commands.services import backend_for_one_question
from owlbound.endpoint.sparql import tree
from owlbound.endpoint.sparql.parser import parse_query, parse_update
from owlbound.store.errors import OwlboundError, SyntaxProblem


def run(arguments: Namespace) -> int:
    request = replace(
        read_request(arguments),
        answers=arguments.answers,
        extension=not arguments.no_extension,
        repair=arguments.repair,
        graphs=arguments.graphs,
        remote=remote_of(arguments),
    )
    query = _parsed(request)
    format_name = _format_name(arguments.format, query.form)
    if format_name in GRAPH_FORMATS:
        request = replace(request, graph_format=GRAPH_FORMATS[format_name])
    else:
        request = replace(request, table_format=TABLE_FORMATS.get(format_name, TABLE_FORMATS["tsv"]))
    prefixes = dict(query.prefixes)
    if arguments.endpoint:
        found = _ask_server(arguments, request, format_name)
    else:
        with backend_for_one_question(arguments, request.remote, arguments.conflict_timeout) as backend:
            found = backend.ask(request)
            prefixes = backend.service.versions.current.about["prefixes"] | prefixes
    is_table = format_name == "table" and query.form == "SELECT"
    body = as_table(found.body.decode(), prefixes).encode() if is_table else found.body
    sys.stdout.buffer.write(body)
    if body and not body.endswith(b"\n"):
        sys.stdout.buffer.write(b"\n")
    sys.stdout.flush()
    print(*guarantee_lines(found, promise_of(found, request)), sep="\n", file=sys.stderr)
    return 0


def _parsed(request: Request) -> tree.Query:
    try:
        return parse_query(
            request.text, source=request.source, base=request.base, max_depth=request.max_depth
        )
    except SyntaxProblem as problem:
        if _is_update(request):
            raise Refused(
                f"{request.source}: updates, LOAD among them, are refused; `owlbound load` adds files"
            ) from problem
        raise


def _is_update(request: Request) -> bool:
    try:
        return bool(parse_update(request.text, source=request.source, base=request.base).operations)
    except SyntaxProblem:
        return False


def _format_name(given: str | None, form: str) -> str:
    if form in ("SELECT", "ASK"):
        allowed, default = ["table", *TABLE_FORMATS], "table" if sys.stdout.isatty() else "tsv"
    else:
        allowed, default = list(GRAPH_FORMATS), "turtle" if sys.stdout.isatty() else "ntriples"
    if given and given not in allowed:
        raise OwlboundError(f"the result of {form} cannot be written as {given}: use {', '.join(allowed)}")
    return given or default


def _ask_server(arguments: Namespace, request: Request, format_name: str) -> Answer:
    from owlbound.endpoint.api.remote import RemoteBackend  # a local query has no use for requests

    if arguments.files or arguments.store or arguments.separate_graphs is not None:
        raise OwlboundError(
            "--endpoint asks a server's own data: leave out files, --store and --separate-graphs"
        )
    if arguments.ignore_missing_imports is not None:
        raise OwlboundError(
            "--endpoint asks a server's own data: give --ignore-missing-imports to the server"
        )
    request = (
        replace(request, table_format="")
        if format_name in GRAPH_FORMATS
        else replace(request, graph_format="")
    )
    with closing(RemoteBackend(arguments.endpoint, arguments.read_token)) as backend:
        return backend.ask(request)
