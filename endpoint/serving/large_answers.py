"""A large body goes through a pipe as it is. As a message, it would be copied several times."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

from owlbound.endpoint.answering.request import Answer

_LARGE_BYTES = 1 << 18


@dataclass(frozen=True, slots=True)
class Announced:
    """An answer whose body follows this message."""

    answer: Answer
    size: int

    def received(self, pipe: Connection) -> Answer:
        with suppress(OSError), open(pipe.fileno(), "rb", closefd=False) as stream:
            if len(body := stream.read(self.size)) == self.size:
                return replace(self.answer, body=body)
        raise EOFError("the answer was cut short")


def send_reply(pipe: Connection, reply: object) -> None:
    if isinstance(reply, Answer) and len(reply.body) >= _LARGE_BYTES:
        pipe.send(Announced(replace(reply, body=b""), len(reply.body)))
        with open(pipe.fileno(), "wb", closefd=False) as stream:
            stream.write(reply.body)
    else:
        pipe.send(reply)
