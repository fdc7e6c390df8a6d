"""The clients that people use, with their default settings."""

import json
import os
import subprocess

import pytest
from rdflib import RDF, Graph, Literal, Namespace
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore
from SPARQLWrapper import CSV, JSON, JSONLD, POST, POSTDIRECTLY, RDFXML, TSV, TURTLE, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

from support.kb import EX, PREFIXES
from support.programs import program
from support.server import PATIENCE, TOKEN, server, trig

KB = Namespace(EX)
DATA = """:Cat rdfs:subClassOf :Animal , [ owl:onProperty :eats ; owl:someValuesFrom :Fish ] .
          :tom a :Cat ; rdfs:label "Tôm"@fr ."""
FISH_EATERS = f"SELECT ?x {{ ?x <{KB.eats}> [ a <{KB.Fish}> ] }}"
CONSTRUCT = f"CONSTRUCT WHERE {{ ?x a <{KB.Animal}> }}"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    data = trig(tmp_path_factory.mktemp("clients") / "data.trig", DATA)
    with (
        pytest.MonkeyPatch.context() as patch,
        server(data, "--allow-updates", "--write-token", TOKEN, "--workers", 2) as running,
    ):
        patch.setenv("no_proxy", "127.0.0.1")
        yield running


@pytest.fixture
def url(running):
    return f"{running.url}/sparql"


def wrapper(url, query, result_format=JSON):
    client = SPARQLWrapper(url, returnFormat=result_format)
    client.setQuery(query)
    return client


def output(*words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, env=os.environ)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.filterwarnings("error::RuntimeWarning")  # of a format that it did not ask for
def test_sparqlwrapper_reads_each_format(url):
    response = wrapper(url, FISH_EATERS).query()
    assert response.info()["owlbound-guarantee"] == "exact"
    assert response.convert()["results"]["bindings"] == [{"x": {"type": "uri", "value": str(KB.tom)}}]
    (found,) = wrapper(url, FISH_EATERS, XML).queryAndConvert().getElementsByTagName("uri")
    assert found.firstChild.data == str(KB.tom)
    assert wrapper(url, FISH_EATERS, CSV).queryAndConvert() == f"x\r\n{KB.tom}\r\n".encode()
    assert wrapper(url, FISH_EATERS, TSV).queryAndConvert() == f"?x\n<{KB.tom}>\n".encode()
    expected = {(KB.tom, RDF.type, KB.Animal)}
    for graph_format in (XML, RDFXML, JSONLD):
        assert set(wrapper(url, CONSTRUCT, graph_format).queryAndConvert()) == expected
    assert set(Graph().parse(data=wrapper(url, CONSTRUCT, TURTLE).queryAndConvert())) == expected
    with pytest.raises(QueryBadFormed, match="line 1"):
        wrapper(url, "SELECT * {").query()


@pytest.mark.parametrize("is_direct", [False, True])
def test_sparqlwrapper_writes(running, url, is_direct):
    client = wrapper(url, f"{PREFIXES}\nINSERT DATA {{ :wrapped :is {int(is_direct)} }}")
    client.setMethod(POST)
    if is_direct:
        client.setRequestMethod(POSTDIRECTLY)
    with pytest.raises(Unauthorized):
        client.query()
    client.setCredentials("anyone", TOKEN)
    client.query()
    assert running.ask(f":wrapped :is {int(is_direct)}")


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_rdflib_reads(url, method):
    graph = Graph(SPARQLStore(url, method=method, context_aware=False))
    assert set(graph.subjects(RDF.type, KB.Animal)) == {KB.tom}
    assert Literal("Tôm", "fr") in set(graph.objects(KB.tom))
    assert (KB.tom, RDF.type, KB.Fish) not in graph
    assert [row.x for row in graph.query(FISH_EATERS)] == [KB.tom]


def test_rdflib_writes(running, url):
    graph = Graph(SPARQLUpdateStore(url, url, auth=("anyone", TOKEN)), identifier=KB.pets)
    graph.add((KB.felix, RDF.type, KB.Cat))
    assert len(graph) == 1
    assert running.ask(":felix a :Animal")
    graph.remove((KB.felix, None, None))
    assert not running.ask(":felix a :Animal")


def test_curl(running, url):
    curl = program("curl"), "--silent", "--show-error", "--fail"
    found = json.loads(output(*curl, "--compressed", url, "--data-urlencode", f"query={FISH_EATERS}"))
    assert [row["x"]["value"] for row in found["results"]["bindings"]] == [str(KB.tom)]
    graph = f"{running.url}/store?graph=urn:curl"
    put = "--request", "PUT", "--header", "Content-Type: text/turtle", "--data-binary", "<urn:a> <urn:p> 1 ."
    output(*curl, "--oauth2-bearer", TOKEN, *put, graph)
    assert len(Graph().parse(data=output(*curl, graph))) == 1


def test_comunica(running, url):
    comunica = program("comunica-sparql")
    # Without "sparql@" it finds out from the service description what the address is.
    assert json.loads(output(comunica, url, FISH_EATERS)) == [{"x": str(KB.tom)}]
    destination = url.replace("//", f"//anyone:{TOKEN}@")
    output(comunica, f"sparql@{destination}", f"{PREFIXES} INSERT DATA {{ :comunica :was :here }}")
    assert running.ask(":comunica :was :here")
