"""Konclude as a contestant: one run loads the data and answers all queries."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree import ElementTree

from harness.batch import run_to_end
from harness.cases import Case, Query, WrongAnswer, as_one_file
from harness.process_tree import Usage

COMMAND = "Konclude"
_RESULTS = "{http://www.w3.org/2005/sparql-results#}"


def answer_all(case: Case, queries: Sequence[Query], folder: Path) -> Usage:
    """Preparing the input and checking the answers are not timed."""
    script, out = folder / "konclude.sparql", folder / "konclude.xml"
    load = f"LOAD <file:{as_one_file(case, folder).with_suffix('.ttl')}>"
    script.write_text("\n\n".join([load, *(query.text for query in queries)]) + "\n", encoding="utf-8")
    usage, _ = run_to_end([COMMAND, "sparqlfile", "-w", 2, "-s", script, "-o", out])
    documents = out.read_text(encoding="utf-8").split("<?xml")[1:]
    if len(documents) != len(queries):
        raise WrongAnswer(f"Konclude gave {len(documents)} results for {len(queries)} queries")
    for query, document in zip(queries, documents, strict=True):
        query.check("Konclude", _rows(f"<?xml{document}", query))
    return usage


def _rows(document: str, query: Query) -> Iterator[str]:
    """As lines of SPARQL TSV. The only literals in these suites' answers are plain strings."""
    names = re.findall(r"\?(\w+)", query.text.partition("WHERE")[0])
    for result in ElementTree.fromstring(document).iter(f"{_RESULTS}result"):
        terms = {binding.get("name"): binding[0] for binding in result}
        yield "\t".join(
            f"<{terms[name].text}>" if terms[name].tag.endswith("uri") else f'"{terms[name].text}"'
            for name in names
        )
