"""Every setting, with its default. The command line makes its flags from this table."""

from __future__ import annotations

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass


def port(text: str) -> int:
    if not 0 <= int(text) <= 65535:
        raise ArgumentTypeError(f"a port is from 0 to 65535, not {text}")
    return int(text)


def count(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def seconds(text: str) -> float:
    # A wait is counted in milliseconds, which must fit 32 bits.
    if not (math.isfinite(float(text)) and 0 < float(text) <= 1_000_000):
        raise ArgumentTypeError(f"must be above 0 and at most 1000000 seconds, not {text}")
    return float(text)


@dataclass(frozen=True, slots=True)
class Setting:
    """Without ``parse`` it is a switch, which also has a ``--no-`` form."""

    name: str
    default: object
    help: str
    commands: tuple[str, ...]
    parse: Callable[[str], object] | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


SETTINGS = (
    Setting(
        "separate_graphs",
        None,
        "reason over and query the default graph alone, not the union of all graphs; a store remembers this",
        ("serve", "query", "load", "check", "export"),
    ),
    Setting("host", "127.0.0.1", "the address to listen on", ("serve",), str),
    Setting("port", 7878, "the port to listen on; 0 takes a free one", ("serve",), port),
    Setting("timeout", 60, "the most seconds that a query may take", ("serve", "query"), seconds),
    Setting(
        "reasoning_timeout",
        600,
        "the most seconds for checking consistency, settling all facts, or finding the entailment set",
        ("serve", "load", "check", "export"),
        seconds,
    ),
    Setting("allow_updates", False, "accept SPARQL updates and Graph Store writes", ("serve",)),
    Setting("reject_inconsistent", False, "refuse an update that makes the data inconsistent", ("serve",)),
    Setting("workers", 4, "the most queries that run at once, each in a process", ("serve",), count),
)
