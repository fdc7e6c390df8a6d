"""The rows of a query, with their guarantee."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from rdflib import Literal
from rdflib.query import ResultRow
from rdflib.term import Identifier

from owlbound.endpoint.answering.request import Answer, Reason
from owlbound.endpoint.answering.results import TSV, cells_of
from owlbound.endpoint.api.rdflib_terms import to_rdflib
from owlbound.endpoint.api.wording import aligned, guarantee_lines
from owlbound.store.nquads import read_quads

if TYPE_CHECKING:
    import pandas

_ROWS_SHOWN = 50


class NotExactWarning(UserWarning):
    """From the rdflib plugin, whose graphs have no other way to tell."""


class _Row(ResultRow):
    def __getattribute__(self, name: str) -> Any:
        """``?count`` and ``?index`` go before the methods of a tuple."""
        return (
            self[name]
            if name in ("count", "index") and name in self.labels
            else super().__getattribute__(name)
        )


class Result:
    """A sequence of rows. A true ASK has one empty row, and each triple of a CONSTRUCT is a row."""

    def __init__(self, answer: Answer, promise: str) -> None:
        self._answer, self._promise = answer, promise
        self.guarantee: str = answer.guarantee
        self.consistency: str = answer.consistency
        self.reasons: tuple[Reason, ...] = answer.reasons

    @property
    def _form(self) -> str:
        if self._answer.media_type != TSV:
            return "CONSTRUCT"
        return "ASK" if self._answer.body in (b"true", b"false") else "SELECT"

    @cached_property
    def _cells(self) -> tuple[list[str], Sequence[Sequence[object]]]:
        body = self._answer.body
        if self._form == "ASK":
            return [], [()] * (body == b"true")
        if self._form == "CONSTRUCT":
            return ["subject", "predicate", "object"], [tuple(quad.triple) for quad in read_quads(body)]
        if body.startswith(b"\n"):
            return [], [()] * (len(body) - 1)
        variables, rows = cells_of(body)
        return [name[1:] for name in variables], rows

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._cells[0])

    def _rows(self, cells: Sequence[Sequence[object]]) -> Iterator[ResultRow]:
        labels = {name: place for place, name in enumerate(self._cells[0])}
        for each in cells:
            row = tuple.__new__(_Row, map(to_rdflib, each))
            row.labels = labels
            yield row

    def __iter__(self) -> Iterator[ResultRow]:
        return self._rows(self._cells[1])

    def __len__(self) -> int:
        return len(self._cells[1])

    def to_pandas(self) -> pandas.DataFrame:
        """Literals as Python's values, other terms as strings, and the guarantee in ``attrs``."""
        try:
            import pandas
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError(
                "to_pandas needs pandas: run `pip install pandas`", name="pandas"
            ) from error
        frame = pandas.DataFrame([list(map(_plain, row)) for row in self], columns=list(self.variables))
        frame.attrs["guarantee"] = self.guarantee
        return frame

    def _summary(self) -> str:
        if self._form == "ASK":
            return str(bool(self)).lower()
        shown = f", of which {_ROWS_SHOWN} are shown" * (len(self) > _ROWS_SHOWN)
        return f"{len(self):,} {'row' if len(self) == 1 else 'rows'}{shown}"

    def _shown(self) -> list[list[str]]:
        return [
            ["" if term is None else str(term) for term in row]
            for row in self._rows(self._cells[1][:_ROWS_SHOWN])
        ]

    def __repr__(self) -> str:
        rows = [[" ".join(text.split()) for text in row] for row in self._shown()]
        table = aligned(self.variables, rows) if self.variables else []
        return "\n".join([*table, self._summary(), *guarantee_lines(self._answer, self._promise)])

    def _repr_html_(self) -> str:
        rows = "".join(_html_row("td", row) for row in self._shown())
        table = f"<table><thead>{_html_row('th', self.variables)}</thead><tbody>{rows}</tbody></table>"
        guarantee = f"<b>{escape(self.guarantee)}</b>: {escape(self._promise)}."
        reasons = "".join(f"<br>{escape(str(reason))}" for reason in self.reasons)
        # These classes keep Jupyter from reading the text between two dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{table if self.variables else ""}'
            f"<p>{self._summary()}. {guarantee}{reasons}</p></div>"
        )


def _html_row(tag: str, texts: Sequence[str]) -> str:
    cells = (f'<{tag} style="text-align: left">{escape(text)}</{tag}>' for text in texts)
    return f"<tr>{''.join(cells)}</tr>"


def _plain(term: Identifier | None) -> object:
    value = term.toPython() if isinstance(term, Literal) else term
    return str(value) if isinstance(value, Identifier) else value
