"""Between rdflib's terms and graphs, and Owlbound's."""

from __future__ import annotations

import re
from functools import lru_cache

import pyoxigraph
from rdflib import XSD, BNode, Graph, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.term import Identifier

from owlbound.store.errors import OwlboundError

_NOT_IN_AN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_PREFIX = re.compile(r"([A-Za-z]([\w.-]*[\w-])?)?", re.ASCII)
_STRING = str(XSD.string)

_iri = lru_cache(maxsize=1024)(URIRef)


def to_rdflib(term: object) -> Identifier | None:
    """A literal keeps its spelling, which rdflib would normalise."""
    if isinstance(term, pyoxigraph.NamedNode):
        return URIRef(term.value)
    if isinstance(term, pyoxigraph.BlankNode):
        return BNode(term.value)
    if not isinstance(term, pyoxigraph.Literal):
        return None
    if term.language:
        try:
            return Literal(term.value, lang=term.language)
        except ValueError as error:  # --lenient keeps such tags
            raise OwlboundError(f"rdflib cannot hold {term}: {error}") from error
    datatype = term.datatype.value
    return Literal(term.value, datatype=None if datatype == _STRING else _iri(datatype), normalize=False)


def as_text(term: object) -> str:
    """In N-Triples form. rdflib's own ``n3`` respells some numbers."""
    if isinstance(term, Literal):
        quoted = str(pyoxigraph.Literal(str(term)))
        if term.language:
            return f"{quoted}@{term.language}"
        return f"{quoted}^^{as_text(term.datatype)}" if term.datatype else quoted
    if isinstance(term, BNode):
        return f"_:b{term.encode().hex()}"  # rdflib takes any text as a label
    if not isinstance(term, URIRef):
        raise OwlboundError(f"{term!r} is no IRI, literal or blank node")
    if _NOT_IN_AN_IRI.search(term):
        raise OwlboundError(f'{str(term)!r} is no IRI: it has a space or one of <>"{{}}|^`\\')
    return f"<{term}>"


def prologue(namespaces: dict[str, object]) -> str:
    """On one line, so that what follows keeps its line numbers."""
    usable = ((name, str(iri)) for name, iri in namespaces.items() if _PREFIX.fullmatch(name))
    return "".join(
        f"PREFIX {name}: <{iri}> " for name, iri in usable if ":" in iri and not _NOT_IN_AN_IRI.search(iri)
    )


def as_trig(graph: Graph) -> bytes:
    """A dataset keeps its named graphs. The triples of a single graph go to the default graph."""
    lines = [prologue(dict(graph.namespaces()))]
    for part in graph.store.contexts() if graph.context_aware else [graph]:
        is_named = (
            graph.context_aware
            and isinstance(part.identifier, URIRef)
            and part.identifier != DATASET_DEFAULT_GRAPH_ID
        )
        lines.append(f"{as_text(part.identifier) if is_named else ''} {{")
        lines += (f"{as_text(s)} {as_text(p)} {as_text(o)} ." for s, p, o in part.triples((None, None, None)))
        lines.append("}")
    return "\n".join(lines).encode()
