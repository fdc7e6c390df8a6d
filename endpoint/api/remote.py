"""A knowledge base on a running server."""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import urlsplit
from xml.parsers import expat

import requests

from owlbound.endpoint.answering.reason_header import REASONS_HEADER, read_reasons
from owlbound.endpoint.answering.request import (
    ANSWERS,
    CERTAIN,
    COMPLETE,
    EXACT,
    NONE,
    SOUND,
    Answer,
    Reason,
    Refused,
    Request,
    TimedOut,
)
from owlbound.store.errors import OwlboundError, SyntaxProblem
from owlbound.store.load.authorities import adapter_for
from owlbound.store.load.http_client import reason_of

_CONNECT_SECONDS = 10
_GRACE_SECONDS = 30  # for the server to say that the time ran out, or to send what it found
_LONGEST_MESSAGE = 500
_PLACED = re.compile(r"(.*?), line (\d+)(?:, column (\d+))?: (.*)", re.DOTALL)
_ABOUT_TIME = re.compile(r"timeout|time ran out|try again shortly|not exact but")
_UNTOLD = Reason("unsupported", "The server gave no reason.", "It may be no Owlbound, or an older one.")


class RemoteBackend:
    """``address`` is the server's, or that of its endpoint."""

    def __init__(self, address: str, token: str | None = None) -> None:
        self._address = address
        self._root, self._mode, self._parameters = _taken_apart(address)
        self._session = requests.Session()
        self._session.mount("https://", adapter_for(self._root))
        if token:
            self._session.headers["Authorization"] = f"Bearer {token}"
        # Reading the environment anew for each request takes as long as a small query.
        self._settings = self._session.merge_environment_settings(self._root, {}, None, None, None)

    def _send(self, method: str, route: str, seconds: float | None, **content: Any) -> requests.Response:
        url = self._root + route
        try:
            prepared = self._session.prepare_request(
                requests.Request(method, url, params=self._parameters, **content)
            )
            waits = _CONNECT_SECONDS, seconds and seconds + _GRACE_SECONDS
            response = self._session.send(prepared, timeout=waits, **self._settings)
        except requests.ReadTimeout as error:
            raise TimedOut(f"{url} did not answer in time") from error
        except requests.RequestException as error:
            raise OwlboundError(f"cannot reach {url}: {reason_of(error)}") from error
        if not response.ok:
            raise _error_of(response, url)
        return response

    def _json(self, method: str, route: str, seconds: float, **content: Any) -> dict[str, Any]:
        response = self._send(method, route, seconds, **content)
        try:
            return dict(response.json())
        except (ValueError, TypeError) as error:
            raise OwlboundError(f"{self._root}{route} sent no JSON object; is it an Owlbound?") from error

    def ask(self, request: Request) -> Answer:
        if self._mode and request.answers not in (CERTAIN, self._mode):
            raise OwlboundError(f"{self._address} gives the answers {self._mode}, not {request.answers}")
        route = f"/sparql/{self._mode}" if self._mode else "/sparql"
        accepted = list(filter(None, (request.table_format, request.graph_format)))
        headers = {"Accept": ", ".join(accepted)}
        response = self._send("POST", route, request.timeout, data=_form(request), headers=headers)
        url, sent = self._root + route, response.headers.get("Content-Type", "").partition(";")[0].strip()
        if sent not in accepted:
            raise OwlboundError(f"{url} sent {sent or 'an unknown format'}, not {' or '.join(accepted)}")
        if sent.endswith("+xml"):
            try:
                expat.ParserCreate(namespace_separator=" ").Parse(response.content, True)
            except expat.ExpatError as error:
                raise OwlboundError(f"{url} sent ill-formed XML: {error}; ask for another format") from error
        guarantee = response.headers.get("Owlbound-Guarantee", NONE)
        guarantee = guarantee if guarantee in (EXACT, SOUND, COMPLETE) else NONE
        consistency = response.headers.get("Owlbound-Consistency", "unknown")
        reasons = () if guarantee == EXACT else _reasons_in(response)
        return Answer(response.content, sent, guarantee, consistency, reasons=reasons)

    def explain(self, request: Request) -> dict[str, Any]:
        return self._json("POST", "/explain", request.timeout, data=_form(request))

    def update(self, request: Request) -> None:
        self._send("POST", "/sparql", None, data={"update": request.text, "timeout": str(request.timeout)})

    def add(self, name: str, triples: bytes) -> None:
        self._send("POST", "/store?default", None, files={"file": (name, triples, "application/n-triples")})

    def status(self) -> dict[str, Any]:
        return self._json("GET", "/status", _CONNECT_SECONDS)

    def close(self) -> None:
        self._session.close()


def _form(request: Request) -> dict[str, str]:
    return {
        # The protocol has no parameter for the base.
        "query": f"BASE <{request.base}> {request.text}" if request.base else request.text,
        "answers": request.answers,
        "existential": request.existential,
        "extension": "on" if request.extension else "off",
        "repair": request.repair,
        "graphs": request.graphs,
        "timeout": str(request.timeout),
    }


def _reasons_in(response: requests.Response) -> tuple[Reason, ...]:
    try:
        return read_reasons(response.headers[REASONS_HEADER])
    except (KeyError, TypeError, ValueError):
        return (_UNTOLD,)


def _error_of(response: requests.Response, url: str) -> OwlboundError:
    """The error that the same fault raises without HTTP."""
    status, message = response.status_code, response.text.strip()[:_LONGEST_MESSAGE]
    if status == 400 and (placed := _PLACED.fullmatch(message)):
        return SyntaxProblem(placed[4], placed[1], int(placed[2]), int(placed[3]) if placed[3] else None)
    is_late = status == 503 and "Retry-After" not in response.headers and _ABOUT_TIME.search(message)
    kind = TimedOut if is_late else Refused if status in (401, 403) else OwlboundError
    return kind(f"{url} answered {status}: {message}")


def _taken_apart(address: str) -> tuple[str, str | None, str]:
    """The server's root, the mode that the address fixes, and its query string."""
    try:
        parts = urlsplit(address if "://" in address else f"http://{address}")
    except ValueError as error:
        raise OwlboundError(f"{address} is not a URL: {error}") from error
    path = parts.path.rstrip("/")
    parent, _, last = path.rpartition("/")
    mode = last if parent.endswith("/sparql") and last in ANSWERS else None
    root = (parent if mode else path).removesuffix("/sparql")
    return parts._replace(path=root, query="", fragment="").geturl(), mode, parts.query
