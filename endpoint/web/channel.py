"""One client's connection, where Waitress's own does not do enough."""

from __future__ import annotations

import select
import time
from typing import Any

from waitress.channel import ClientDisconnected, HTTPChannel
from waitress.task import ErrorTask

from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.cors import cors_headers

_FIRST_BYTE = b"H"  # of every status line
_LARGE_BYTES, _DIRECT_SECONDS = 1 << 20, 0.1


class _QuietChannel(HTTPChannel):
    """While a request's thread sends, Waitress's loop would spin on those bytes and hold Python's lock."""

    _is_sending = False

    def writable(self) -> bool:
        return not self._is_sending and bool(super().writable())

    def write_soon(self, data: bytes) -> int:
        channel: Any = self
        self._is_sending = not self.total_outbufs_len  # otherwise it may have to wait for the loop
        try:
            return super().write_soon(data)
        finally:
            self._is_sending = False
            if self.writable():
                channel.server.pull_trigger()


class _DirectChannel(_QuietChannel):
    """Waitress copies a large body to a file. Here only what the client does not take at once goes there."""

    def write_soon(self, data: bytes) -> int:
        sent = self._send_directly(data) if isinstance(data, bytes) and len(data) >= _LARGE_BYTES else 0
        return sent + super().write_soon(data[sent:] if sent else data)

    def _send_directly(self, data: bytes) -> int:
        channel: Any = self
        sent, end = 0, time.monotonic() + _DIRECT_SECONDS
        while sent < len(data) and (left := end - time.monotonic()) > 0:
            with channel.outbuf_lock:
                if not self.connected or self.total_outbufs_len:
                    break
                if not (taken := channel.send(memoryview(data)[sent:], do_close=False)):
                    break
                watch = select.poll()
                watch.register(channel.socket, select.POLLOUT)
            if (sent := sent + taken) < len(data):
                watch.poll(1000 * left)
        return sent


class _WatchedChannel(_DirectChannel):
    """Tells a client that has gone from one that has only finished sending.

    Both show as the end of input. So the response's first byte is sent ahead, to which only the former
    replies with a reset.
    """

    _is_byte_ahead = False

    def check_client_disconnected(self) -> bool:  # type: ignore[override]  # the stubs say None
        channel: Any = self
        with channel.outbuf_lock:  # keeps the socket from being closed meanwhile
            if not self.connected:
                return True
            watch = select.poll()
            watch.register(channel.socket, select.POLLIN)
            events = sum(each for _, each in watch.poll(0))
            if events & (select.POLLERR | select.POLLHUP):
                return True
            if events and not self._is_byte_ahead:
                try:
                    self.write_soon(_FIRST_BYTE)
                except ClientDisconnected:
                    return True
                self._is_byte_ahead = True
        return False

    def write_soon(self, data: bytes) -> int:
        if self._is_byte_ahead:
            self._is_byte_ahead, data = False, data.removeprefix(_FIRST_BYTE)
        return super().write_soon(data)


def channel_class(config: Config) -> type[HTTPChannel]:
    """Waitress refuses a large body before it is read, and so before the application can add headers."""

    class Refusal(ErrorTask):
        def execute(self) -> None:
            request: Any = self.request
            if request.error.code == 413:
                request.error.body = f"the body is over {config.max_request_bytes} bytes (--max-request-size)"
            self.response_headers = [*cors_headers(config.cors, request.headers.get("ORIGIN")).items()]
            super().execute()

    class Channel(_WatchedChannel):
        error_task_class = Refusal

    return Channel
