"""Who may read, and who may write."""

from __future__ import annotations

import hashlib
import hmac
import ipaddress

from flask import request as http
from werkzeug.exceptions import Unauthorized

from owlbound.endpoint.answering.request import Refused
from owlbound.endpoint.web.config import Config


def check_reader(config: Config) -> None:
    """For every request, a write too."""
    if _presents(config.read_token) or _presents(config.write_token):
        return
    if config.read_token:
        raise Unauthorized("this server needs a token, as a Bearer token or a Basic password")
    if config.is_loopback and not _is_own_host(config, http.headers.get("Host", "localhost")):
        raise Refused("the Host header is not a name of this server; behind a proxy, use --allow-host")


def check_writer(config: Config) -> None:
    if not config.allow_updates:
        raise Refused(
            "this server is read-only: updates, LOAD among them, are refused without --allow-updates"
        )
    if config.write_token and not _presents(config.write_token):
        raise Unauthorized("a write needs the write token, as a Bearer token or a Basic password")
    if _is_from_another_origin(config) and http.origin not in config.cors:
        # A browser may add a remembered Basic password by itself, but never a Bearer token.
        is_bearer = http.authorization is not None and http.authorization.type == "bearer"
        if not ("*" in config.cors and config.write_token and is_bearer):
            raise Refused("a page from another origin may not write here, unless --cors names that origin")


def _presents(token: str | None) -> bool:
    if token is None:
        return False
    scheme, _, given = http.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "basic" and http.authorization:
        given = http.authorization.password or ""
    elif scheme.lower() != "bearer":
        return False
    # Digests are equally long, so not even the token's length shows in the time taken.
    return hmac.compare_digest(_digest(given.strip()), _digest(token))


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()


def _host_name(authority: str) -> str:
    if authority.startswith("["):
        return authority[1:].partition("]")[0]
    return authority.partition(":")[0].lower().removesuffix(".")


def _is_own_host(config: Config, authority: str) -> bool:
    """DNS rebinding needs a name that a stranger controls, so any numeric address will do."""
    name = _host_name(authority)
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name in ("localhost", *config.hosts) or name.endswith(".localhost")
    return True


def _is_from_another_origin(config: Config) -> bool:
    site = http.headers.get("Sec-Fetch-Site")
    if site not in (None, "same-origin", "none"):
        return True
    if http.origin is None:
        return False
    authority = http.origin.partition("://")[2].lower()
    if site == "same-origin" and _host_name(authority) in config.hosts:
        return False  # a proxy has rewritten Host
    return not authority or authority != http.headers.get("Host", "").lower()
