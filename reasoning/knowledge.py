"""One version of the data with its bounds, open for questions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

from owlbound.reasoning.horn.forest import Forest
from owlbound.reasoning.input.translate import Datatypes
from owlbound.reasoning.owl.axioms import Ontology
from owlbound.reasoning.owl.logic import Logic
from owlbound.reasoning.summary import Summary
from owlbound.store.terms import Terms


class KnowledgeBase:
    """``note`` reads what ``Materialised.notes`` holds; the larger notes are read only when needed."""

    def __init__(self, terms: Terms, note: Callable[[str], Any]) -> None:
        self.terms, self.db = terms, terms.db
        self._note = note
        self.summary = cast(Summary, note("summary"))

    @cached_property
    def ontology(self) -> Ontology:
        return cast(Ontology, self._note("ontology"))

    @cached_property
    def logic(self) -> Logic:
        return Logic(self._note("theory"))

    @cached_property
    def forest(self) -> Forest:
        return cast(Forest, self._note("forest"))

    @cached_property
    def datatypes(self) -> Datatypes:
        return Datatypes(self.ontology.axioms)

    @cached_property
    def names(self) -> dict[int, str]:
        """Of the classes and predicates."""
        return {number: text for text, number in self.summary.numbers.items()}
