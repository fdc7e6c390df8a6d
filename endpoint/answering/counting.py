"""A COUNT over undecided rows is no answer, but it lies between the counts of the two sides."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from owlbound.endpoint.answering import results
from owlbound.endpoint.sparql import tree, walk


def _is_count(column: tree.Column) -> bool:
    return isinstance(column.expression, tree.Aggregate) and column.expression.function == "COUNT"


def only_counts(select: tree.Select, variable: Callable[[], str]) -> tree.Select | None:
    """Every group, with its keys and its counts. None if there is no count that grows with the rows."""
    counts = tuple(filter(_is_count, select.columns or ()))
    keys = tuple(replace(key, variable=key.variable or variable()) for key in select.group_by)
    counted = tree.Select(
        select.where, (*(tree.Column(key.variable) for key in keys), *counts), group_by=keys
    )
    modifiers = walk.walk(replace(counted, where=tree.Basic()))
    if not counts or select.values or any(isinstance(node, tree.Exists) for node in modifiers):
        return None
    return counted


def intervals(select: tree.Select, lower: results.Result | None, upper: results.Result | None) -> list[Any]:
    """``select`` comes from ``only_counts``. A side is None if it bounds nothing."""
    names = [(column.variable or "")[1:] for column in select.columns or () if _is_count(column)]
    groups: dict[str, dict[str, Any]] = {}
    for side, result in (("lower", lower), ("upper", upper)):
        found = json.loads(results.serialise(result, results.JSON))["results"]["bindings"] if result else []
        for row in found:
            keys = {name: term for name, term in row.items() if name not in names}
            unseen = {name: {"lower": 0, "upper": None} for name in names}
            group = groups.setdefault(json.dumps(keys, sort_keys=True), {"group": keys, "intervals": unseen})
            for name in names:
                group["intervals"][name][side] = int(row[name]["value"])
    return list(groups.values())
