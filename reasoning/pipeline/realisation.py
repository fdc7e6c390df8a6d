"""Work on a whole version that needs the checker."""

from __future__ import annotations

from collections import deque

from owlbound.reasoning.checker.classification import Classification
from owlbound.reasoning.checker.consistency import check_consistency
from owlbound.reasoning.checker.instance_checks import decide_facts
from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.core.ids import PREDICATE_ID
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.query.scope import Options, Scope
from owlbound.store.database import one_of

_FIRST_BATCH_SECONDS, _BATCH_SECONDS = 2.0, 16.0


def settle_all(kb: KnowledgeBase, deadline: Deadline) -> int:
    """Close the hierarchies, and decide every fact in the gap (Pan 2007). Returns how many stay open."""
    scope = Scope(kb, Options())
    check_consistency(scope.checker, deadline.share(0.5), is_last_try=True)
    if kb.consistency == INCONSISTENT:
        return 0
    # In turns, so that a hard subsumption does not keep easy facts waiting, nor the other way round.
    _settle_hierarchies(scope, Deadline(min(_FIRST_BATCH_SECONDS, deadline.left / 4)))
    _settle_facts(scope, deadline.share(1 / 3))
    _settle_hierarchies(scope, deadline.share(0.5))
    _settle_facts(scope, deadline)
    return kb.db.count(scope.open_facts()) if kb.upper.gap_predicates else 0


def _settle_hierarchies(scope: Scope, deadline: Deadline) -> None:
    try:
        scope.kb.helper(Classification).decide_all(scope.number, deadline)
    except Undecided as reason:
        scope.checker.note_undecided(reason)


def _settle_facts(scope: Scope, deadline: Deadline) -> None:
    """In batches, each of which publishes its verdicts, so that an interruption loses only the last.

    One hard fact can take a batch's whole time. The predicates of such a batch go on in two halves.
    """
    kb = scope.kb
    batches = deque([(sorted(kb.upper.gap_predicates), _FIRST_BATCH_SECONDS)])
    while batches and deadline.left and kb.upper.gap_predicates:
        kb.refresh()
        predicates, seconds = batches.popleft()
        given = min(seconds, deadline.left)
        limit, before = Deadline(given), len(kb.settled)
        with kb.db.scratch():
            facts = kb.db.rows(
                f"SELECT * FROM ({scope.open_facts()}) WHERE {one_of(PREDICATE_ID, predicates)}"
            )
            try:
                decide_facts(scope.checker, facts, scope.number, limit)
            except Undecided as reason:
                scope.checker.note_undecided(reason)
        # A check may take half of the time that is left. If more is left, none has run out of it.
        if limit.left > given / 2:
            continue
        longer, middle = max(seconds, min(2 * seconds, _BATCH_SECONDS)), len(predicates) // 2
        if len(kb.settled) > before:
            batches.append((predicates, longer))
        elif middle:
            batches += (predicates[:middle], longer), (predicates[middle:], longer)
        else:
            batches.append((predicates, 2 * seconds))
