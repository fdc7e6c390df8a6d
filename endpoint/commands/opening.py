"""From a command's files and ``--store`` to a version whose bounds are up to date."""

from __future__ import annotations

import logging
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb

from owlbound.endpoint.commands.limits import limits_of
from owlbound.reasoning.pipeline.bundle import Bundle, is_bundle
from owlbound.reasoning.pipeline.load import bring_up_to_date, reason_to_rebuild, settings_of
from owlbound.reasoning.pipeline.materialise import ReasoningSettings
from owlbound.store.collector import collecting_seldom
from owlbound.store.database import cause_of
from owlbound.store.disk.directory import Directory
from owlbound.store.disk.version import Version
from owlbound.store.errors import OwlboundError
from owlbound.store.formats.sources import Source, expand
from owlbound.store.limits import Limits
from owlbound.store.load.http_client import AllowList

log = logging.getLogger(__name__)

_STEPS = ("axioms", "lower", "hierarchy", "upper", "summary", "saving")
_QUIET_SECONDS = 1.0


@contextmanager
def opened_version(arguments: Namespace, *, keep_files: bool, thorough: bool = False) -> Iterator[Version]:
    with opened_store(arguments, keep_files=keep_files, thorough=thorough) as (_, version):
        yield version


@contextmanager
def opened_store(
    arguments: Namespace,
    *,
    keep_files: bool,
    may_be_new: bool = False,
    thorough: bool = False,
    documents: Sequence[Source] = (),
) -> Iterator[tuple[Directory, Version]]:
    """Without ``keep_files``, the files are added to a temporary successor of the store's version."""
    bundles = [Bundle(Path(name)) for name in arguments.files if is_bundle(name)]
    sources = expand([name for name in arguments.files if not is_bundle(name)], limits_of(arguments))
    sources += documents
    with ExitStack() as stack:
        writes = may_be_new or (keep_files and bool(arguments.files))
        directory = stack.enter_context(Directory.opened(arguments.store, writes, thorough))
        stored = directory.current
        settings = settings_of(stored) if stored else bundles[0].settings if bundles else ReasoningSettings()
        if arguments.separate_graphs is not None:
            settings = replace(settings, separate_graphs=arguments.separate_graphs)
        ignores_missing = arguments.ignore_missing_imports
        if ignores_missing is None and bundles and not stored:
            ignores_missing = bundles[0].imports.ignores_missing
        is_stuck = not directory.is_writable and reason_to_rebuild(directory, settings, ignores_missing)
        if stored and not writes and (arguments.files or is_stuck):
            faults, directory = directory.faults, stack.enter_context(Directory.opened(None, create=True))
            directory.current, directory.faults = stored, faults
        try:
            if not (stored or sources) and len(bundles) == 1:
                bundles[0].unload(directory, arguments.load_memory, settings, ignores_missing)
                bundles = []
            else:
                sources += (_as_source(each, stack) for each in bundles)
            with _progress() as announce, collecting_seldom():
                version = bring_up_to_date(
                    directory,
                    sources,
                    settings,
                    announce,
                    arguments.load_memory,
                    AllowList(arguments.allow_remote),
                    ignores_missing,
                    [each.skipped for each in bundles],
                )
            yield directory, version
        except (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.TransactionException) as error:
            raise OwlboundError(cause_of(error)) from error


def _as_source(bundle: Bundle, stack: ExitStack) -> Source:
    cause = "other data or settings" if bundle.is_current else "another release"
    log.warning("%s: computing the bounds again, for %s", bundle.folder, cause)
    path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="owlbound-")), "asserted.nq")
    bundle.write_asserted(path)
    source = Source.of_path(path, Limits(is_lenient=True))  # it may hold terms that --lenient kept
    return replace(source, is_respelt=bundle.is_respelt)


@contextmanager
def _progress() -> Iterator[Callable[[str], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc:<22}{bar} {n_fmt}/{total_fmt} [{elapsed}]"
    with tqdm(
        total=len(_STEPS), delay=_QUIET_SECONDS, leave=False, mininterval=0, miniters=0, bar_format=layout
    ) as bar:

        def announce(step: str) -> None:
            bar.set_description_str(f"Reasoning: {step}", refresh=False)
            bar.update(_STEPS.index(step) - bar.n if step in _STEPS else 0)

        yield announce
