"""A query with its parameters, and what comes back."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from owlbound.endpoint.settings import MAX_DEPTH, MAX_REMOTE_BYTES
from owlbound.endpoint.sparql.tree import Dataset
from owlbound.store.errors import OwlboundError
from owlbound.store.load.http_client import AllowList

ANSWERS = CERTAIN, LOWER, UPPER, GAP, ASSERTED = "certain", "lower", "upper", "gap", "asserted"
EXISTENTIAL = BLANK, UNSELECTED, NOTHING_UNNAMED = "blank", "unselected", "none"
ENTAILED = "entailed"
GRAPHS = ASSERTED, ENTAILED
REPAIRS = NO_REPAIR, IAR = "none", "iar"
EXACT, SOUND, COMPLETE, NONE = "exact", "sound", "complete", "none"


class Refused(OwlboundError):
    """A request that is well-formed, but that this server does not carry out."""


class TimedOut(OwlboundError):
    pass


class Busy(OwlboundError):
    """The same request may well succeed later."""


class OutOfMemory(OwlboundError):
    pass


class NotAcceptable(OwlboundError):
    @classmethod
    def but(cls, media_types: Iterable[str]) -> NotAcceptable:
        return cls(f"this can only be sent as {', '.join(dict.fromkeys(media_types))}")


@dataclass(frozen=True, slots=True)
class Remote:
    """What may be fetched from other servers."""

    allow: AllowList = field(default_factory=AllowList)
    most_bytes: int = MAX_REMOTE_BYTES


@dataclass(frozen=True, slots=True)
class Request:
    text: str
    answers: str = CERTAIN
    existential: str = BLANK
    timeout: float = 30.0
    dataset: Dataset | None = None  # replaces the query's own
    # A format is empty if the client accepts none of its kind.
    table_format: str = "application/sparql-results+json"
    graph_format: str = "text/turtle"
    source: str = "query"
    base: str | None = None
    # Turning a stage off changes how an answer is found, and never an exact answer.
    rewriting: bool = True
    extension: bool = True
    rolling_up: bool = True
    repair: str = NO_REPAIR
    graphs: str = ASSERTED  # what FROM and GRAPH see
    row: tuple[tuple[str, str], ...] = ()  # to be explained: variables, with their terms
    max_depth: int = MAX_DEPTH
    remote: Remote = field(default_factory=Remote, repr=False)
    languages: tuple[str, ...] = ()  # of the page's labels, the reader's favourite first
    waited: float = 0.0  # the part of the timeout that was spent in the queue

    @property
    def question(self) -> Hashable:
        """All that an exact result depends on, beside the data."""
        modes = self.answers, self.existential, self.repair, self.graphs
        return self.text, modes, self.dataset, self.base, self.max_depth

    def __post_init__(self) -> None:
        for name, value, allowed in (
            ("answers", self.answers, ANSWERS),
            ("existential", self.existential, EXISTENTIAL),
            ("repair", self.repair, REPAIRS),
            ("graphs", self.graphs, GRAPHS),
        ):
            if value not in allowed:
                raise OwlboundError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if not self.timeout > 0:
            raise OwlboundError(f"timeout must be a positive number of seconds, not {self.timeout:g}")


@dataclass(frozen=True, slots=True)
class Reason:
    """Why an answer is not exact. ``cause`` is a fixed word, and the others are sentences for people."""

    cause: str
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


@dataclass(frozen=True, slots=True)
class Answer:
    body: bytes
    media_type: str
    guarantee: str
    consistency: str
    is_lasting: bool = False  # whether it holds for as long as the version and its consistency do
    reasons: tuple[Reason, ...] = ()
