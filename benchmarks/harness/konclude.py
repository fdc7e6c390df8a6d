"""Konclude as a contestant: one run loads the data and answers all queries."""

import gzip
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import pyoxigraph

from harness.batch import run_to_end
from harness.cases import Case, Query
from harness.process_tree import Usage

COMMAND = "Konclude"
_RESULTS = "{http://www.w3.org/2005/sparql-results#}"


def answer_all(case: Case, queries: Sequence[Query], folder: Path) -> tuple[Usage, list[list[str]]]:
    """With the rows of each query, as lines of SPARQL TSV. Preparing the input is not timed."""
    script, out = folder / "konclude.sparql", folder / "konclude.xml"
    load = f"LOAD <file:{_as_one_file(case, folder)}>"
    script.write_text("\n\n".join([load, *(query.text for query in queries)]) + "\n", encoding="utf-8")
    usage, _ = run_to_end([COMMAND, "sparqlfile", "-w", 2, "-s", script, "-o", out])
    documents = out.read_text(encoding="utf-8").split("<?xml")[1:]
    return usage, [_rows(f"<?xml{document}") for document in documents]


def _as_one_file(case: Case, folder: Path) -> Path:
    ontology, facts = case.files
    axioms = pyoxigraph.parse(path=ontology, format=pyoxigraph.RdfFormat.RDF_XML)
    path = folder / f"{case.name}.nt"
    path.write_bytes(
        pyoxigraph.serialize(axioms, format=pyoxigraph.RdfFormat.N_TRIPLES)
        + gzip.decompress(facts.read_bytes())
    )
    return path


def _rows(document: str) -> list[str]:
    results = ElementTree.fromstring(document).iter(f"{_RESULTS}result")
    return ["\t".join(f"<{uri.text}>" for uri in result.iter(f"{_RESULTS}uri")) for result in results]
