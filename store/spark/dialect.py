"""From the SQL that DuckDB runs to Spark's spelling of it."""

from __future__ import annotations

from collections.abc import Sequence

import sqlglot
from sqlglot import exp


def parsed(text: str, parameters: Sequence[object] = ()) -> list[exp.Expr]:
    """Each statement, with its parameters filled in."""
    statements = [each for each in sqlglot.parse(text, read="duckdb") if each]
    places = (place for each in statements for place in each.find_all(exp.Placeholder, bfs=False))
    for place, value in zip(list(places), parameters, strict=True):
        place.replace(exp.convert(value))
    return statements


def _portable(node: exp.Expr) -> exp.Expr:
    if isinstance(node, exp.CTE):
        node.set("materialized", None)
    if isinstance(node, exp.DataType) and node.is_type("int128"):
        return exp.DataType.build("bigint")
    return node


def for_spark(node: exp.Expr) -> str:
    return node.transform(_portable).sql(dialect="spark", unsupported_level=sqlglot.ErrorLevel.RAISE)
