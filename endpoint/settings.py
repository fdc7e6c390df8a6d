"""Every setting, with its default. The command line makes its flags from this table."""

from __future__ import annotations

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from owlbound.store.errors import OwlboundError
from owlbound.store.limits import DEFAULT_LIMITS
from owlbound.store.load.http_client import AllowList

MAX_DEPTH = 100
MAX_REQUEST_BYTES = 64 << 20
MAX_REMOTE_BYTES = 256 << 20
CONFLICT_SECONDS = 20
GRAPH_CACHE = 8
QUERY_SECONDS = 60
QUEUE = 32
REASONING_SECONDS = 600
UPDATE_SECONDS = 300
WORKERS = 4
WORKER_QUERIES = 1000

_UNITS = "KMGT"
_ASKING = ("serve", "query", "explain")
_EVERY_COMMAND = ("serve", "query", "explain", "load", "check", "export", "materialise")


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


def count_or_zero(text: str) -> int:
    if int(text) < 0:
        raise ArgumentTypeError(f"must be at least 0, not {text}")
    return int(text)


def size(text: str) -> int:
    found = re.fullmatch(rf"(\d+) ?(?:([{_UNITS}])I?)?B?", text.upper())
    if not found or not int(found[1]):
        raise ArgumentTypeError(f"must be a size such as 4096, 64M or 2G, not {text}")
    return int(found[1]) << (10 * (_UNITS.index(found[2]) + 1) if found[2] else 0)


def size_in_words(size: int) -> str:
    for power in range(len(_UNITS), 0, -1):
        if size % 1024**power == 0:
            return f"{size // 1024**power}{_UNITS[power - 1]}"
    return str(size)


def switch(text: str) -> bool:
    if text.lower() not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ArgumentTypeError(f"must be true or false, not {text}")
    return text.lower() in ("1", "true", "yes", "on")


def mode(text: str) -> str:
    if text not in ("asserted", "entailed"):
        raise ArgumentTypeError(f"must be asserted or entailed, not {text}")
    return text


def scope(text: str) -> str:
    if text not in ("default", "union"):
        raise ArgumentTypeError(f"must be default or union, not {text}")
    return text


def token(text: str) -> str:
    if not re.fullmatch(r"[!-~]+", text):
        raise ArgumentTypeError("a token is one or more ASCII characters, with no spaces")
    return text


def origin(text: str) -> str:
    if not re.fullmatch(r"\*|[a-z][a-z0-9+.-]*://[^/\s?#@*]+/?", text.lower()):
        raise ArgumentTypeError(f"an origin is * or like https://example.org:8443, not {text}")
    # A browser leaves the scheme's own port out.
    return re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", text.lower().removesuffix("/"))


def host_name(text: str) -> str:
    if not re.fullmatch(r"[\w.-]+", text):
        raise ArgumentTypeError(f"must be a host name, without a scheme or a port, not {text}")
    return text.lower().removesuffix(".")


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def prefix(text: str) -> str:
    try:
        AllowList([text])
    except OwlboundError as error:
        raise ArgumentTypeError(str(error)) from error
    return text


@dataclass(frozen=True, slots=True)
class Setting:
    """Without ``parse`` it is a switch, which also has a ``--no-`` form."""

    name: str
    default: object
    help: str
    commands: tuple[str, ...]
    parse: Callable[[str], object] | None = None
    is_list: bool = False

    @property
    def variable(self) -> str:
        return f"OWLBOUND_{self.name.upper()}"

    def from_environment(self, text: str) -> object:
        parse = self.parse or switch
        return (
            [parse(word) for word in text.replace(",", " ").split()] if self.is_list else parse(text.strip())
        )

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


SETTINGS = (
    Setting(
        "separate_graphs",
        None,
        "reason over and query the default graph alone, not the union of all graphs; a store remembers this",
        _EVERY_COMMAND,
    ),
    Setting(
        "lenient",
        False,
        "skip and report the statements that cannot be read, and keep terms that are only formally invalid",
        _EVERY_COMMAND,
    ),
    Setting(
        "ignore_missing_imports",
        None,
        "take the given files as the whole ontology, so that a missing import costs no guarantee; "
        "a store remembers this",
        _EVERY_COMMAND,
    ),
    Setting(
        "graphs",
        "asserted",
        "asserted or entailed: whether FROM and GRAPH reason over the graphs that they name",
        ("serve", "query"),
        mode,
    ),
    Setting("graph_cache", GRAPH_CACHE, "how many sets of graphs keep their bounds", ("serve",), count),
    Setting("host", "127.0.0.1", "the address to listen on", ("serve",), str),
    Setting("port", 7878, "the port to listen on; 0 takes a free one", ("serve",), port),
    Setting("timeout", QUERY_SECONDS, "the most seconds that a query may take", _ASKING, seconds),
    Setting(
        "reasoning_timeout",
        REASONING_SECONDS,
        "the most seconds for checking consistency, settling all facts, or finding what is exported",
        ("serve", "load", "check", "export"),
        seconds,
    ),
    Setting(
        "background_settling",
        True,
        "decide the gap while no request is running, so that later queries need no checks",
        ("serve",),
    ),
    Setting(
        "conflict_timeout",
        CONFLICT_SECONDS,
        "the most seconds for finding the minimal conflicts of inconsistent data",
        ("serve", "query", "check"),
        seconds,
    ),
    Setting("examples", None, "a folder of .rq files, offered on the query page", ("serve",), folder),
    Setting("allow_updates", False, "accept SPARQL updates and Graph Store writes", ("serve",)),
    Setting(
        "delete",
        "default",
        "default or union: whether a deleted triple that names no graph goes from that graph or from all",
        ("serve",),
        scope,
    ),
    Setting("reject_inconsistent", False, "refuse an update that makes the data inconsistent", ("serve",)),
    Setting(
        "update_timeout",
        UPDATE_SECONDS,
        "the most seconds for applying one update and bringing the bounds up to date",
        ("serve",),
        seconds,
    ),
    Setting(
        "update_memory",
        None,
        "the most resident memory for the same (default: a share of the machine's)",
        ("serve",),
        size,
    ),
    Setting(
        "workers",
        None,
        f"the most queries that run at once, each in a process (default: {WORKERS}, if memory allows)",
        ("serve",),
        count,
    ),
    Setting(
        "queue", QUEUE, "the most queries, and the most updates, that may wait", ("serve",), count_or_zero
    ),
    Setting("worker_queries", WORKER_QUERIES, "replace a worker after so many queries", ("serve",), count),
    Setting(
        "query_memory",
        None,
        "the most resident memory of one worker (default: a share of the machine's)",
        _ASKING,
        size,
    ),
    Setting(
        "load_memory",
        None,
        "about the most memory for loading and indexing; the rest spills to disk "
        "(default: all, or a share while queries run)",
        _EVERY_COMMAND,
        size,
    ),
    Setting("max_request_size", MAX_REQUEST_BYTES, "the largest body of a request", ("serve",), size),
    Setting("max_depth", MAX_DEPTH, "the deepest nesting in a query or an update", _ASKING, count),
    Setting(
        "max_decompressed_size",
        DEFAULT_LIMITS.decompressed_bytes,
        "the most that one compressed file or body may unpack to",
        _EVERY_COMMAND,
        size,
    ),
    Setting(
        "max_entity_size",
        DEFAULT_LIMITS.entity_bytes,
        "the most that the XML entities of one file or body may expand to",
        _EVERY_COMMAND,
        size,
    ),
    Setting(
        "allow_remote",
        (),
        "addresses that SERVICE, LOAD, owl:imports and JSON-LD contexts may fetch from",
        _EVERY_COMMAND,
        prefix,
        is_list=True,
    ),
    Setting(
        "max_remote_size",
        MAX_REMOTE_BYTES,
        "the largest body that SERVICE or LOAD fetches",
        ("serve", "query"),
        size,
    ),
    Setting("write_token", None, "the token that writes need; required beyond loopback", ("serve",), token),
    Setting("read_token", None, "the token for every route but /health", ("serve", "query"), token),
    Setting(
        "cors",
        (),
        "origins whose pages may use the server; * lets any read",
        ("serve",),
        origin,
        is_list=True,
    ),
    Setting(
        "allow_host",
        (),
        "further names of a loopback server, such as a proxy's",
        ("serve",),
        host_name,
        is_list=True,
    ),
    Setting("request_log", False, "log each request to standard error", ("serve",)),
    Setting(
        "shutdown_timeout", 90, "the most seconds to wait for requests when stopping", ("serve",), seconds
    ),
)
