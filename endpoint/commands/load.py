"""``owlbound load``"""

from __future__ import annotations

import logging
from argparse import Namespace

from owlbound.endpoint.commands.opening import opened_version
from owlbound.endpoint.status import in_brief, status_of
from owlbound.reasoning.budget import Deadline
from owlbound.reasoning.building import ensure_index, open_knowledge, working_database
from owlbound.reasoning.settling import settle_all
from owlbound.store.database import DISK_ERRORS, cause_of
from owlbound.store.errors import OwlboundError
from owlbound.store.version import Version

log = logging.getLogger(__name__)


def run(arguments: Namespace) -> int:
    if not arguments.files and not arguments.settle:
        raise OwlboundError("give the files to load, or --settle")
    with opened_version(arguments, keep_files=True) as version:
        _index(version)
        settled = _settle(version, arguments.reasoning_timeout) if arguments.settle else ""
        print(f"{arguments.store}: {in_brief(status_of(version, version.note('summary')))}{settled}")
    return 0


def _index(version: Version) -> None:
    """The load has happened by now, so an error would only make people repeat it."""
    try:
        ensure_index(version)
    except DISK_ERRORS as error:
        log.warning("The data is stored, but its index is left for the next start: %s", cause_of(error))


def _settle(version: Version, seconds: float) -> str:
    with working_database() as db:
        kb = open_knowledge(version, db)
        undecided = settle_all(kb, Deadline(seconds))
    if not kb.upper.structures and kb.summary.beyond_horn.touches(None):
        return "; nothing settled, as there is no upper bound"
    return f"; {len(kb.settled):,} facts settled, {undecided:,} undecided"
