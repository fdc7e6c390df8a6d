"""Which of the axioms that were not understood may have cost a pattern its completeness. For people only."""

from __future__ import annotations

from collections.abc import Set

from owlbound.reasoning.kb.doubt import Unread
from owlbound.reasoning.kb.summary import UnreadFinding
from owlbound.reasoning.query.scope import Scope
from owlbound.reasoning.query.unread import flow_of

_MOST_FOLLOWED = 50  # through the other axioms


def culprits(scope: Scope, names: Set[str]) -> list[UnreadFinding]:
    """Those that reach the pattern's names, or else all that may apply. The nearest come first."""
    summary, doubt = scope.summary, scope.summary.doubt
    wanted = {sign * summary.numbers[name] for name in names & summary.numbers.keys() for sign in (1, -1)}
    entries = list(zip(summary.not_understood, doubt.unread, strict=False))

    def is_near(each: Unread) -> bool:
        return each.names is None or not (each.names.isdisjoint(names) and each.mentions.isdisjoint(wanted))

    def reaches(each: Unread) -> bool:
        if each.affects_everything:
            return True
        return not wanted.isdisjoint(scope.kb.helper(flow_of).reach(each.gives, doubt.possible))

    active = [(finding, each) for finding, each in entries if not finding.is_dormant]
    near = [finding for finding, each in active if is_near(each)]
    others = [(finding, each) for finding, each in active if not is_near(each)]
    return (
        near + [finding for finding, each in others[:_MOST_FOLLOWED] if reaches(each)]
        or [finding for finding, each in entries if is_near(each)]
        or [finding for finding in summary.not_understood if not finding.is_dormant]
        or summary.not_understood
    )
