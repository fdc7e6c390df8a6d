r"""Cuts SPARQL text into tokens, by the specification's rule that the longest match wins.

One expression does it. Lark's own lexers compile the large Unicode classes many times at start-up.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from functools import cache

from lark import Token

from owlbound.endpoint.sparql.functions import AGGREGATES, ARITIES
from owlbound.endpoint.sparql.grammar import grammar
from owlbound.store.errors import SyntaxProblem

END = "$END"

_CODE_POINT = r"\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}"
_IRI = rf'<(?:[^<>"{{}}|^`\\\x00-\x20]++|{_CODE_POINT})*+>'
_STRING = "|".join(
    rf"{quote * 3}(?:{quote}{{0,2}}(?:[^{quote}\\]++|\\[\s\S]))*+{quote * 3}"
    rf"|{quote}(?!{quote * 2})(?:[^{quote}\\\n\r]++|\\.)*+{quote}"
    for quote in "\"'"
)
_COMMENT = r"#[^\n\r]*+"
_NUMBER = r"(?:[0-9]++\.[0-9]*+|\.?[0-9]++)[eE][+-]?[0-9]++|[0-9]*+\.[0-9]++|[0-9]++"
_WIDE_LETTERS = (
    r"\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F"
    r"\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF"
)
_WIDE_MARKS = r"\u00B7\u0300-\u036F\u203F\u2040"
_SURROGATE = re.compile(r"[\uD800-\uDFFF]")
_BARE_CODE_POINT = re.compile(rf"{_STRING}|{_IRI}|{_COMMENT}|(?P<escape>{_CODE_POINT})|\\.")


class Misplaced(Exception):
    """A syntax error at an offset in the text; ``Source.problem`` turns that into a line and a column."""

    def __init__(self, message: str, place: Token | int) -> None:
        super().__init__(message)
        self.message = message
        self.offset = place if isinstance(place, int) else place.start_pos or 0


class Source:
    """A query's text with its name, and the way back from a token to the place where it was typed."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.text = self._typed = text.removeprefix("\ufeff")
        self._shortenings: list[tuple[int, int]] = []

    def tokens(self, max_depth: int) -> Iterator[Token]:
        """Ends with an ``END`` token."""
        self._decode_bare_code_points()
        fixed = fixed_tokens()
        depth = 0
        for match in _token_pattern(self.text.isascii()).finditer(self.text):
            kind = str(match.lastgroup)
            value, offset = match[kind], match.start(kind)
            if kind == "END":
                yield Token(END, "", match.start())
                return
            if kind == "WORD":
                kind = "A" if value == "a" else fixed.get(value.upper(), kind)
            elif kind == "SYMBOL":
                kind = fixed.get(value, kind)
                if value in "([{":
                    depth += 1
                    if depth > max_depth:
                        raise Misplaced(f"brackets are nested more than {max_depth} deep", offset)
                elif value in ")]}":
                    depth -= 1
                elif value in "\"'":
                    raise Misplaced("this string is never closed", offset)
            yield Token(kind, value, offset)

    def problem(self, message: str, offset: int) -> SyntaxProblem:
        offset += sum(lost for place, lost in self._shortenings if place < offset)
        lines = re.split(r"\r\n|\r|\n", self._typed[:offset])
        return SyntaxProblem(message, self.name, len(lines), len(lines[-1]) + 1)

    def _decode_bare_code_points(self) -> None:
        r"""Strings and IRIs decode their own, so that ``"\u0022"`` does not end a string."""
        if surrogate := _SURROGATE.search(self.text):
            raise Misplaced("the text is not valid Unicode", surrogate.start())
        lost_so_far = 0

        def decode(match: re.Match[str]) -> str:
            nonlocal lost_so_far
            if not match["escape"]:
                return match[0]
            offset, lost = match.start() - lost_so_far, len(match[0]) - 1
            self._shortenings.append((offset, lost))
            lost_so_far += lost
            return code_point(match[0], offset)

        if "\\u" in self.text or "\\U" in self.text:
            self.text = _BARE_CODE_POINT.sub(decode, self.text)


def code_point(escape: str, offset: int) -> str:
    number = int(escape[2:], 16)
    if number > sys.maxunicode or 0xD800 <= number <= 0xDFFF:
        raise Misplaced(f"{escape} is not a Unicode character", offset)
    return chr(number)


@cache
def fixed_tokens() -> dict[str, str]:
    """The terminal of each symbol and upper-case keyword."""
    return {
        **{terminal.pattern.value: terminal.name for terminal in grammar().terminals},
        **dict.fromkeys(ARITIES, "BUILTIN"),
        **dict.fromkeys(AGGREGATES, "AGGREGATE"),
        **dict.fromkeys(("TRUE", "FALSE"), "BOOLEAN"),
    }


@cache
def _token_pattern(ascii_only: bool) -> re.Pattern[str]:
    """The wide classes are slow to compile, and most queries do without them."""
    letter = "A-Za-z" + ("" if ascii_only else _WIDE_LETTERS)
    first = f"{letter}_0-9"
    in_variable = first + ("" if ascii_only else _WIDE_MARKS)
    in_name = rf"{in_variable}\-"
    escape = r"%[0-9A-Fa-f]{2}|\\[_~.\-!$&'()*+,;=/?#@%]"
    name_tail = rf"(?:\.*+[{in_name}]++)*+"
    local_name = rf"(?:[{first}:]|{escape})(?:\.*+(?:[{in_name}:]++|{escape}))*+"
    kinds = {
        "VARIABLE": rf"[?$][{first}][{in_variable}]*+",
        "IRI": _IRI,
        "PREFIXED_NAME": rf"(?:[{letter}]{name_tail})?:(?:{local_name})?",
        "STRING": _STRING,
        "BLANK_NODE": rf"_:[{first}]{name_tail}",
        "NUMBER": _NUMBER,
        "SIGNED_NUMBER": rf"[+-](?:{_NUMBER})",
        "LANGUAGE": r"@[A-Za-z]++(?:-[A-Za-z0-9]++)*+",
        "WORD": r"(?i:MD5|SHA[0-9]++)|[A-Za-z]++(?:_[A-Za-z]++)*+",
        "SYMBOL": r"\^\^|\|\||&&|[!<>]=|[\s\S]",
        "END": r"\Z",
    }
    choices = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    return re.compile(rf"(?:[ \t\r\n]++|{_COMMENT})*+(?:{choices})", re.ASCII)
