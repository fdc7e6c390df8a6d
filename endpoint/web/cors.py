"""The headers that let a page from another origin read a response."""

from __future__ import annotations

from collections.abc import Collection

_EXPOSED = (
    "Owlbound-Guarantee, Owlbound-Consistency, Owlbound-Reasons, Owlbound-Changes, "
    "ETag, Location, Retry-After, WWW-Authenticate"
)
_ALLOWED = "Authorization, Content-Type, Content-Encoding, If-Match, If-None-Match, *"
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, HEAD, POST, PUT, DELETE",
    "Access-Control-Allow-Headers": _ALLOWED,
    "Access-Control-Max-Age": "600",
}


def cors_headers(allowed: Collection[str], origin: str | None, is_preflight: bool = False) -> dict[str, str]:
    if origin is None or not (origin in allowed or "*" in allowed):
        return {}
    headers = {"Access-Control-Allow-Origin": origin if origin in allowed else "*"}
    return headers | (_PREFLIGHT if is_preflight else {"Access-Control-Expose-Headers": _EXPOSED})
