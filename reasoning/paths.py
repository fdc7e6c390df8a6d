"""Property paths. A plain string is one property."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Reverse:
    path: Path


@dataclass(frozen=True, slots=True)
class Sequence:
    steps: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Alternative:
    options: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    path: Path
    operator: str  # ?, * or +


@dataclass(frozen=True, slots=True)
class Except:
    """One forward step along any other property. ``!(a|^b)`` is ``Except(a) | Reverse(Except(b))``."""

    properties: tuple[str, ...]


Path = str | Reverse | Sequence | Alternative | Repeat | Except


def may_be_empty(path: Path) -> bool:
    match path:
        case Repeat(inner, operator):
            return operator != "+" or may_be_empty(inner)
        case Reverse(inner):
            return may_be_empty(inner)
        case Sequence(steps):
            return all(map(may_be_empty, steps))
        case Alternative(options):
            return any(map(may_be_empty, options))
    return False
