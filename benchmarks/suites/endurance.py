"""Eight readers and a writer on one server: no failure, no mix of versions, and no growth in memory."""

import threading
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import cycle
from statistics import median

from harness.cases import WrongAnswer
from harness.options import Options
from harness.report import Report
from harness.server import Server, serving

_READERS, _PERIODS = 8, 5
_PAUSE_SECONDS = 0.5
_PREFIXES = """PREFIX : <urn:relay:> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>"""
_ONTOLOGY = """:holds a owl:ObjectProperty ; rdfs:domain :Runner .
:Runner rdfs:subClassOf [ owl:onProperty :team ; owl:someValuesFrom :Team ] ,
    [ owl:unionOf ( :Fast :Slow ) ] .
:Fast rdfs:subClassOf :Timed . :Slow rdfs:subClassOf :Timed .
:0 :holds :baton ; :leads true ."""
# In each version one runner holds the baton, and so each query has one row that names that runner twice.
_QUERIES = (
    "SELECT ?x ?y { ?x :leads true . ?y a :Runner }",
    "SELECT ?x ?y { ?x :leads true . ?y :team [ a :Team ] }",
    "SELECT ?x ?y { ?x :leads true . ?y a :Timed }",
    "SELECT ?x ?y { ?x :leads true OPTIONAL { GRAPH <urn:owlbound:lower> { ?y a :Runner } } }",
)


class _Relay:
    def __init__(self, server: Server) -> None:
        self._server, self.acknowledged, self.over = server, 0, threading.Event()

    def write(self) -> int:
        with self._server.client() as client:
            while not self.over.wait(_PAUSE_SECONDS):
                old, new = (
                    f":{n} :holds :baton ; :leads true" for n in (self.acknowledged, self.acknowledged + 1)
                )
                client.update(f"{_PREFIXES} DELETE DATA {{ {old} }} ; INSERT DATA {{ {new} }}")
                self.acknowledged += 1
        return self.acknowledged

    def read(self, query: str) -> int:
        answered = 0
        with self._server.client() as client:
            while not self.over.wait(_PAUSE_SECONDS):
                least = self.acknowledged
                rows, guarantee = client.rows(f"{_PREFIXES} {query}")
                legs = range(least, self.acknowledged + 2)
                if guarantee != "exact" or rows not in ([f"<urn:relay:{n}>\t<urn:relay:{n}>"] for n in legs):
                    raise WrongAnswer(f"after update {least}, {query} gave {rows}, {guarantee}")
                answered += 1
        return answered


def run(report: Report, options: Options) -> None:
    seconds = 15 if options.quick else 600
    (file := options.scratch / "relay.ttl").write_text(f"{_PREFIXES}\n{_ONTOLOGY}\n")
    with serving([file], "--allow-updates", "--store", options.scratch / "store") as server:
        relay, periods = _Relay(server), [list[float]() for _ in range(_PERIODS)]
        with ThreadPoolExecutor(_READERS + 1) as threads:
            clients = [threads.submit(relay.write)]
            clients += [
                threads.submit(relay.read, query) for _, query in zip(range(_READERS), cycle(_QUERIES))
            ]
            start = time.monotonic()
            try:
                while (period := int((time.monotonic() - start) * _PERIODS / seconds)) < _PERIODS:
                    periods[period].append(server.resident_gb())
                    if wait(clients, 1, FIRST_EXCEPTION).done:
                        break
            finally:
                relay.over.set()
            updates, *queries = (client.result() for client in clients)
    report.table(
        f"In {seconds} s, {updates:,} updates and {sum(queries):,} queries succeeded, and none failed. "
        f"Each client pauses {_PAUSE_SECONDS} s between requests. Every answer was exact, and came from "
        "one version that was no older than the last acknowledged update.",
        ("until s", "median GB", "highest GB"),
        [(n * seconds // _PERIODS, median(each), max(each)) for n, each in enumerate(periods, 1)],
    )
    report.target(
        "memory in the last period, over the second", median(periods[-1]) / median(periods[1]), 1.1, "times"
    )
