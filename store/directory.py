"""A store on disk. ``store.json`` names the current version, and replacing that file commits another."""

from __future__ import annotations

import fcntl
import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from owlbound.store.errors import OwlboundError
from owlbound.store.version import Version, sync, write_atomically

FORMAT = 1
_MANIFEST, _VERSIONS = "store.json", "versions"


def current_version(path: Path) -> Version | None:
    """None if the folder is empty, or no load into it has finished."""
    manifest = path / _MANIFEST
    if not manifest.exists():
        if any(
            entry.name not in (_VERSIONS, "lost+found") and entry.suffix != ".draft"
            for entry in path.iterdir()
        ):
            raise OwlboundError(f"{path} is not empty, and is not an Owlbound store")
        return None
    try:
        content = json.loads(manifest.read_bytes())
        if content["format"] > FORMAT:
            raise OwlboundError(
                f"{path} has store format {content['format']}, "
                f"and this Owlbound reads up to {FORMAT}: upgrade Owlbound"
            )
        return Version(path / _VERSIONS / Path(content["version"]).name)
    except (ValueError, KeyError, TypeError) as error:
        raise OwlboundError(f"the store is damaged: {manifest} cannot be read ({error!r})") from error


class Directory:
    """Only one process at a time has a store open."""

    def __init__(self, path: Path, is_temporary: bool) -> None:
        self.path, self.is_temporary = path, is_temporary
        self.current = current_version(path)

    @staticmethod
    @contextmanager
    def opened(path: Path | None, create: bool) -> Iterator[Directory]:
        """With no path, a temporary store."""
        if path is None:
            with tempfile.TemporaryDirectory(prefix="owlbound-", ignore_cleanup_errors=True) as folder:
                yield Directory(Path(folder), is_temporary=True)
            return
        is_new = not path.exists()
        if is_new and not create:
            raise OwlboundError(f"there is no store at {path}")
        if not is_new and not path.is_dir():
            raise OwlboundError(f"{path} is a file, and a store is a folder")
        path.mkdir(parents=True, exist_ok=True)
        with _locked(path):
            directory = Directory(path.resolve(), is_temporary=False)
            if directory.current is None and not create:
                raise OwlboundError(f"there is no store at {path}")
            try:
                directory.sweep()
                yield directory
            finally:
                if directory.current is None:
                    shutil.rmtree(path if is_new else path / _VERSIONS, ignore_errors=True)

    def new_version(self) -> Version:
        version = Version(self.path / _VERSIONS / uuid.uuid4().hex)
        version.path.mkdir(parents=True)
        return version

    def commit(self, version: Version) -> None:
        """If this raises, ``current`` still tells whether the commit happened."""
        sync(version.path.parent)
        try:
            write_atomically(
                self.path / _MANIFEST, json.dumps({"format": FORMAT, "version": version.path.name}).encode()
            )
        finally:
            self.current = current_version(self.path)

    @contextmanager
    def drafting(self) -> Iterator[Version]:
        """A new version, which becomes the current one unless an exception is raised."""
        version = self.new_version()
        try:
            yield version
            self.commit(version)
        finally:
            if self.current != version:
                shutil.rmtree(version.path)

    def sweep(self, in_use: Collection[Version] = ()) -> None:
        """Remove the versions that nobody reads, and what a killed process left behind."""
        if not os.access(self.path, os.W_OK):
            return
        for folder in (self.path / _VERSIONS).glob("*"):
            if Version(folder) != self.current and Version(folder) not in in_use:
                shutil.rmtree(folder)
        for draft in self.path.glob("*.draft"):
            draft.unlink()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise OwlboundError(
                f"another process has the store {path} open; stop it, or ask it over HTTP"
            ) from error
        yield
    finally:
        os.close(descriptor)
