"""Hands updates to the service, with a bound on how many may wait."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from owlbound.endpoint.answering.request import ASSERTED, BLANK, NO_REPAIR, Busy, Request
from owlbound.endpoint.serving.service import Service
from owlbound.endpoint.updating.counts import Counts
from owlbound.endpoint.updating.operations import Operation
from owlbound.endpoint.updating.request import UpdateRequest, download
from owlbound.endpoint.web import access, parameters
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.preconditions import Preconditions
from owlbound.store.database import DISK_ERRORS, is_disk_full
from owlbound.store.errors import OwlboundError


class CannotStore(OwlboundError):
    pass


def changes_header(counts: Counts) -> dict[str, str]:
    return {"Owlbound-Changes": str(counts)}


class Writer:
    def __init__(self, service: Service, config: Config) -> None:
        self._service, self._config = service, config
        self._places = threading.BoundedSemaphore(1 + config.queue)

    @contextmanager
    def admitted(self) -> Iterator[None]:
        """Comes before parsing, so that a refusal is quick."""
        access.check_writer(self._config)
        if not self._places.acquire(blocking=False):
            raise Busy(f"too many updates are waiting (--queue {self._config.queue}); try again shortly")
        try:
            yield
        finally:
            self._places.release()

    def apply(
        self,
        operations: Sequence[Operation],
        given: parameters.Parameters,
        answers: str | None = None,
        graph: str | None = None,
    ) -> Counts:
        """``graph`` is the one that the request's address names, if any."""
        preconditions = Preconditions.of_request(graph)
        seconds = parameters.timeout(given, self._config)
        if given.get("repair", NO_REPAIR) not in ("", NO_REPAIR):
            raise OwlboundError("repair is a parameter of queries, and an update cannot have it")
        # Checks the modes, even if no operation has a WHERE clause.
        modes = Request("", answers or given.get("answers", ASSERTED), given.get("existential", BLANK))
        request = UpdateRequest(
            operations,
            modes.answers,
            modes.existential,
            seconds,
            parameters.dataset(given, "using-graph-uri", "using-named-graph-uri"),
            partial(download, self._config.remote, self._config.limits, seconds),
            self._config.remote,
            parameters.graphs(given, self._config),
            given.get("delete") or self._config.delete,
        )
        try:
            return self._service.update(request, preconditions.check if preconditions else None)
        except DISK_ERRORS as error:
            cause = (
                "the disk is full" if is_disk_full(error) else "the disk may be full; the log has the details"
            )
            raise CannotStore(f"the update could not be stored: {cause}") from error
