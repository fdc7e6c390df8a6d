"""The process behind ``owlbound.open``. ``api/hosted.py`` is the other end."""

from __future__ import annotations

import logging
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from owlbound.endpoint.api.hosted import Opening
from owlbound.endpoint.commands.arguments import parse_arguments
from owlbound.endpoint.processes.children import RECURSION_LIMIT, WATCH_SECONDS
from owlbound.endpoint.serving.large_answers import send_reply
from owlbound.endpoint.serving.tuning import start_template, tune_process
from owlbound.store.errors import OwlboundError
from owlbound.store.processes import stop_processes

if TYPE_CHECKING:
    from owlbound.endpoint.api.local import LocalBackend

log = logging.getLogger(__name__)


class _HungUp(OwlboundError):
    pass


def main() -> None:
    logging.basicConfig(format="owlbound: %(message)s")
    sys.setrecursionlimit(RECURSION_LIMIT)  # updates are parsed in this process
    tune_process()
    folder, host = tempfile.gettempdir(), _Host(socket.socket(fileno=int(sys.argv[1])))
    try:
        host.run()
    finally:
        stop_processes()
        if folder == os.environ["TMPDIR"]:
            shutil.rmtree(folder, ignore_errors=True)


class _Host:
    def __init__(self, control: socket.socket) -> None:
        control.setblocking(True)
        control.set_inheritable(False)
        self._control = control
        self._backend: LocalBackend | None = None
        self._is_ending = False

    def _connections(self) -> Iterator[Connection]:
        with suppress(ConnectionError):
            while descriptors := socket.recv_fds(self._control, 1, 1)[1]:
                os.set_inheritable(descriptors[0], False)
                yield Connection(descriptors[0])

    def _unwind(self, *_: object) -> None:
        if not self._is_ending:
            self._is_ending = True
            raise KeyboardInterrupt

    def run(self) -> None:
        if (first := next(self._connections(), None)) is None:
            return
        signal.signal(signal.SIGTERM, self._unwind)
        try:
            with ExitStack() as stack:
                try:
                    threading.Thread(target=self._accept, daemon=True).start()
                    start_template()
                    self._backend = _opened(first.recv(), stack)
                    first.send(None)
                    self._begin_serving(first)
                    threading.Event().wait()
                finally:
                    was_stopped, self._is_ending = self._is_ending, True
        except (Exception, KeyboardInterrupt) as error:
            # DuckDB and Oxigraph pass an interruption on as an error of their own.
            if not (was_stopped or isinstance(error, EOFError)):
                with suppress(ConnectionError):
                    first.send(_for_caller(error))

    def _accept(self) -> None:
        for connection in self._connections():
            self._begin_serving(connection)
        while not self._is_ending:  # a signal just before a blocking read would go unnoticed
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
            time.sleep(WATCH_SECONDS)

    def _begin_serving(self, connection: Connection) -> None:
        threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection: Connection) -> None:
        def interrupt() -> None:
            if connection.poll():
                raise _HungUp("the caller has hung up")

        assert self._backend
        backend = replace(self._backend, interrupt=interrupt)
        with connection, suppress(EOFError, OSError):  # the caller has hung up
            while True:
                name, *arguments = connection.recv()
                try:
                    reply = getattr(backend, name)(*arguments)
                except Exception as error:
                    reply = _for_caller(error)
                send_reply(connection, reply)


def _opened(opening: Opening, stack: ExitStack) -> LocalBackend:
    """After the template has been started, so that its imports run beside these."""
    from owlbound.endpoint.api.local import LocalBackend
    from owlbound.endpoint.commands.limits import limits_of, remote_of
    from owlbound.endpoint.commands.services import lasting_service
    from owlbound.store.formats.sources import Source

    try:
        arguments = parse_arguments(["serve", "--allow-updates"])
    except SystemExit as error:
        raise OwlboundError("an OWLBOUND_ variable has a wrong value; standard error names it") from error
    vars(arguments).update(opening.flags, files=opening.files)
    remote, limits = remote_of(arguments), limits_of(arguments)
    documents = [Source.of_bytes(*each, "application/trig", limits=limits) for each in opening.documents]
    return LocalBackend(stack.enter_context(lasting_service(arguments, documents)), remote, limits)


def _for_caller(error: BaseException) -> OwlboundError:
    """Of a class that the caller can read without importing the reasoner."""
    from owlbound.endpoint.answering.request import Refused, TimedOut
    from owlbound.store.database import DISK_ERRORS, cause_of
    from owlbound.store.errors import SyntaxProblem
    from owlbound.store.load.http_client import NotAllowed

    if isinstance(error, SyntaxProblem):
        return SyntaxProblem(error.message, error.source, error.line, error.column)
    if isinstance(error, OwlboundError):
        is_refusal = isinstance(error, Refused | NotAllowed)
        return (Refused if is_refusal else TimedOut if isinstance(error, TimedOut) else OwlboundError)(
            str(error)
        )
    if isinstance(error, DISK_ERRORS):
        return OwlboundError(cause_of(error))
    log.error("this is a fault in Owlbound", exc_info=error)
    return OwlboundError(f"this is a fault in Owlbound: {error}")
