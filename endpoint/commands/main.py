"""Runs a command, and turns the way it ends into a message and an exit status."""

from __future__ import annotations

import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from owlbound.endpoint.api.platforms import platform_problem
from owlbound.store.errors import OwlboundError

log = logging.getLogger(__name__)

FAILED = 2
OUR_FAULT = 70  # EX_SOFTWARE; Python's own 1 would read as "inconsistent"
_SIGNALLED = 128


class _Interruption:
    """Unwinds the stack on a signal, so that temporary files are removed."""

    def __init__(self) -> None:
        self.number: int | None = None
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._unwind)

    def _unwind(self, number: int, frame: object) -> None:
        self.number = number
        raise KeyboardInterrupt


def main(words: Sequence[str] | None = None) -> int:
    logging.basicConfig(format="owlbound: %(message)s")
    if problem := platform_problem():
        log.error("%s", problem)
        return FAILED
    # Not at the top, as they cannot be imported on every platform.
    from owlbound.endpoint.commands.arguments import parse_arguments
    from owlbound.endpoint.serving.tuning import start_template, tune_process

    arguments = parse_arguments(sys.argv[1:] if words is None else words)
    tune_process()
    interruption = _Interruption()
    try:
        if arguments.command == "serve" or (arguments.command == "query" and not arguments.endpoint):
            start_template(is_lasting=arguments.command == "serve")
        command = import_module(f"owlbound.endpoint.commands.{arguments.command}")
        gc.freeze()  # modules last, so no collection need search them, not even that at exit
        status: int = command.run(arguments)
        sys.stdout.flush()
    except (Exception, KeyboardInterrupt) as error:
        # DuckDB and Oxigraph pass an interruption on as an error of their own.
        if interruption.number is not None:
            return 0 if arguments.command == "serve" else _SIGNALLED + interruption.number
        return _reported(error)
    return status


def _reported(error: BaseException) -> int:
    if isinstance(error, OSError):
        # Python would try again at exit to write what a closed pipe or a full disk refused.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _SIGNALLED + signal.SIGPIPE
        place = f"{error.filename}: " if error.filename else ""
        log.error("%s%s", place, error.strerror or error)
        return FAILED
    if isinstance(error, OwlboundError):
        log.error("%s", " ".join(str(error).splitlines()))
        return FAILED
    log.error("this is a fault in Owlbound", exc_info=error)
    return OUR_FAULT
