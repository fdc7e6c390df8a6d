"""A knowledge base in a process of its own, the *host*, so that the caller's process stays as it was.

Workers come from multiprocessing's fork server, which would run a script without a main guard again, and
would outlive the knowledge base. Each call has a connection to itself, and hanging up stops its query. The
host gets these connections over a control socket, and ends when that is closed, also by the caller's death.
"""

from __future__ import annotations

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.serving.large_answers import Announced
from owlbound.store.errors import OwlboundError

_HOST = "from owlbound.endpoint.commands.host import main; main()"
_CLOSING_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Opening:
    """The first message."""

    files: Sequence[str]
    documents: Sequence[tuple[str, bytes]]  # each with a name, in TriG
    flags: Mapping[str, object]  # those of `owlbound serve` that differ from its defaults


class HostedBackend:
    def __init__(self, opening: Opening) -> None:
        self._owner, self._lock = os.getpid(), threading.Lock()
        self._idle: list[Connection] = []
        self._folder = tempfile.mkdtemp(prefix="owlbound-")
        self._control, theirs = socket.socketpair()
        places = {"TMPDIR": self._folder, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        with theirs:
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _HOST, str(theirs.fileno())],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    env=os.environ | places,
                    start_new_session=True,  # Ctrl+C is for the caller alone
                )
            except OSError as error:
                self._control.close()
                os.rmdir(self._folder)
                raise OwlboundError(f"the knowledge base's process could not be started: {error}") from error
        try:
            self._call(opening)
        except BaseException:
            self.close()
            raise

    def _connection(self) -> Connection:
        with self._lock:
            if self._idle:
                return self._idle.pop()
            ours, theirs = socket.socketpair()
            with ours, theirs:
                for end in (ours, theirs):
                    end.setblocking(True)  # whatever socket.setdefaulttimeout says
                socket.send_fds(self._control, [b"+"], [theirs.fileno()])
                return Connection(ours.detach())

    def _call(self, message: object) -> Any:
        if os.getpid() != self._owner:
            raise OwlboundError("a knowledge base can be used only in the process that opened it")
        connection = None
        try:
            connection = self._connection()
            connection.send(message)
            if isinstance(reply := connection.recv(), Announced):
                reply = reply.received(connection)
            self._idle.append(connection)
            connection = None
        except (EOFError, OSError) as error:
            raise OwlboundError(
                "the knowledge base was closed, or its process died, perhaps for want of memory"
            ) from error
        finally:
            if connection:
                connection.close()
        if isinstance(reply, OwlboundError):
            raise reply
        return reply

    def ask(self, request: Request) -> Answer:
        found: Answer = self._call(("ask", request))
        return found

    def explain(self, request: Request) -> dict[str, Any]:
        return dict(self._call(("explain", request)))

    def update(self, request: Request) -> None:
        self._call(("update", request))

    def add(self, name: str, triples: bytes) -> None:
        self._call(("add", name, triples))

    def status(self) -> dict[str, Any]:
        return dict(self._call(("status",)))

    def close(self) -> None:
        if os.getpid() != self._owner:
            return
        try:
            with self._control, suppress(OSError):  # the host has gone already
                self._control.shutdown(socket.SHUT_WR)  # a forked child may have it open too
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_CLOSING_SECONDS)
        finally:
            if self._process.returncode != 0:
                with suppress(ProcessLookupError):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()
            while self._idle:
                self._idle.pop().close()
            shutil.rmtree(self._folder, ignore_errors=True)
