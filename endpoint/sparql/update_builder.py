"""Lark's syntax tree to the tree of an update request."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

from lark import Token

from owlbound.endpoint.sparql import checks
from owlbound.endpoint.sparql.builder import QueryBuilder, join
from owlbound.endpoint.sparql.terms import Syntax, Terms, first_token, parts
from owlbound.endpoint.sparql.tokens import Misplaced
from owlbound.endpoint.sparql.tree import Basic, Graph, Pattern, Term, Triple
from owlbound.endpoint.sparql.triples import TripleBuilder
from owlbound.endpoint.sparql.updates import (
    Add,
    Clear,
    Copy,
    Create,
    DeleteData,
    Drop,
    InsertData,
    Load,
    Modify,
    Move,
    Operation,
    Quad,
    Update,
)

_TRANSFERS: dict[str, type[Add | Move | Copy]] = {"ADD": Add, "MOVE": Move, "COPY": Copy}


def build_update(terms: Terms, root: Syntax) -> Update:
    builder = _UpdateBuilder(terms)
    operations = []
    for node in parts(root):
        if node.data == "prologue":
            terms.declare(node)
        else:
            operations.append(builder.operation(node))
    return Update(tuple(operations), terms.prefixes)


class _UpdateBuilder:
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._patterns = QueryBuilder(terms)
        self._labels = checks.LabelScopes("INSERT DATA")

    def operation(self, node: Syntax) -> Operation:
        inner, term = parts(node), self._terms.term
        match node.data:
            case "load":
                silent, source, *into = inner
                return Load(term(source), term(into[0]) if into else None, bool(parts(silent)))
            case "clear":
                verb, silent, scope, *graph = inner
                target = term(graph[0]) if graph else scope.upper()
                return (Clear if verb.type == "CLEAR" else Drop)(target, bool(parts(silent)))
            case "create":
                return Create(term(inner[1]), bool(parts(inner[0])))
            case "transfer":
                verb, silent, source, _, destination = inner
                return _TRANSFERS[verb.type](
                    self._graph(source), self._graph(destination), bool(parts(silent))
                )
            case "insert_data":
                return self._insert_data(node)
            case "delete_data":
                return DeleteData(self._quads(inner[0], _admit_to_delete_data))
            case "delete_where":
                quads = self._quads(inner[0], _admit_to_delete)
                where = _as_pattern(quads)
                checks.check_depth(where, first_token(node))
                return Modify(quads, (), where, base=self._terms.base)
            case _:
                return self._modify(node)

    def _graph(self, node: Syntax | None) -> Term | None:
        return self._terms.term(parts(node)[0]) if node and parts(node) else None

    def _insert_data(self, node: Syntax) -> InsertData:
        def admit(token: Token) -> None:
            _refuse_variable(token)
            self._labels.claim(node, token)

        return InsertData(self._quads(parts(node)[0], admit))

    def _modify(self, node: Syntax) -> Modify:
        clauses = {str(clause.data): clause for clause in parts(node)}
        with_graph = self._graph(clauses.get("with_graph"))
        delete = self._quads(parts(clauses["delete"])[0], _admit_to_delete) if "delete" in clauses else ()
        insert = self._quads(parts(clauses["insert"])[0], lambda token: None) if "insert" in clauses else ()
        using = self._patterns.dataset(clauses["using"])
        where = self._patterns.group(clauses["group"])
        checks.check_depth(where, first_token(clauses["group"]))
        return Modify(delete, insert, where, with_graph, using, self._terms.base)

    def _quads(self, node: Syntax, admit: Callable[[Token], None]) -> tuple[Quad, ...]:
        quads: list[Quad] = []
        for section in parts(node):
            graph, blocks = None, [section]
            if section.data == "graph_template":
                name, template = parts(section)
                if name.type == "VARIABLE":
                    admit(name)
                graph, blocks = self._terms.term(name), parts(template)
            builder = TripleBuilder(self._terms, admit, paths=False)
            for block in blocks:
                builder.add(block)
            quads += (Quad(each.subject, str(each.predicate), each.object, graph) for each in builder.triples)
        return tuple(quads)


def _refuse_variable(token: Token) -> None:
    if token.type == "VARIABLE":
        raise Misplaced(f"the variable {token} is not allowed in INSERT DATA or DELETE DATA", token)


def _admit_to_delete(token: Token) -> None:
    if token.type != "VARIABLE":
        raise Misplaced("a blank node is not allowed in DELETE; match it with a variable", token)


def _admit_to_delete_data(token: Token) -> None:
    _refuse_variable(token)
    _admit_to_delete(token)


def _as_pattern(quads: tuple[Quad, ...]) -> Pattern:
    pattern: Pattern = Basic()
    for graph, run in groupby(quads, lambda quad: quad.graph):
        basic = Basic(tuple(Triple(quad.subject, quad.predicate, quad.object) for quad in run))
        pattern = join(pattern, basic if graph is None else Graph(graph, basic))
    return pattern
