"""The limits that a command's settings give."""

from __future__ import annotations

from argparse import Namespace

from owlbound.endpoint.answering.request import Remote
from owlbound.store.fetching import AllowList
from owlbound.store.limits import Limits


def limits_of(arguments: Namespace) -> Limits:
    return Limits(arguments.max_decompressed_size, arguments.max_entity_size)


def remote_of(arguments: Namespace) -> Remote:
    return Remote(AllowList(arguments.allow_remote), arguments.max_remote_size)
