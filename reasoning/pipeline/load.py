"""Makes the versions of a store."""

from __future__ import annotations

import logging
import shutil
from collections.abc import Callable, Sequence
from dataclasses import asdict

from owlbound.reasoning.core.ids import FIRST_TERMS
from owlbound.reasoning.kb import bound_graphs
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.pipeline.materialise import ReasoningSettings, materialise, tables_of
from owlbound.reasoning.pipeline.stamp import reasoner_stamp
from owlbound.store.database import Database
from owlbound.store.disk.checksums import unreadable
from owlbound.store.disk.directory import Directory, how_to_recover
from owlbound.store.disk.oxigraph_index import building_index
from owlbound.store.disk.table_writer import writing_tables
from owlbound.store.disk.version import ABOUT, ASSERTED_TABLES, Version
from owlbound.store.errors import Damaged
from owlbound.store.load import ingest
from owlbound.store.load.http_client import AllowList
from owlbound.store.load.imports import Imports
from owlbound.store.load.skipped import Skipped
from owlbound.store.load.to_nquads import Source
from owlbound.store.terms import Terms
from owlbound.store.working_database import working_database

log = logging.getLogger(__name__)


def settings_of(version: Version) -> ReasoningSettings:
    try:
        return ReasoningSettings(**version.about["reasoning"])
    except TypeError as error:
        raise _unreadable_about(version, error) from error


def imports_of(version: Version) -> Imports:
    try:
        return Imports.of(version.about)
    except (AttributeError, TypeError, ValueError) as error:
        raise _unreadable_about(version, error) from error


def skipped_of(version: Version) -> Skipped:
    try:
        return Skipped.of(version.about)
    except (AttributeError, TypeError, ValueError) as error:
        raise _unreadable_about(version, error) from error


def _unreadable_about(version: Version, error: Exception) -> Damaged:
    return Damaged(unreadable(version.path / ABOUT, error), how_to_recover(version.path.parent.parent))


def reason_to_rebuild(
    directory: Directory, settings: ReasoningSettings, ignore_missing_imports: bool | None = None
) -> str | None:
    """Why the bounds of the current version cannot be used."""
    version = directory.current
    if version and (version.about.get("stamp") != reasoner_stamp() or settings_of(version) != settings):
        return "they come from another release or other settings"
    if version and ignore_missing_imports not in (None, imports_of(version).ignores_missing):
        return "they come from other settings"
    return "; ".join(directory.faults) or None


def bring_up_to_date(
    directory: Directory,
    sources: Sequence[Source],
    settings: ReasoningSettings,
    announce: Callable[[str], None] | None = None,
    memory: int | None = None,
    allow: AllowList | None = None,
    ignore_missing_imports: bool | None = None,
    skipped_earlier: Sequence[Skipped] = (),
) -> Version:
    """The current version, after adding the sources. If that fails, the store is as it was.

    By default, missing imports count as they did. ``skipped_earlier`` is what the sources already lack.
    """
    old = directory.current
    if old and not sources:
        if not (reason := reason_to_rebuild(directory, settings, ignore_missing_imports)):
            return old
        log.warning("Computing the bounds again, as %s", reason)
    elif old and old.checksums and directory.faults:
        log.warning("The load mends this damage: %s", "; ".join(directory.faults))
    with directory.drafting() as version, working_database(memory) as db:
        if old:
            terms = old.copy_asserted(db)
        else:
            terms = Terms.create(db, FIRST_TERMS)
            ingest.create_quads(terms)
        imports, skipped = (imports_of(old), skipped_of(old)) if old else (Imports(), Skipped())
        if ignore_missing_imports is not None:
            imports.ignores_missing = ignore_missing_imports
        for each in skipped_earlier:
            skipped.merge(each)
        prefixes = ingest.add_files(
            terms, sources, version.path, announce is not None, imports, allow or AllowList(), skipped
        )
        db.use_one_thread_while_small(db.count("SELECT 1 FROM quad"))
        prefixes |= old.about["prefixes"] if old else {}
        write_version(version, terms, settings, prefixes, imports, announce, skipped)
    directory.remove_replaced()
    return version


def write_version(
    version: Version,
    terms: Terms,
    settings: ReasoningSettings,
    prefixes: dict[str, str],
    imports: Imports,
    announce: Callable[[str], None] | None = None,
    skipped: Skipped | None = None,
) -> None:
    announce = announce or (lambda step: None)
    imports.note_ignored(terms)
    with writing_tables(terms.db, version.tables) as writer:
        writer.begin("quad", ASSERTED_TABLES["quad"])
        result = materialise(terms, settings, imports, announce, writer.begin)
        announce("saving")
        writer.finish(ASSERTED_TABLES | tables_of(result.summary))
    version.seal(result.notes, about_version(settings, prefixes, imports, skipped or Skipped()))


def about_version(
    settings: ReasoningSettings, prefixes: dict[str, str], imports: Imports, skipped: Skipped
) -> dict[str, object]:
    return {
        "stamp": reasoner_stamp(),
        "reasoning": asdict(settings),
        "prefixes": prefixes,
        "imports": asdict(imports),
        "skipped": asdict(skipped),
    }


def open_knowledge(version: Version, db: Database) -> KnowledgeBase:
    return KnowledgeBase(version.attach(db), version)


def remove_unfinished_index(version: Version) -> None:
    for abandoned in version.path.glob("building-*"):
        shutil.rmtree(abandoned)


def ensure_index(version: Version, memory: int | None = None) -> None:
    if version.index.exists():
        return
    remove_unfinished_index(version)
    with building_index(version.index) as take, working_database(memory) as db:
        summary = open_knowledge(version, db).summary
        take(db, bound_graphs.index_quads(db, summary, settings_of(version).separate_graphs))
