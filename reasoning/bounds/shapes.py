"""One SELECT for each shape of rule, so a round costs the same statements whatever the ontology's size.

They read ``delta`` (the facts of the last round), ``member(c, x)`` and ``arc(r, x, y)`` (the facts that
rules join with), ``alias(name, rep)``, ``opaque(id)`` and the rule tables. Joins are written in the
order in which to run them. The SQL is kept plain, so that it does not depend on one engine.
"""

from __future__ import annotations

from typing import NamedTuple

from owlbound.reasoning.bounds.program import Row
from owlbound.reasoning.numbers import SAME, THING, TYPE, UNNAMED


class Shape(NamedTuple):
    rules: str  # the list in Program; its table is rule_<rules>
    reacts_to: str  # the columns of a rule whose new facts can make this SELECT find something
    select: str


COLUMNS = {
    "subclass": "a c",
    "both": "a b c",
    "range": "r c",
    "all": "a r c",
    "subrole": "r t",
    "chain": "r q t",
    "value": "a t v",
    "spawn": "a c v",
    "loop": "a t",
    "loop_test": "r c",
    "nominal": "a v",
    "functional": "a r b c",
    "absorb": "a r b t c",
    "apart": "r q c",
}
CONCEPT_COLUMNS = "abc"
# The columns that are looked up in member or arc.
JOINED = {
    "both": "a b",
    "all": "a r",
    "chain": "r q",
    "functional": "a r b",
    "absorb": "a r b",
    "apart": "r q",
}


def members_of(facts: str) -> str:
    return f"(SELECT o AS c, s AS x FROM {facts} WHERE p = {TYPE})"


def arcs_of(facts: str) -> str:
    return f"""(SELECT p AS r, s AS x, o AS y FROM {facts} WHERE p <> {TYPE}
                UNION ALL SELECT -p, o, s FROM {facts} WHERE p <> {TYPE})"""


def typed(individual: str, concept: str) -> str:
    return f"SELECT {TYPE} AS p, {individual} AS s, {concept} AS o"


def linked(role: str, start: str, end: str) -> str:
    return f"""SELECT abs({role}) AS p, CASE WHEN {role} > 0 THEN {start} ELSE {end} END AS s,
                      CASE WHEN {role} > 0 THEN {end} ELSE {start} END AS o"""


def counted_neighbours(rules: str) -> str:
    """Each rule's columns, with each x in its a and each r-neighbour y of x in its b."""
    return f"""(SELECT u.*, e.x, e.y FROM arc e JOIN {rules} u ON u.r = e.r
                LEFT JOIN member m ON m.c = u.a AND m.x = e.x LEFT JOIN member n ON n.c = u.b AND n.x = e.y
                WHERE (u.a = {THING} OR m.x IS NOT NULL) AND (u.b = {THING} OR n.x IS NOT NULL))"""


def _new_member(rules: str, column: str = "a") -> str:
    return f"FROM {members_of('delta')} d JOIN rule_{rules} u ON u.{column} = d.c"


def _new_arc(rules: str, column: str = "r") -> str:
    return f"FROM {arcs_of('delta')} d JOIN rule_{rules} u ON u.{column} = d.r"


_V, _WITH_V = "coalesce(k.rep, u.v)", "LEFT JOIN alias k ON k.name = u.v"

SHAPES = (
    Shape("subclass", "a", f"{typed('d.x', 'u.c')} {_new_member('subclass')}"),
    Shape(
        "both", "a", f"{typed('d.x', 'u.c')} {_new_member('both')} JOIN member m ON m.c = u.b AND m.x = d.x"
    ),
    Shape("range", "r", f"{typed('d.y', 'u.c')} {_new_arc('range')}"),
    Shape("all", "a", f"{typed('e.y', 'u.c')} {_new_member('all')} JOIN arc e ON e.r = u.r AND e.x = d.x"),
    Shape("all", "r", f"{typed('d.y', 'u.c')} {_new_arc('all')} JOIN member m ON m.c = u.a AND m.x = d.x"),
    Shape("subrole", "r", f"{linked('u.t', 'd.x', 'd.y')} {_new_arc('subrole')}"),
    Shape(
        "chain",
        "r",
        f"{linked('u.t', 'd.x', 'e.y')} {_new_arc('chain')} JOIN arc e ON e.r = u.q AND e.x = d.y",
    ),
    Shape(
        "chain",
        "q",
        f"{linked('u.t', 'e.x', 'd.y')} {_new_arc('chain', 'q')} JOIN arc e ON e.r = u.r AND e.y = d.x",
    ),
    Shape("value", "a", f"{linked('u.t', 'd.x', _V)} {_new_member('value')} {_WITH_V}"),
    Shape("spawn", "a", f"{typed(_V, 'u.c')} {_new_member('spawn')} {_WITH_V}"),
    Shape("loop", "a", f"{linked('u.t', 'd.x', 'd.x')} {_new_member('loop')}"),
    Shape(
        "loop_test",
        "r",
        f"{typed('d.s', 'u.c')} FROM delta d JOIN rule_loop_test u ON u.r = d.p WHERE d.s = d.o",
    ),
    Shape(
        "nominal",
        "a",
        f"SELECT {SAME} AS p, d.x AS s, {_V} AS o {_new_member('nominal')} {_WITH_V} WHERE d.x <> {_V}",
    ),
    Shape(
        "functional",
        "a r b",
        f"""SELECT CASE WHEN y % 2 = 0 THEN {SAME} ELSE {TYPE} END AS p,
                   CASE WHEN y % 2 = 0 THEN y ELSE x END AS s, CASE WHEN y % 2 = 0 THEN lowest ELSE c END AS o
            FROM (SELECT c, x, y, min(y) OVER (PARTITION BY a, r, b, x, y % 2) AS lowest
                  FROM {counted_neighbours("rule_functional")} counted
                  WHERE NOT EXISTS (SELECT 1 FROM opaque WHERE id = y)) ranked
            WHERE y <> lowest""",
    ),
    Shape("absorb", "a r b", f"{linked('t', 'x', 'y')} FROM {counted_neighbours('rule_absorb')} counted"),
    Shape(
        "absorb",
        "a r b",
        f"{typed('y', 'c')} FROM {counted_neighbours('rule_absorb')} counted WHERE c <> {THING}",
    ),
    Shape(
        "apart",
        "r q",
        f"""{typed("e.x", "u.c")} FROM arc e JOIN rule_apart u ON u.r = e.r
            JOIN arc f ON f.r = u.q AND f.x = e.x AND f.y = e.y""",
    ),
)

# How many rows the chain shapes will join, found without joining them.
CHAIN_WORK = """
    SELECT coalesce(sum(ends.n * starts.n), 0)
    FROM (SELECT r, y, count(*) AS n FROM arc GROUP BY r, y) ends JOIN rule_chain u ON u.r = ends.r
    JOIN (SELECT r, x, count(*) AS n FROM arc GROUP BY r, x) starts ON starts.r = u.q AND starts.x = ends.y"""


def key_select(key: Row, needs_names: bool) -> str:
    """Named members of a concept are the same if they share a named value for each role."""
    concept, *roles = key
    joins = ""
    for place, role in enumerate(roles):
        named = f"v{place}.y < {UNNAMED}" + ("" if needs_names else f" OR v{place}.y % 2 = 1")
        joins += f" JOIN arc v{place} ON v{place}.x = m.x AND v{place}.r = {role} AND ({named})"
    shared = ", ".join(["m.c", *(f"v{place}.y" for place in range(len(roles)))])
    return f"""SELECT {SAME} AS p, x AS s, lowest AS o
               FROM (SELECT m.x, min(m.x) OVER (PARTITION BY {shared}) AS lowest FROM member m {joins}
                     WHERE m.c = {concept} AND m.x < {UNNAMED}) ranked
               WHERE x <> lowest"""
