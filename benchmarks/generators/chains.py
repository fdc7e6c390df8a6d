"""A long chain of links, to be followed by a path or by a recursive axiom."""

from pathlib import Path

from harness.cases import Query

_NAMESPACE = "http://example.org/chain#"
_PREFIXES = f"""PREFIX : <{_NAMESPACE}>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""


def write_path(file: Path, links: int) -> Query:
    """The path runs over a super-property, so none of its steps is asserted."""
    _write(file, ":r rdfs:subPropertyOf :s .", links)
    return Query("path", _PREFIXES + "SELECT ?x { :n0 :s+ ?x }", _nodes(1, links))


def write_recursion(file: Path, links: int) -> Query:
    """∃r.A ⊑ A, and only the last node is stated to be an A."""
    axiom = "[ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :A ] rdfs:subClassOf :A ."
    _write(file, f"{axiom} :n{links} a :A .", links)
    return Query("recursion", _PREFIXES + "SELECT ?x { ?x a :A }", _nodes(0, links))


def _write(file: Path, statements: str, links: int) -> None:
    with file.open("w") as out:
        out.write(f"{_PREFIXES}:r a owl:ObjectProperty . {statements}\n")
        out.writelines(f":n{place} :r :n{place + 1} .\n" for place in range(links))


def _nodes(first: int, last: int) -> frozenset[str]:
    return frozenset(f"<{_NAMESPACE}n{place}>" for place in range(first, last + 1))
