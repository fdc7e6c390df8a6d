"""``rdflib.Graph(store="Owlbound")``: a graph whose triples are the certain ones."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from rdflib import BNode, Graph, URIRef, Variable, query
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.store import VALID_STORE, Store
from rdflib.term import Identifier, Node

from owlbound.endpoint.answering.request import CERTAIN, EXACT
from owlbound.endpoint.api import knowledge_base
from owlbound.endpoint.api.knowledge_base import KnowledgeBase
from owlbound.endpoint.api.rdflib_terms import as_text, prologue
from owlbound.endpoint.api.remote import RemoteBackend
from owlbound.endpoint.api.result import NotExactWarning, Result
from owlbound.endpoint.api.triple_patterns import Matcher, Pattern, Triple, pattern_text
from owlbound.endpoint.sparql import tree
from owlbound.endpoint.sparql.parser import parse_query
from owlbound.endpoint.sparql.writer import write_query
from owlbound.store.errors import OwlboundError


class OwlboundStore(Store):
    """Added triples wait until the next read, so a parsed file is one update and keeps its blank nodes."""

    def __init__(self, configuration: str | None = None, identifier: Identifier | None = None) -> None:
        self._opened: KnowledgeBase | None = None
        self._is_borrowed = False
        self._added: list[str] = []
        self._new_blanks: set[Node] = set()
        self._sent_blanks: set[Node] = set()  # the store has given them other labels
        self._stored_blanks: set[Node] = set()
        self._matcher: Matcher | None = None  # until the next write
        self._prefixes = SimpleMemory()
        super().__init__(configuration, identifier)

    def open(self, configuration: Any, create: bool = False) -> int:
        """A knowledge base, a server's URL, a file to load, or the folder of a store."""
        if self._opened or self._added:
            raise OwlboundError(
                "this graph is in use already; open it before anything else, or close it first"
            )
        self._is_borrowed = isinstance(configuration, KnowledgeBase)
        if self._is_borrowed:
            self._opened = configuration
        elif os.fspath(configuration).startswith(("http://", "https://")):
            self._opened = knowledge_base.connect(configuration)
        elif os.path.isfile(configuration):
            self._opened = knowledge_base.open(configuration)
        elif create or os.path.isdir(configuration):
            self._opened = knowledge_base.open(store=configuration)
        else:
            raise OwlboundError(f"{configuration}: no such file or store; create=True makes a store")
        return VALID_STORE

    def _knowledge(self) -> KnowledgeBase:
        """With all that was added. Triples that are refused are dropped, and the error says why."""
        self._opened = self._opened or knowledge_base.open()
        if self._added:
            document, self._added = "".join(self._added).encode(), []
            self._sent_blanks |= self._new_blanks
            self._new_blanks, self._matcher = set(), None
            self._opened._backend.add("the added triples", document)
        return self._opened

    def commit(self) -> None:
        if self._added:
            self._knowledge()

    def close(self, commit_pending_transaction: bool = False) -> None:
        try:
            self.commit()
        finally:
            if self._opened and not self._is_borrowed:
                self._opened.close()
            self._opened, self._is_borrowed, self._matcher = None, False, None

    def add(self, triple: Triple, context: object, quoted: bool = False) -> None:
        blanks = {term for term in triple if isinstance(term, BNode)}
        if known := (blanks & self._sent_blanks) | (blanks & self._stored_blanks):
            raise OwlboundError(
                f"{known.pop()!r} is in the store already, and SPARQL cannot name it: add all triples about "
                "a blank node before the next read, or use update() with a WHERE clause"
            )
        self._added.append(f"{' '.join(map(as_text, triple))} .\n")
        self._new_blanks |= blanks

    def remove(self, triple: Pattern, context: object = None) -> None:
        """Asserted triples go from the default graph. What still follows from the others stays."""
        if any(isinstance(term, BNode) for term in triple):
            raise OwlboundError("SPARQL cannot name a blank node: use update() with a WHERE clause")
        self._update(f"DELETE WHERE {{ {pattern_text(triple)} }}")

    def _update(self, text: str) -> None:
        self._matcher = None
        self._knowledge().update(text)

    def _noted(self, row: tuple[Any, ...]) -> tuple[Any, ...]:
        self._stored_blanks.update(term for term in row if isinstance(term, BNode))
        return row

    def triples(
        self, triple_pattern: Pattern, context: object = None
    ) -> Iterator[tuple[Any, Iterator[Graph]]]:
        knowledge = self._knowledge()
        if sent := self._sent_blanks.intersection(triple_pattern):
            raise OwlboundError(
                f"the store has given {sent.pop()!r} another label; find it through its triples"
            )
        if not isinstance(triple_pattern[1], URIRef | None):
            return
        if not self._matcher:
            is_private = not (self._is_borrowed or isinstance(knowledge._backend, RemoteBackend))
            self._matcher = Matcher(knowledge.query, remembers=is_private)
        result, found = self._matcher.matches(triple_pattern)
        _warn_unless_exact(result)
        yield from ((self._noted(triple), iter(())) for triple in found)

    def __len__(self, context: object = None) -> int:
        _warn_unless_exact(result := self._knowledge().query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"))
        ((number,),) = result
        return int(number)

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: str,
        **kwargs: Any,
    ) -> query.Result:
        """The whole query goes to Owlbound. ``kwargs`` are those of ``KnowledgeBase.query``."""
        text = _with_prefixes(query, initNs)
        result = self._knowledge().query(
            _with_bindings(text, initBindings) if initBindings else text, **kwargs
        )
        if kwargs.get("answers", CERTAIN) == CERTAIN:
            _warn_unless_exact(result)
        return _as_rdflib_result(result, list(map(self._noted, result)))

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Identifier],
        queryGraph: str,
        **kwargs: Any,
    ) -> None:
        if initBindings or kwargs:
            raise OwlboundError("an update takes no initBindings or other arguments; write VALUES into it")
        self._update(_with_prefixes(update, initNs))

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        self._prefixes.bind(prefix, namespace, override)

    def prefix(self, namespace: URIRef) -> str | None:
        return self._prefixes.prefix(namespace)

    def namespace(self, prefix: str) -> URIRef | None:
        return self._prefixes.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        return self._prefixes.namespaces()


def _warn_unless_exact(result: Result) -> None:
    if result.guarantee != EXACT:
        message = f"the answer's guarantee is {result.guarantee}. {' '.join(map(str, result.reasons))}"
        warnings.warn(message, NotExactWarning, stacklevel=4)


def _with_prefixes(given: Any, namespaces: Mapping[str, Any]) -> str:
    """A prepared query remembers its text. rdflib's own engine would lose the answers that have no triple."""
    text, own, base = (given, {}, None) if isinstance(given, str) else given._original_args
    used = {name: iri for name, iri in {**namespaces, **(own or {})}.items() if f"{name}:" in text}
    return f"{f'BASE <{base}> ' if base else ''}{prologue(used)}{text}"


def _with_bindings(text: str, bindings: Mapping[str, Identifier]) -> str:
    if any(isinstance(term, BNode) for term in bindings.values()):
        raise OwlboundError("SPARQL cannot name a blank node, so initBindings cannot have one")
    values = tree.Values(
        tuple(f"?{Variable(name)}" for name in bindings), (tuple(map(as_text, bindings.values())),)
    )

    def bound(pattern: tree.Pattern) -> tree.Pattern:
        """First in the WHERE clause, so that its filters and OPTIONAL parts see them."""
        if isinstance(pattern, tree.Filter | tree.Bind):
            return replace(pattern, pattern=bound(pattern.pattern))
        if isinstance(pattern, tree.Join | tree.LeftJoin | tree.Minus):
            return replace(pattern, left=bound(pattern.left))
        if isinstance(pattern, tree.Union):
            return tree.Union(tuple(map(bound, pattern.branches)))
        return tree.Join(values, pattern)

    parsed = parse_query(text)
    return write_query(replace(parsed, body=replace(parsed.body, where=bound(parsed.body.where))))


def _as_rdflib_result(result: Result, rows: list[tuple[Any, ...]]) -> query.Result:
    made = query.Result(result._form)
    if made.type == "ASK":
        made.askAnswer = bool(result)
    elif made.type == "CONSTRUCT":
        made.graph = Graph()
        made.graph += rows
    else:
        made.vars = names = list(map(Variable, result.variables))
        made.bindings = [
            {n: term for n, term in zip(names, row, strict=True) if term is not None} for row in rows
        ]
    vars(made).update(guarantee=result.guarantee, reasons=result.reasons)
    return made
