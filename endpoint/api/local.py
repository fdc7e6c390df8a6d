"""A knowledge base that this process serves, with no HTTP. For Owlbound's own processes only."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from owlbound.endpoint.answering.request import Answer, Remote, Request
from owlbound.endpoint.processes.children import Interrupt, never
from owlbound.endpoint.serving import jobs
from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.serving.workers import Job
from owlbound.endpoint.sparql.parser import parse_update
from owlbound.endpoint.updating.operations import Ingest
from owlbound.endpoint.updating.request import UpdateRequest, download
from owlbound.store.formats.sources import Source
from owlbound.store.limits import Limits


@dataclass(frozen=True, slots=True)
class LocalBackend:
    """Whoever made the service closes it."""

    service: Service
    remote: Remote
    limits: Limits
    interrupt: Interrupt = never

    def _run(self, job: Job[Request, Answer], request: Request) -> Answer:
        with self.service.versions.reading() as version:
            return self.service.ask(version, replace(request, remote=self.remote), job, self.interrupt)

    def ask(self, request: Request) -> Answer:
        return self._run(jobs.answer, request)

    def explain(self, request: Request) -> dict[str, Any]:
        return dict(json.loads(self._run(jobs.explain, request).body))

    def update(self, request: Request) -> None:
        operations = parse_update(request.text).operations
        fetch = partial(download, self.remote, self.limits, request.timeout)
        self.service.update(
            UpdateRequest(operations, timeout=request.timeout, fetch=fetch, remote=self.remote)
        )

    def add(self, name: str, triples: bytes) -> None:
        source = Source.of_bytes(name, triples, "application/n-triples", limits=self.limits)
        self.service.update(UpdateRequest([Ingest(source, None)]))

    def status(self) -> dict[str, Any]:
        return self.service.status()

    def close(self) -> None:
        """It holds nothing of its own."""
