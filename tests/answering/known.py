"""A knowledge base with a gap, whose certain facts are known by construction."""

import json
import random
import re
from collections import Counter

import pyoxigraph as ox

from owlbound.endpoint.answering.request import Request
from owlbound.endpoint.page.outcome import outcome
from support.kb import PREFIXES, Reply, short

# Whoever is an A is a B or a C, and so a D. Being a B gives an :r link to :hub.
# An E has a :u link, of which only one is to something with a name.
AXIOMS = """
    :A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .
    :B rdfs:subClassOf [ owl:onProperty :r ; owl:hasValue :hub ] .
    :E rdfs:subClassOf [ owl:onProperty :u ; owl:someValuesFrom owl:Thing ] .
    :p rdfs:subPropertyOf :q . :r a owl:ObjectProperty . """
NAMES = [":a", ":b", ":c", ":d", ":e"]
NODES = [*NAMES, "_:n"]


def facts(seed):
    """The asserted facts and the certain ones."""
    rng = random.Random(seed)
    asserted = {(rng.choice(NODES), "a", concept) for concept in (":A", ":A", ":A", ":B", ":C", ":E", ":E")}
    asserted |= {
        (rng.choice(NODES), p, rng.choice(NODES)) for p in (":p", ":p", ":p", ":q", ":q", ":r", ":r")
    }
    asserted.add((rng.choice(NODES), ":u", ":thing"))
    certain = asserted | {(s, "a", ":D") for s, _, o in asserted if o in (":A", ":B", ":C")}
    certain |= {(s, ":r", ":hub") for s, _, o in asserted if o == ":B"}
    certain |= {(s, ":q", o) for s, p, o in asserted if p == ":p"}
    certain |= {(s, ":u", ":thing") for s, _, o in asserted if o == ":E"}  # only asked for as ":u []"
    # Oxigraph, which gives the expected rows, has no path of no steps outside the graph.
    asserted |= {(name, "rdfs:seeAlso", ":thing") for name in NAMES}
    certain |= asserted
    if seed % 3 == 0:
        asserted.add((":d", "owl:sameAs", ":e"))
        same = dict.fromkeys((":d", ":e"), (":d", ":e"))
        certain = {(x, p, y) for s, p, o in certain for x in same.get(s, [s]) for y in same.get(o, [o])}
    return turtle(asserted), turtle(certain)


def turtle(triples):
    return "".join(f"{s} {p} {o} . " for s, p, o in sorted(triples))


def plain_rows(text, query):
    store = ox.Store()
    store.load(PREFIXES + text, ox.RdfFormat.TURTLE)
    found = store.query(PREFIXES + query)
    if isinstance(found, ox.QueryBoolean):
        return [""] * bool(found)
    if isinstance(found, ox.QueryTriples):
        return [short(f"{triple} .") for triple in set(found)]
    lines = found.serialize(format=ox.QueryResultsFormat.TSV).decode().split("\n")[1:-1]
    return [" ".join(short(term) or "-" for term in line.split("\t")) for line in lines]


def keeps_promise(reply, certain):
    """The data has one blank node, so its label does not matter."""
    found, wanted = (Counter(re.sub(r"_:\w+", "_", row) for row in rows) for rows in (reply.rows, certain))
    return {"exact": found == wanted, "sound": found <= wanted, "complete": found >= wanted, "none": True}[
        reply.guarantee
    ]


def stage_by_stage(known, query, **parameters):
    """As the page and /bounds find them."""
    body = json.loads(outcome(known.snapshot, Request(PREFIXES + query, **parameters)).body)
    lines = (line for status, line in body["rows"] if status == "certain")
    return Reply(
        sorted(" ".join(short(term) or "-" for term in line.split("\t")) for line in lines), body["guarantee"]
    )
