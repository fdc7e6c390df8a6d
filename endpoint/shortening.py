"""Terms as people read them."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from owlbound.reasoning.core.vocabulary import OWL, RDF, RDFS, XSD

# From the prefixes in force to a way of writing terms.
Naming = Callable[[Mapping[str, str]], Callable[[str], str]]

WELL_KNOWN = {"rdf": RDF.iri, "rdfs": RDFS.iri, "owl": OWL.iri, "xsd": XSD.iri}
_FINAL_IRI = re.compile(r'<([^<>"]*)>\Z')  # the term itself, or a literal's datatype
_LOCAL_NAME = re.compile(r"(\w([\w.-]*[\w-])?)?")
_BARE = re.compile(rf'"(-?\d+)"\^\^{re.escape(XSD.integer)}|"(true|false)"\^\^{re.escape(XSD.boolean)}')
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def shortener(prefixes: Mapping[str, str]) -> Callable[[str], str]:
    """From N-Triples form to Turtle's."""
    namespaces = sorted((WELL_KNOWN | dict(prefixes)).items(), key=lambda entry: -len(entry[1]))

    def short(term: str) -> str:
        if bare := _BARE.fullmatch(term):
            return bare[1] or bare[2]
        if found := _FINAL_IRI.search(term):
            for prefix, namespace in namespaces:
                if found[1].startswith(namespace) and _LOCAL_NAME.fullmatch(found[1], len(namespace)):
                    term = f"{term[: found.start()]}{prefix}:{found[1].removeprefix(namespace)}"
                    break
        # A terminal would obey them.
        return _CONTROL.sub(lambda control: f"\\u{ord(control[0]):04X}", term)

    return short
