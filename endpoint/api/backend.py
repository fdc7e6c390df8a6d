"""What the Python API and the commands need of a knowledge base, wherever it runs."""

from __future__ import annotations

from typing import Any, Protocol

from owlbound.endpoint.answering.request import Answer, Request


class Backend(Protocol):
    """Its methods may be called from several threads at once."""

    def ask(self, request: Request) -> Answer: ...

    def explain(self, request: Request) -> dict[str, Any]:
        """What ``/explain`` gives."""

    def update(self, request: Request) -> None:
        """The text is an update. Of the parameters, only ``timeout`` counts."""

    def add(self, name: str, triples: bytes) -> None:
        """N-Triples, to the default graph."""

    def status(self) -> dict[str, Any]: ...

    def close(self) -> None: ...
