"""Converts many documents at once. The parser holds Python's lock, so each core gets a process."""

from __future__ import annotations

import os
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from owlbound.store import files
from owlbound.store.errors import OwlboundError
from owlbound.store.processes import PROCESSES, follow_parent, prepare_processes
from owlbound.store.sniffing import Syntax
from owlbound.store.sources import Source
from owlbound.store.staging import Staging

_WORTH_SIFTING = 1 << 20  # bytes on disk; DuckDB then uses every core on the one file
_WORTH_PROCESSES = 8 << 20
_USUAL_PACKING = 10


def unpacked_size(document: Source) -> int:
    """A guess at what it unpacks to."""
    size = document.path.stat().st_size if document.path and document.path.is_file() else 0
    return size * (_USUAL_PACKING if document.name.endswith((".gz", ".bz2", ".xz")) else 1)


def convert_all(
    documents: Mapping[Path, Source], staging: Staging | None, progress: bool
) -> dict[Path, files.Converted]:
    """Each goes to the part that is its key. Of several errors, that of the first document is raised."""
    sizes = {
        part: unpacked_size(each)
        for part, each in documents.items()
        if not staging or each.hint is not Syntax.LINES or unpacked_size(each) < _WORTH_SIFTING
    }

    def here(part: Path) -> files.Converted:
        return files.convert_document(documents[part], part, progress=progress, staging=staging)

    cores = min(os.cpu_count() or 1, len(sizes))
    if cores < 2 or sum(sizes.values()) - max(sizes.values()) < _WORTH_PROCESSES:
        return {part: here(part) for part in documents}
    prepare_processes()
    pool = ProcessPoolExecutor(cores, PROCESSES, follow_parent)
    try:
        begun = {part: pool.submit(files.convert_document, documents[part], part) for part in sizes}
        return {part: begun[part].result() if part in begun else here(part) for part in documents}
    except BrokenProcessPool as error:
        raise OwlboundError("a process that was reading a file died, perhaps for want of memory") from error
    finally:
        pool.shutdown(cancel_futures=True)
