"""Copies the current version of a store, which a server may be changing meanwhile."""

from __future__ import annotations

import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from owlbound.store.directory import Directory, current_version
from owlbound.store.errors import OwlboundError
from owlbound.store.version import Version, sync


def back_up(store: Path, target: Path) -> None:
    """``target`` becomes a store, whole or not at all. It lacks the index, which is derived."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise OwlboundError(f"{target} exists; a backup needs a new or empty folder")
    if target.resolve().is_relative_to(store.resolve()):
        raise OwlboundError(f"{target} is inside the store; choose a folder outside it")
    target.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        files = _opened_files(store, stack)
        work = stack.enter_context(tempfile.TemporaryDirectory(prefix=".unfinished-", dir=target.parent))
        with Directory.opened(Path(work) / "store", create=True) as copy, copy.drafting() as version:
            _fill(version, files)
        copy.path.rename(target)
        sync(target.parent)


def _opened_files(store: Path, stack: ExitStack) -> dict[Path, BinaryIO]:
    """A version is removed only after it stops being current, and an open file outlives its removal."""
    while True:
        version = current_version(store) if store.is_dir() else None
        if version is None:
            raise OwlboundError(f"there is no store at {store}")
        with ExitStack() as attempt:
            try:
                files: dict[Path, BinaryIO] = {
                    path.relative_to(version.path): attempt.enter_context(path.open("rb"))
                    for path in version.lasting_files()
                }
            except FileNotFoundError as error:
                if current_version(store) == version:
                    raise OwlboundError(f"the store is damaged: {error.filename} is missing") from error
                continue
            if current_version(store) == version:
                stack.push(attempt.pop_all())
                return files


def _fill(version: Version, files: dict[Path, BinaryIO]) -> None:
    (version.path / "notes").mkdir()
    for name, source in files.items():
        with (version.path / name).open("wb") as copy:
            shutil.copyfileobj(source, copy)
            copy.flush()
            os.fsync(copy.fileno())
    sync(version.path / "notes")
    sync(version.path)
