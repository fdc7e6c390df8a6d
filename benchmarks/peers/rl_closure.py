"""An OWL 2 RL reasoner as a contestant: ``rl_closure.py PEER FILE CLASS``.

Prints a line of JSON after loading, after reasoning, and with the members of the class. After each it
waits for a line, so that it can be measured.
"""

import json
import sys
from collections.abc import Iterator

_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"


def sparq_steps(path: str, concept: str) -> Iterator[list[str] | None]:
    import sparq

    graph = sparq.Graph.load(path, "ntriples")
    yield None
    graph.reason("owl")
    yield None
    found = json.loads(graph.query_json(f"SELECT ?x {{ ?x a <{concept}> }}"))
    yield [f"<{row['x']['value']}>" for row in found["results"]["bindings"]]


def reasonable_steps(path: str, concept: str) -> Iterator[list[str] | None]:
    import reasonable

    reasoner = reasonable.PyReasoner()
    reasoner.load_file(path)
    yield None
    closure = reasoner.reason()
    yield None
    yield [f"<{s}>" for s, p, o in closure if str(p) == _TYPE and str(o) == concept]


if __name__ == "__main__":
    peer, *arguments = sys.argv[1:]
    for result in {"sparq-rdf": sparq_steps, "reasonable": reasonable_steps}[peer](*arguments):
        print(json.dumps(result), flush=True)
        input()
