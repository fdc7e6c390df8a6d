"""One update request, with the parameters that it came with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from owlbound.endpoint.answering import request as modes
from owlbound.endpoint.answering.request import Refused, Remote
from owlbound.endpoint.sparql import tree, updates
from owlbound.endpoint.updating.operations import Operation, Probe
from owlbound.store.errors import OwlboundError
from owlbound.store.formats.detect import MEDIA_TYPES
from owlbound.store.limits import Limits
from owlbound.store.load.http_client import fetch
from owlbound.store.load.to_nquads import Source

DEFAULT, UNION = "default", "union"
_ANY_RDF = ", ".join((*MEDIA_TYPES, "*/*;q=0.1"))


def refuse_to_fetch(iri: str) -> Source:
    raise Refused(f"LOAD <{iri}> is refused: the address is not on the allow-list (--allow-remote)")


def download(remote: Remote, limits: Limits, seconds: float, iri: str) -> Source:
    found = fetch(iri, remote.allow, seconds=seconds, most_bytes=remote.most_bytes, accept=_ANY_RDF)
    return Source.of_bytes(iri, found.body, found.media_type, found.url, limits=limits)


@dataclass(frozen=True, slots=True)
class UpdateRequest:
    operations: Sequence[Operation]
    answers: str = modes.ASSERTED  # what a WHERE clause sees
    existential: str = modes.BLANK
    timeout: float = 60.0  # for each WHERE clause
    dataset: tree.Dataset | None = None  # like USING, for every operation
    fetch: Callable[[str], Source] = refuse_to_fetch  # for LOAD; takes an IRI without its brackets
    remote: Remote = field(default_factory=Remote)  # for SERVICE
    graphs: str = modes.ASSERTED  # what WITH, USING and GRAPH see in a WHERE clause
    delete: str = DEFAULT  # where a deleted triple that names no graph goes from

    def __post_init__(self) -> None:
        if self.delete not in (DEFAULT, UNION):
            raise OwlboundError(f"delete must be {DEFAULT} or {UNION}, not {self.delete!r}")

    @property
    def reads(self) -> bool:
        """Whether it has a WHERE clause or a LOAD, either of which may take its whole timeout."""
        return any(isinstance(operation, updates.Modify | updates.Load) for operation in self.operations)

    @property
    def probes(self) -> list[Probe]:
        return [operation for operation in self.operations if isinstance(operation, Probe)]
