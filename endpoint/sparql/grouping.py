"""Restates the grouped queries that are valid SPARQL but that pyoxigraph refuses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from owlbound.endpoint.sparql.tree import Aggregate, Call, Column, Expression, Select, Term
from owlbound.endpoint.sparql.walk import in_scope, is_grouped, map_children, variable_uses


def needs_grouping_apart(select: Select) -> bool:
    """True if it groups and either has no columns (ASK, CONSTRUCT) or reads one column in another."""
    if not is_grouped(select):
        return False
    if select.columns is None:
        return True
    assigned: set[Term | None] = set()
    for column in select.columns:
        if column.expression is not None:
            if not assigned.isdisjoint(variable_uses(column.expression)):
                return True
            assigned.add(column.variable)
    return False


def group_apart(select: Select, fresh_variable: Callable[[], Term]) -> Select:
    """Moves the grouping into a subquery.

    ``SELECT (COUNT(*) AS ?n) (?n + 1 AS ?m) {…}`` becomes
    ``SELECT (?v AS ?n) (?n + 1 AS ?m) { SELECT (COUNT(*) AS ?v) {…} }``.
    """
    keys = dict.fromkeys(key.variable for key in select.group_by if key.variable)
    inner_columns = [Column(variable) for variable in keys]

    def lift(expression: Expression) -> Expression:
        if isinstance(expression, Call):
            return Call(expression.function, tuple(map(lift, expression.arguments)))
        if not isinstance(expression, Aggregate):
            return expression
        variable = fresh_variable()
        inner_columns.append(Column(variable, expression))
        return variable

    outer = map_children(replace(select, group_by=(), having=()), lambda pattern: pattern, lift)
    if outer.columns is None:
        outer = replace(outer, columns=tuple(map(Column, in_scope(select))))
    if not inner_columns:
        lift(Aggregate("COUNT", None))
    inner = Select(select.where, tuple(inner_columns), group_by=select.group_by, having=select.having)
    return replace(outer, where=inner)
