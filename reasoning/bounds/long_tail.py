"""Deep recursion, such as ∃r.A ⊑ A along a long chain, handed to clingo's grounder.

An SQL round costs milliseconds however little it finds; the grounder's rounds cost next to nothing.
What it finds is only a head start: the SQL rounds go on from there.
"""

from __future__ import annotations

import re

import numpy as np

from owlbound.reasoning.bounds.program import Program
from owlbound.reasoning.numbers import KEY, SAME, THING, TYPE
from owlbound.store.database import Database, no_rows

_RULES = f"""
m(C, X) :- m(A, X), subclass(A, C).
m(C, X) :- m(A, X), both(A, B, C), m(B, X).
m(C, Y) :- e(R, X, Y), range(R, C).
m(C, Y) :- m(A, X), all(A, R, C), e(R, X, Y).
e(T, X, Y) :- e(R, X, Y), subrole(R, T).
e(T, X, Z) :- e(R, X, Y), chain(R, Q, T), e(Q, Y, Z).
e(T, X, Y) :- m(A, X), absorb(A, R, B, T, _), e(R, X, Y), m(B, Y).
m(C, Y) :- m(A, X), absorb(A, R, B, _, C), e(R, X, Y), m(B, Y), C != {THING}.
e(-R, Y, X) :- e(R, X, Y).
successor(A, R, B, X, Y) :- m(A, X), functional(A, R, B), e(R, X, Y), m(B, Y).
same(Y, Z) :- same(X, W), successor(A, R, B, X, Y), successor(A, R, B, W, Z), Y < Z.
same(Z, Y) :- same(X, W), successor(A, R, B, X, Y), successor(A, R, B, W, Z), Z < Y.
#show.
#show f({TYPE}, X, C) : m(C, X).
#show f(R, X, Y) : e(R, X, Y), R > 0.
#show f({SAME}, X, Y) : same(X, Y).
"""


def run_long_tail(db: Database, program: Program, busy: set[int]) -> str:
    """A SELECT of facts that follow by the rules that read and write the ``busy`` keys."""
    import clingo

    rules: list[str] = []
    needed: set[int] = set()

    def offer(name: str, row: tuple[int, ...], body: tuple[int, ...], head: int) -> None:
        if head in busy and not busy.isdisjoint(body):
            rules.append(f"{name}{row}.")
            needed.update(body)

    for a, c in program.subclass:
        offer("subclass", (a, c), (-a,), -c)
    for a, b, c in program.both:
        offer("both", (a, b, c), (-a, -b), -c)
    for r, c in program.range:
        offer("range", (r, c), (abs(r),), -c)
    for a, r, c in program.all:
        offer("all", (a, r, c), (-a, abs(r)), -c)
    for r, t in program.subrole:
        offer("subrole", (r, t), (abs(r),), abs(t))
    for r, q, t in program.chain:
        if not r == q == t:  # transitivity doubles its reach each round, so it has no long tail
            offer("chain", (r, q, t), (abs(r), abs(q)), abs(t))
    for a, r, b, t, c in program.absorb:
        offer("absorb", (a, r, b, t, c), (-a, abs(r), -b), -c if -c in busy else abs(t))
    for a, r, b, _ in program.functional:
        offer("functional", (a, r, b), (-a, abs(r), -b), abs(r))
    if not rules:
        return no_rows("p s o")
    wanted = db.constant("k", [(key,) for key in {*needed, SAME}])
    facts = db.value(
        f"""SELECT string_agg(CASE p WHEN {TYPE} THEN concat('m(', o, ',', s, ').')
                                     WHEN {SAME} THEN concat('same(', s, ',', o, ').')
                                     ELSE concat('e(', p, ',', s, ',', o, ').') END, '')
            FROM (SELECT * FROM fact UNION ALL SELECT * FROM delta) WHERE {KEY} IN ({wanted})"""
    )
    control = clingo.Control(["--warn=none"])
    control.add(_RULES + "".join(rules) + (facts or ""))
    control.ground()
    with control.solve(yield_=True) as models:
        shown = str(next(iter(models)))
    return db.constant("p s o", np.array(re.findall(r"\d+", shown), dtype=np.int32).reshape(-1, 3))
