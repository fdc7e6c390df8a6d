"""``owlbound serve``"""

from __future__ import annotations

import ipaddress
import logging
import socket
import sys
from argparse import Namespace
from typing import Any

from owlbound.endpoint.commands.limits import limits_of, remote_of
from owlbound.endpoint.commands.services import lasting_service
from owlbound.endpoint.page.examples import read_examples
from owlbound.endpoint.processes.children import RECURSION_LIMIT
from owlbound.endpoint.status import in_brief
from owlbound.endpoint.web.app import create_app
from owlbound.endpoint.web.config import Config
from owlbound.endpoint.web.monitoring import request_log
from owlbound.endpoint.web.server import Server
from owlbound.store.errors import OwlboundError


def run(arguments: Namespace) -> int:
    sys.setrecursionlimit(RECURSION_LIMIT)  # updates are parsed in this process
    request_log.setLevel(logging.INFO if arguments.request_log else logging.WARNING)
    family, address = _resolved(arguments.host, arguments.port)
    config = _config(arguments, ipaddress.ip_address(address[0]).is_loopback)
    with _listening(arguments.host, family, address) as listener, lasting_service(arguments) as service:
        print(in_brief(service.status()), file=sys.stderr)
        server = Server(create_app(service, config), config, listener, service.workers.most)
        print(f"Query page: {_address_of(listener)}/", file=sys.stderr)
        print(f"Listening on {_address_of(listener)}/sparql", flush=True)
        server.run(arguments.shutdown_timeout)
    return 0


def _config(arguments: Namespace, is_loopback: bool) -> Config:
    if arguments.allow_updates and not (is_loopback or arguments.write_token):
        raise OwlboundError(
            f"--allow-updates on {arguments.host}, which is beyond loopback, needs --write-token "
            "or OWLBOUND_WRITE_TOKEN"
        )
    return Config(
        timeout=arguments.timeout,
        allow_updates=arguments.allow_updates,
        write_token=arguments.write_token,
        read_token=arguments.read_token,
        is_loopback=is_loopback,
        hosts=(arguments.host.lower(), *arguments.allow_host),
        cors=tuple(arguments.cors),
        queue=arguments.queue,
        max_request_bytes=arguments.max_request_size,
        max_depth=arguments.max_depth,
        limits=limits_of(arguments),
        remote=remote_of(arguments),
        graphs=arguments.graphs,
        delete=arguments.delete,
        examples=read_examples(arguments.examples) if arguments.examples else (),
    )


def _resolved(host: str, port: int) -> tuple[socket.AddressFamily, tuple[Any, ...]]:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(host, port, error) from error
    # Of a name's addresses, the IPv4 one suits most clients.
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    return family, address


def _listening(host: str, family: socket.AddressFamily, address: tuple[Any, ...]) -> socket.socket:
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        raise _cannot_listen(host, address[1], error) from error


def _cannot_listen(host: str, port: int, error: Exception) -> OwlboundError:
    cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
    return OwlboundError(f"cannot listen on {host}, port {port}: {cause}; choose another --host or --port")


def _address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
