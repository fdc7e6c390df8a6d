"""``owlbound.open``, ``owlbound.connect``, and the knowledge base that both give."""

from __future__ import annotations

import os
import weakref
from argparse import ArgumentTypeError
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Self

from rdflib import Graph

from owlbound.endpoint.answering.request import Request
from owlbound.endpoint.answering.results import N_TRIPLES, TSV
from owlbound.endpoint.api.backend import Backend
from owlbound.endpoint.api.hosted import HostedBackend, Opening
from owlbound.endpoint.api.platforms import platform_problem
from owlbound.endpoint.api.rdflib_terms import as_trig
from owlbound.endpoint.api.remote import RemoteBackend
from owlbound.endpoint.api.result import Result
from owlbound.endpoint.api.wording import explanation_as_text, promise_of
from owlbound.endpoint.settings import QUERY_SECONDS, seconds
from owlbound.store.errors import OwlboundError


class _Explanation(dict[str, Any]):
    def __str__(self) -> str:
        return explanation_as_text(self)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))


class KnowledgeBase:
    """An ontology with its data. It comes from ``open`` or ``connect``, and threads may share it."""

    def __init__(self, backend: Backend) -> None:
        self._open = backend
        self._close = weakref.finalize(self, backend.close)

    @property
    def _backend(self) -> Backend:
        if not self._close.alive:
            raise OwlboundError("the knowledge base is closed")
        return self._open

    def query(
        self,
        text: str,
        answers: Literal["certain", "lower", "upper", "gap", "asserted"] = "certain",
        timeout: float = QUERY_SECONDS,
        *,
        existential: Literal["blank", "unselected", "none"] = "blank",
        graphs: Literal["asserted", "entailed"] = "asserted",
        repair: Literal["none", "iar"] = "none",
    ) -> Result:
        """If the time runs out during checks, the result has what was proved, and a weaker guarantee."""
        request = Request(
            _text(text),
            answers,
            existential,
            _seconds(timeout),
            table_format=TSV,
            graph_format=N_TRIPLES,
            graphs=graphs,
            repair=repair,
        )
        found = self._backend.ask(request)
        return Result(found, promise_of(found, request))

    def update(self, text: str, timeout: float = QUERY_SECONDS) -> None:
        """A SPARQL update happens whole or not at all. When this returns, every query sees it."""
        self._backend.update(Request(_text(text), timeout=_seconds(timeout)))

    def explain(self, ask_query: str = "", timeout: float = QUERY_SECONDS) -> dict[str, Any]:
        """Why an ASK query holds or fails; with none, why the data is inconsistent. It prints as text."""
        return _Explanation(self._backend.explain(Request(_text(ask_query), timeout=_seconds(timeout))))

    @property
    def status(self) -> dict[str, Any]:
        """Consistency, sizes, and what was not understood, as ``/status`` gives them."""
        return self._backend.status()

    def close(self) -> None:
        """Also called when it is no longer referred to, and when Python exits."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<owlbound.KnowledgeBase, {'open' if self._close.alive else 'closed'}>"


def open(
    *sources: str | os.PathLike[str] | Graph,
    store: str | os.PathLike[str] | None = None,
    lenient: bool = False,
    ignore_missing_imports: bool | None = None,
    allow_remote: Iterable[str] = (),
) -> KnowledgeBase:
    """Loads files, folders and rdflib graphs, and computes the bounds.

    With ``store``, they are added to that store on disk, which also keeps updates. The other arguments mean
    what the command line's flags of those names do.
    """
    if problem := platform_problem():
        raise OwlboundError(problem)
    files, documents = [], []
    for place, source in enumerate(sources, 1):
        if isinstance(source, Graph):
            documents.append((f"the rdflib graph that is source {place}", as_trig(source)))
        elif isinstance(source, str) and source.startswith(("http://", "https://")):
            raise OwlboundError(f"{source} is no file: download it, or for a server use owlbound.connect")
        elif isinstance(source, str | os.PathLike):
            files.append("./-" if source == "-" else os.path.expanduser(source))
        else:
            raise TypeError(f"source {place} must be a path or an rdflib graph, not {type(source).__name__}")
    flags = {
        "store": None if store is None else Path(store).expanduser(),
        "lenient": lenient or None,
        "ignore_missing_imports": ignore_missing_imports,
        "allow_remote": [allow_remote] if isinstance(allow_remote, str) else list(allow_remote) or None,
    }
    given = {name: value for name, value in flags.items() if value is not None}
    return KnowledgeBase(HostedBackend(Opening(files, documents, given)))


def connect(url: str, token: str | None = None) -> KnowledgeBase:
    """To a running ``owlbound serve``, with its read or write token. A wrong address fails at once."""
    connected = KnowledgeBase(RemoteBackend(url, token))
    connected.query("ASK {}")
    return connected


def _text(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"SPARQL must be given as a string, not as {type(text).__name__}")
    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise OwlboundError(f"character {error.start + 1} of the text is half a surrogate pair") from error
    return text


def _seconds(timeout: float) -> float:
    try:
        return seconds(str(timeout))
    except (ArgumentTypeError, ValueError) as error:
        raise OwlboundError(
            f"timeout must be above 0 and at most 1000000 seconds, not {timeout!r}"
        ) from error
