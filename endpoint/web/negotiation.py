"""Which format a client wants."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from flask import request as http
from werkzeug.datastructures import MIMEAccept, MultiDict
from werkzeug.http import parse_accept_header

from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.request import NotAcceptable

# Each maps the names that clients use to the media type that we send. The first is the default.
TABLES = {
    **{media_type: media_type for media_type in results.TABLE_FORMATS.values()},
    **results.TABLE_FORMATS,
    **dict.fromkeys(("application/json", "srj"), results.JSON),
    **dict.fromkeys(("application/xml", "text/xml", "srx"), results.XML),
}
GRAPHS = {
    **{media_type: media_type for media_type in results.GRAPH_FORMATS.values()},
    **results.GRAPH_FORMATS,
    **dict.fromkeys(
        ("application/x-turtle", "application/turtle", "text/n3", "text/rdf+n3", "ttl", "n3"), results.TURTLE
    ),
    **dict.fromkeys(("text/plain", "nt", "n-triples"), results.N_TRIPLES),
    **dict.fromkeys(("nq", "n-quads"), results.N_QUADS),
    **dict.fromkeys(
        ("application/xml", "text/xml", "xml", "rdf", "rdf+xml"), results.GRAPH_FORMATS["rdfxml"]
    ),
    **dict.fromkeys(("application/json", "json", "json-ld"), results.GRAPH_FORMATS["jsonld"]),
}
DATASETS = {
    name: media_type
    for wanted in (results.N_QUADS, results.GRAPH_FORMATS["trig"], results.GRAPH_FORMATS["jsonld"])
    for name, media_type in GRAPHS.items()
    if media_type == wanted
}


def negotiated(offers: Mapping[str, str], parameters: MultiDict[str, str]) -> str:
    """Empty if nothing suits. A parameter that names a format of the other kind leaves it to ``Accept``."""
    names = [
        # A plus that was not escaped arrives as a space.
        _bare(value).replace(" ", "+")
        for parameter in ("format", "output", "results")
        for value in parameters.getlist(parameter)
        if value
    ]
    if chosen := next((offers[name] for name in names if name in offers), None):
        return chosen
    if names and not any(name in TABLES or name in GRAPHS for name in names):
        known = ", ".join((*results.TABLE_FORMATS, *results.GRAPH_FORMATS))
        raise NotAcceptable(f"there is no format {names[0]!r}: use a media type, or one of {known}")
    best = _best_match(http.headers.get("Accept", ""), tuple(offers))
    return offers[best] if best else ""


@lru_cache(maxsize=64)
def _best_match(header: str, offers: tuple[str, ...]) -> str | None:
    # Java's default header writes q=.2, which is not valid.
    parsed = parse_accept_header(header.replace("q=.", "q=0.").strip() or "*/*")
    accepted = MIMEAccept([(_bare(value), quality) for value, quality in parsed])
    return accepted.best_match([name for name in offers if "/" in name])


def required(offers: Mapping[str, str], parameters: MultiDict[str, str]) -> str:
    if media_type := negotiated(offers, parameters):
        return media_type
    raise NotAcceptable.but(offers.values())


def _bare(media_type: str) -> str:
    return media_type.partition(";")[0].strip().lower()
