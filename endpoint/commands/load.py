"""``owlbound load``"""

from __future__ import annotations

from argparse import Namespace

from owlbound.endpoint.commands.opening import opened_version
from owlbound.endpoint.status import in_brief, status_of
from owlbound.reasoning.budget import Deadline
from owlbound.reasoning.building import ensure_index, open_knowledge, working_database
from owlbound.reasoning.settling import settle_all
from owlbound.store.errors import OwlboundError
from owlbound.store.version import Version


def run(arguments: Namespace) -> int:
    if not arguments.files and not arguments.settle:
        raise OwlboundError("give the files to load, or --settle")
    with opened_version(arguments, keep_files=True) as version:
        ensure_index(version)
        settled = _settle(version, arguments.reasoning_timeout) if arguments.settle else ""
        print(f"{arguments.store}: {in_brief(status_of(version, version.note('summary')))}{settled}")
    return 0


def _settle(version: Version, seconds: float) -> str:
    with working_database() as db:
        kb = open_knowledge(version, db)
        undecided = settle_all(kb, Deadline(seconds))
    if not kb.upper.structures and kb.summary.beyond_horn.touches(None):
        return "; nothing settled, as there is no upper bound"
    return f"; {len(kb.settled):,} facts settled, {undecided:,} undecided"
