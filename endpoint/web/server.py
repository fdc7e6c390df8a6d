"""Runs Waitress until a signal comes, and then lets the requests in progress finish."""

from __future__ import annotations

import logging
import signal
import socket
import time
from typing import Any

import flask
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ErrorTask

from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.cors import cors_headers

log = logging.getLogger(__name__)

_SPARE_THREADS = 4  # for /health and for refusals, while both queues are full
_IDLE_CONNECTIONS = 200
_TICK_SECONDS = 0.2


class Server:
    def __init__(self, app: flask.Flask, config: Config, listener: socket.socket, workers: int) -> None:
        threads = (workers + config.queue) + (1 + config.queue) + _SPARE_THREADS
        self._sockets: dict[int, Any] = {}
        self._listener = listener
        waitress = create_server(
            app,
            map=self._sockets,
            sockets=[listener],
            threads=threads,
            connection_limit=threads + _IDLE_CONNECTIONS,
            max_request_body_size=config.max_request_bytes + 1,
            ident="Owlbound",
        )
        assert isinstance(waitress, BaseWSGIServer)
        self._waitress: Any = waitress
        waitress.channel_class = _channel_class(config)
        self._is_stopping = False
        self._handlers = {
            number: signal.signal(number, self._stop)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
            if signal.getsignal(number) != signal.SIG_IGN
        }

    def _stop(self, *_: object) -> None:
        """A second signal goes to the former handler, which does not wait."""
        self._is_stopping = True
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def run(self, shutdown_seconds: float) -> None:
        while not self._is_stopping:
            self._turn()
        self._waitress.del_channel()
        self._listener.close()
        end = time.monotonic() + shutdown_seconds
        channels = self._waitress.active_channels
        while channels and time.monotonic() < end:
            self._turn()
            for channel in list(channels.values()):
                if not (channel.request or channel.requests or channel.total_outbufs_len):
                    channel.handle_close()
        if channels:
            log.warning("%d requests were cut off by --shutdown-timeout", len(channels))

    def _turn(self) -> None:
        wasyncore.loop(_TICK_SECONDS, use_poll=True, map=self._sockets, count=1)


def _channel_class(config: Config) -> type[HTTPChannel]:
    """Waitress refuses a large body before it is read, and so before the application can add headers."""

    class Refusal(ErrorTask):
        def execute(self) -> None:
            request: Any = self.request
            if request.error.code == 413:
                request.error.body = f"the body is over {config.max_request_bytes} bytes (--max-request-size)"
            self.response_headers = [*cors_headers(config.cors, request.headers.get("ORIGIN")).items()]
            super().execute()

    class Channel(HTTPChannel):
        error_task_class = Refusal

    return Channel
