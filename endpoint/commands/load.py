"""``owlbound load``"""

from __future__ import annotations

from argparse import Namespace

from owlbound.endpoint.commands.opening import opened_version
from owlbound.endpoint.status import in_brief, status_of
from owlbound.reasoning.building import ensure_index


def run(arguments: Namespace) -> int:
    with opened_version(arguments, keep_files=True) as version:
        ensure_index(version)
        print(f"{arguments.store}: {in_brief(status_of(version, version.note('summary')))}")
    return 0
