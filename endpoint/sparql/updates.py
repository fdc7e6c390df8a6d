"""The parse tree of SPARQL 1.1 Update. Terms are as in ``tree``; a graph of None is the default graph."""

from __future__ import annotations

from dataclasses import dataclass, field

from owlbound.endpoint.sparql.tree import Dataset, Pattern, Term


@dataclass(frozen=True, slots=True)
class Quad:
    subject: Term
    predicate: Term
    object: Term
    graph: Term | None = None


@dataclass(frozen=True, slots=True)
class InsertData:
    quads: tuple[Quad, ...]


@dataclass(frozen=True, slots=True)
class DeleteData:
    quads: tuple[Quad, ...]


@dataclass(frozen=True, slots=True)
class Modify:
    """``DELETE … INSERT … WHERE``; also ``DELETE WHERE``, spelt out."""

    delete: tuple[Quad, ...]
    insert: tuple[Quad, ...]
    where: Pattern
    with_graph: Term | None = None
    using: Dataset | None = None
    base: str | None = None  # for IRI(); a request may change it between operations


@dataclass(frozen=True, slots=True)
class Load:
    source: Term
    into: Term | None = None
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Clear:
    target: str  # <iri>, DEFAULT, NAMED or ALL
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Drop:
    target: str  # <iri>, DEFAULT, NAMED or ALL
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Create:
    graph: Term
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Add:
    source: Term | None
    destination: Term | None
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Move:
    source: Term | None
    destination: Term | None
    silent: bool = False


@dataclass(frozen=True, slots=True)
class Copy:
    source: Term | None
    destination: Term | None
    silent: bool = False


Operation = InsertData | DeleteData | Modify | Load | Clear | Drop | Create | Add | Move | Copy


@dataclass(frozen=True, slots=True)
class Update:
    operations: tuple[Operation, ...]
    prefixes: dict[str, str] = field(default_factory=dict, compare=False)
