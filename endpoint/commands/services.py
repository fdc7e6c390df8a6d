"""From a command's settings to a store that is being served."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from owlbound.endpoint.answering.request import Remote
from owlbound.endpoint.api.local import LocalBackend
from owlbound.endpoint.commands.limits import limits_of, memory_of
from owlbound.endpoint.commands.opening import opened_store, opened_version
from owlbound.endpoint.processes.scratch import marked_in_use
from owlbound.endpoint.serving.committer import Writing
from owlbound.endpoint.serving.service import Service, serving
from owlbound.endpoint.serving.workers import WorkerLimits
from owlbound.endpoint.settings import CONFLICT_SECONDS
from owlbound.store.formats.sources import Source


@contextmanager
def lasting_service(arguments: Namespace, documents: Sequence[Source] = ()) -> Iterator[Service]:
    """With the settings of ``serve``. The files and the documents are added to the store."""
    memory, writes = memory_of(arguments), arguments.allow_updates
    with (
        opened_store(arguments, keep_files=True, may_be_new=writes, documents=documents) as (
            directory,
            version,
        ),
        marked_in_use(directory.path) if directory.is_temporary else nullcontext(),
        serving(
            version,
            memory.workers,
            arguments.reasoning_timeout,
            Writing(directory, arguments.reject_inconsistent, arguments.update_timeout, memory.update)
            if writes
            else None,
            WorkerLimits(memory.query, arguments.queue, arguments.worker_queries, memory.background),
            arguments.conflict_timeout,
            arguments.graph_cache,
            arguments.background_settling,
        ) as service,
    ):
        yield service


@contextmanager
def backend_for_one_question(
    arguments: Namespace, remote: Remote, conflict_timeout: float = CONFLICT_SECONDS
) -> Iterator[LocalBackend]:
    """It has a worker all the same: only a query in another process can be stopped when its time runs out."""
    with (
        opened_version(arguments, keep_files=False) as version,
        serving(
            version,
            1,
            reasoning_timeout=None,
            limits=WorkerLimits(arguments.query_memory, indexing_bytes=arguments.load_memory),
            conflict_timeout=conflict_timeout,
            builds_index=False,
        ) as service,
    ):
        yield LocalBackend(service, remote, limits_of(arguments))
