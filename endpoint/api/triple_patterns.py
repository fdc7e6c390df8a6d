"""The matches of one triple pattern, as rdflib asks for them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable

from rdflib import BNode
from rdflib.term import Node

from owlbound.endpoint.answering.request import EXACT
from owlbound.endpoint.api.rdflib_terms import as_text
from owlbound.endpoint.api.result import Result

Triple = tuple[Node, Node, Node]
Pattern = tuple[Node | None, Node | None, Node | None]
_Index = dict[tuple[Node | None, ...], list[Triple]]
_VARIABLES = "?s", "?p", "?o"
_ANYTHING = None, None, None


def pattern_text(pattern: Pattern) -> str:
    terms = zip(_VARIABLES, pattern, strict=True)
    return " ".join(name if term is None else as_text(term) for name, term in terms)


class Matcher:
    """With ``remembers``, for data that does not change: a serialiser asks about every subject in turn."""

    def __init__(self, ask: Callable[[str], Result], remembers: bool) -> None:
        self._ask, self._remembers = ask, remembers
        self._with_blanks: dict[tuple[Pattern, tuple[int, ...]], tuple[Result, _Index]] = {}
        self._by_subject: tuple[Result, _Index] | None = None

    def matches(self, pattern: Pattern) -> tuple[Result, list[Triple]]:
        """With the result that they come from, for its guarantee."""
        if self._by_subject and pattern[0] is not None and pattern[1:] == (None, None):
            return self._by_subject[0], self._by_subject[1].get(pattern[:1], [])
        if places := tuple(place for place, term in enumerate(pattern) if isinstance(term, BNode)):
            result, index = self._of_any_blanks(pattern, places)
            return result, index.get(tuple(pattern[place] for place in places), [])
        result, found = self._asked(pattern, ())
        if self._remembers and pattern == _ANYTHING and result.guarantee == EXACT:
            self._by_subject = result, _indexed(found, (0,))
        return result, found

    def _of_any_blanks(self, pattern: Pattern, places: tuple[int, ...]) -> tuple[Result, _Index]:
        """SPARQL cannot name a blank node, so the matches with all of them are fetched."""
        s, p, o = (None if place in places else term for place, term in enumerate(pattern))
        if (known := self._with_blanks.get(key := ((s, p, o), places))) is None:
            result, found = self._asked((s, p, o), places)
            known = result, _indexed(found, places)
            if self._remembers:
                self._with_blanks[key] = known
        return known

    def _asked(self, pattern: Pattern, blank_places: Iterable[int]) -> tuple[Result, list[Triple]]:
        filters = "".join(f"FILTER isBlank({_VARIABLES[place]}) " for place in blank_places)
        result, found = self._ask(f"SELECT DISTINCT * {{ {pattern_text(pattern)} {filters}}}"), []
        for row in result:
            terms = zip(_VARIABLES, pattern, strict=True)
            s, p, o = (row[name[1:]] if term is None else term for name, term in terms)
            found.append((s, p, o))
        return result, found


def _indexed(triples: Iterable[Triple], places: tuple[int, ...]) -> _Index:
    index: _Index = defaultdict(list)
    for triple in triples:
        index[tuple(triple[place] for place in places)].append(triple)
    return index
