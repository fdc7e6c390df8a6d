"""A knowledge base in this process, asked as a client would ask it."""

import json
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from pathlib import Path

from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.request import Request
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.explaining.explanation import explain
from owlbound.reasoning.pipeline.load import bring_up_to_date, ensure_index
from owlbound.reasoning.pipeline.materialise import ReasoningSettings
from owlbound.store.disk.directory import Directory
from owlbound.store.load.to_nquads import Source
from owlbound.store.working_database import working_database

EX = "http://example.org/kb#"
NAMESPACES = {
    "": EX,
    "is": f"urn:owlbound:is:{EX}",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "sesame": "http://www.openrdf.org/schema/sesame#",
    "swrl": "http://www.w3.org/2003/11/swrl#",
    "swrlb": "http://www.w3.org/2003/11/swrlb#",
}
PREFIXES = " ".join(f"PREFIX {prefix}: <{iri}>" for prefix, iri in NAMESPACES.items()) + " "


def short(term):
    """``<http://example.org/kb#a>`` is ``a``, and ``owl:Thing`` keeps its prefix."""
    for prefix, iri in NAMESPACES.items():
        term = term.replace(f"<{iri}", f"<{prefix}:" if prefix else "<")
    return term.replace("<", "").replace(">", "")


@dataclass
class Reply:
    """A row is its terms joined by spaces, with ``-`` for an unbound one. A true ASK has the row ``""``."""

    rows: list[str]
    guarantee: str


class _IndexPending(Snapshot):
    has_index = False

    def index(self):
        raise AssertionError("no query may wait for the index")


def without_index(snapshot):
    """As if the index were still being built."""
    pending = copy(snapshot)
    pending.__class__ = _IndexPending
    return pending


class Endpoint:
    def __init__(self, snapshot):
        self.snapshot = snapshot
        self.summary = snapshot.kb.summary

    def ask(self, query, **parameters):
        formats = {"table_format": results.TSV, "graph_format": results.N_TRIPLES}
        found = answer(self.snapshot, Request(PREFIXES + query, **formats, **parameters))
        text = found.body.decode()
        if text in ("true", "false"):
            return Reply([""] * (text == "true"), found.guarantee)
        lines = text.split("\n")[found.media_type == results.TSV : -1]
        rows = (" ".join(short(term) or "-" for term in line.split("\t")) for line in lines)
        return Reply(sorted(rows), found.guarantee)

    def explain(self, query="", **row):
        terms = tuple((f"?{name}", term) for name, term in row.items())
        return json.loads(explain(self.snapshot, Request(query and PREFIXES + query, row=terms)).body)

    def exactly(self, query, **parameters):
        reply = self.ask(query, **parameters)
        assert reply.guarantee == "exact", reply
        return reply.rows


@contextmanager
def endpoint(*data, indexed=False, syntax="trig", **settings):
    """``data`` is paths, or text without the usual prefixes. Unless ``indexed``, Oxigraph is filled late."""
    prefixes = PREFIXES if syntax == "trig" else ""
    sources = [
        Source.of_path(each)
        if isinstance(each, Path)
        else Source.of_bytes(f"data.{syntax}", (prefixes + each).encode())
        for each in data
    ]
    with Directory.opened(None, create=True) as directory, working_database() as db:
        version = bring_up_to_date(directory, sources, ReasoningSettings(**settings))
        if indexed:
            ensure_index(version)
        yield Endpoint(Snapshot(version, db, ensure_index))
