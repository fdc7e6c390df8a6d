"""SPARQL 1.1 text to the trees of ``tree`` and ``updates``. Any bad input is a ``SyntaxProblem``."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from lark import Token, UnexpectedToken

from owlbound.endpoint.settings import MAX_DEPTH
from owlbound.endpoint.sparql.builder import QueryBuilder
from owlbound.endpoint.sparql.grammar import grammar
from owlbound.endpoint.sparql.terms import Syntax, Terms
from owlbound.endpoint.sparql.tokens import END, Misplaced, Source, fixed_tokens
from owlbound.endpoint.sparql.tree import Query
from owlbound.endpoint.sparql.update_builder import build_update
from owlbound.endpoint.sparql.updates import Update

_Result = TypeVar("_Result")

_DESCRIPTIONS = {
    "VARIABLE": "a variable",
    "IRI": "an IRI",
    "PREFIXED_NAME": "a prefixed name",
    "BLANK_NODE": "a blank node",
    "STRING": "a string",
    "NUMBER": "a number",
    "SIGNED_NUMBER": "a number",
    "BOOLEAN": "a boolean",
    "LANGUAGE": "a language tag",
    "BUILTIN": "a function call",
    "AGGREGATE": "a function call",
    END: "the end of the text",
}
_LITERALS = {"STRING", "NUMBER", "SIGNED_NUMBER", "BOOLEAN"}
_CALLS = {"BUILTIN", "AGGREGATE", "BOUND", "EXISTS", "NOT"}
_NAMES = {"IRI", "PREFIXED_NAME"}
# Where all of a set of terminals may come next, one phrase stands for them. The first that fits wins.
_PHRASES = {
    "an expression": _LITERALS | _CALLS | _NAMES | {"VARIABLE", "LPAR", "BANG", "PLUS", "MINUS"},
    "a variable or an RDF term": _LITERALS | _NAMES | {"VARIABLE", "BLANK_NODE", "LPAR", "LSQB"},
    "a predicate": _NAMES | {"VARIABLE", "A", "LPAR", "BANG", "CIRCUMFLEX"},
    "a function call": _CALLS | _NAMES,
    "a literal": _LITERALS,
    "an IRI": _NAMES,
}


def parse_query(
    text: str, *, source: str = "query", base: str | None = None, max_depth: int = MAX_DEPTH
) -> Query:
    """``max_depth`` limits the nesting of brackets; ``source`` names the text in errors."""
    return _parse(
        Source(text, source), "query", base, max_depth, lambda terms, root: QueryBuilder(terms).query(root)
    )


def parse_update(
    text: str, *, source: str = "update", base: str | None = None, max_depth: int = MAX_DEPTH
) -> Update:
    """As ``parse_query``, for an update request."""
    return _parse(Source(text, source), "update", base, max_depth, build_update)


def _parse(
    source: Source, start: str, base: str | None, max_depth: int, build: Callable[[Terms, Syntax], _Result]
) -> _Result:
    try:
        root = _recognise(source, start, max_depth)
        return build(Terms(source.text, base), root)
    except Misplaced as error:
        raise source.problem(error.message, error.offset) from None
    except RecursionError:
        # Reached only by trees that the limit on depth would refuse, or from an already deep stack.
        raise source.problem(f"the {start} is nested too deeply", 0) from None


def _recognise(source: Source, start: str, max_depth: int) -> Syntax:
    parser = grammar().parse_interactive("", start=start)
    for token in source.tokens(max_depth):
        try:
            root: Syntax = parser.feed_token(token)
        except UnexpectedToken:
            accepted = parser.accepts()  # type: ignore[no-untyped-call]
            raise Misplaced(_unexpected(token, accepted), token) from None
    return root


def _unexpected(token: Token, accepted: set[str]) -> str:
    found = _DESCRIPTIONS[END] if token.type == END else repr(token[:40] + "…" * (len(token) > 40))
    message = f"found {found}, but expected {_in_words(accepted)}"
    if token == "<" and "IRI" in accepted:
        return f'{message} (an IRI ends with > and holds no space or any of <"{{}}|^`\\)'
    if token.type == "IRI" and "LESSTHAN" in accepted:
        return f"{message} (put a space after < to compare)"
    return message


def _in_words(terminals: set[str]) -> str:
    spellings = {terminal: text for text, terminal in fixed_tokens().items()} | {"A": "'a'"}
    left = set(terminals)
    words = []
    for phrase, members in _PHRASES.items():
        if members <= terminals and members & left:
            words.append(phrase)
            left -= members
    words += sorted({_DESCRIPTIONS[terminal] for terminal in left & _DESCRIPTIONS.keys()})
    fixed = sorted(spellings[terminal] for terminal in left - _DESCRIPTIONS.keys())
    words += [text if text.isalpha() or text == "'a'" else f"'{text}'" for text in fixed]
    return " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))
