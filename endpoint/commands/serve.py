"""``owlbound serve``"""

from __future__ import annotations

import socket
import sys
from argparse import Namespace

from waitress.server import create_server

from owlbound.endpoint.commands.opening import opened_store
from owlbound.endpoint.service import Writing, serving
from owlbound.endpoint.status import in_brief
from owlbound.endpoint.web import create_app
from owlbound.store.errors import OwlboundError

_SPARE_THREADS = 4  # for /health and /status while every worker is busy


def run(arguments: Namespace) -> int:
    with (
        _listening(arguments.host, arguments.port) as listener,
        opened_store(arguments, keep_files=True, may_be_new=arguments.allow_updates) as (directory, version),
        serving(
            version,
            arguments.workers,
            arguments.reasoning_timeout,
            Writing(directory, arguments.reject_inconsistent) if arguments.allow_updates else None,
        ) as service,
    ):
        server = create_server(
            create_app(service, arguments.timeout),
            sockets=[listener],
            threads=arguments.workers + _SPARE_THREADS,
            ident="Owlbound",
        )
        print(in_brief(service.status()), file=sys.stderr)
        print(f"Listening on {_address_of(listener)}/sparql", flush=True)
        server.run()
    return 0


def _listening(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        # Of a name's addresses, the IPv4 one suits most clients.
        family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise OwlboundError(
            f"cannot listen on {host}, port {port}: {cause}; choose another --host or --port"
        ) from error


def _address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
