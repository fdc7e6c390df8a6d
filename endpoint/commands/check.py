"""``owlbound check``"""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from typing import TextIO

from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.commands.opening import opened_version
from owlbound.endpoint.explaining.conflicts import conflicts_as_text, conflicts_of
from owlbound.endpoint.status import as_text, status_of
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.pipeline.load import ensure_index
from owlbound.reasoning.pipeline.settling import decide_consistency
from owlbound.store.disk.version import Version
from owlbound.store.working_database import working_database

IS_INCONSISTENT, DISAGREES = 1, 3


def run(arguments: Namespace) -> int:
    with opened_version(arguments, keep_files=False, thorough=True) as version:
        decide_consistency(version, arguments.reasoning_timeout)
        status = status_of(version, version.note("summary"))
        if not arguments.json:
            print(as_text(status), flush=True)
        if status["consistency"] == INCONSISTENT:
            status |= conflicts_of(version, arguments.conflict_timeout)
        if arguments.json:
            print(json.dumps(status, indent=2), flush=True)
        elif "conflicts" in status:
            print(conflicts_as_text(status), flush=True)
        if arguments.verify and not _agrees_with_owlrl(version, sys.stderr if arguments.json else sys.stdout):
            return DISAGREES
    return IS_INCONSISTENT if status["consistency"] == INCONSISTENT else 0


def _agrees_with_owlrl(version: Version, out: TextIO) -> bool:
    from owlbound.endpoint.commands.owlrl_check import verify  # owlrl and rdflib are slow to import

    with working_database() as db:
        verification = verify(Snapshot(version, db, ensure_index))
    print(verification.report(), file=out)
    return verification.agrees
