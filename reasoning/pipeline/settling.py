"""Checking and settling a whole version. The checker is slow to import, so only who does the work has it."""

from __future__ import annotations

from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.kb.summary import CHECKING, INCONSISTENT
from owlbound.reasoning.kb.verdicts import Findings
from owlbound.reasoning.pipeline.load import open_knowledge
from owlbound.store.disk.version import Version
from owlbound.store.working_database import working_database


def consistency_of(version: Version) -> str:
    found = Findings(version).consistency
    return found.state if found else str(version.note("summary").consistency)


def decide_consistency(version: Version, seconds: float) -> None:
    """Afterwards the version's consistency is no longer ``checking``."""
    if consistency_of(version) == CHECKING:
        from owlbound.reasoning.checker.consistency import check_consistency
        from owlbound.reasoning.checker.entailment import Checker

        with working_database() as db:
            check_consistency(
                open_knowledge(version, db).helper(Checker), Deadline(seconds), is_last_try=True
            )


def is_unsettled(version: Version) -> bool:
    """Whether ``settle_all`` may find something to decide. It opens no table."""
    summary, found = version.note("summary"), Findings(version).consistency
    if (found.state if found else summary.consistency) == INCONSISTENT:
        return False
    is_open = summary.open_subjects or summary.upper.gap_predicates
    return bool(is_open or (found.model if found else summary.consistency == CHECKING))


def settle_version(version: Version, seconds: float) -> int:
    from owlbound.reasoning.pipeline.realisation import settle_all

    deadline = Deadline(seconds)
    with working_database() as db:
        return settle_all(open_knowledge(version, db), deadline)
