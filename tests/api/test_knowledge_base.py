"""One face, for a knowledge base that is opened and for one on a server."""

import copy
import datetime
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib
from rdflib import RDF, RDFS, BNode, Literal, Namespace, URIRef

import owlbound
from support.kb import EX, PREFIXES
from support.server import CLINIC, ENDLESS, QUERIES, TOKEN, server, trig

CLINIC_NAMES, NAMES = Namespace("http://example.org/clinic#"), Namespace(EX)
BY_CASES = (QUERIES / "by-cases.rq").read_text()


@pytest.fixture(scope="module")
def served():
    with server(CLINIC, "--allow-updates", "--write-token", TOKEN, "--workers", 2) as running:
        yield running


@pytest.fixture(scope="module", params=["open", "connect"])
def kb(request):
    if request.param == "open":
        opened = owlbound.open(CLINIC)
    else:
        opened = owlbound.connect(request.getfixturevalue("served").url, TOKEN)
    with opened:
        yield opened


def test_rows_are_rdflib_terms_with_a_guarantee(kb):
    result = kb.query(BY_CASES, answers="certain", timeout=30)
    assert (result.guarantee, result.consistency, result.reasons) == ("exact", "consistent", ())
    assert (result.variables, len(result)) == (("patient",), 2)
    for _ in range(2):
        assert sorted(row.patient for row in result) == [CLINIC_NAMES.amara, CLINIC_NAMES.bruno]


def test_a_weaker_guarantee_has_its_reason(kb):
    result = kb.query(BY_CASES, answers="lower")
    assert (result.guarantee, [each.cause for each in result.reasons]) == ("sound", ["unchecked"])
    assert str(result.reasons[0]) in repr(result) and str(result.reasons[0]) in result._repr_html_()


def test_each_kind_of_term_comes_back_as_it_was_written(kb):
    values = '"05"^^xsd:int "19.90"^^xsd:decimal "a\\tb\\n"@de-ch "" 1e0 true :x UNDEF'
    result = kb.query(
        f"{PREFIXES} SELECT ?count ?index {{ VALUES ?count {{ {values} }} BIND (BNODE() AS ?index) }}"
    )
    assert {row.count for row in result} == {
        *(Literal(text, datatype=rdflib.XSD[kind], normalize=False) for text, kind in
          [("05", "int"), ("19.90", "decimal"), ("1e0", "double"), ("true", "boolean")]),
        *(Literal("a\tb\n", lang="de-ch"), Literal(""), NAMES.x, None),
    }  # fmt: skip
    assert all(isinstance(row.index, BNode) and row["index"] == row[1] for row in result)


def test_ask_and_construct_are_rows_too(kb):
    assert [bool(kb.query(text)) for text in ("ASK { ?s ?p ?o }", "ASK { ?s <urn:none> ?o }")] == [
        True,
        False,
    ]
    assert [len(kb.query(text)) for text in ("SELECT * {}", "SELECT * { FILTER (false) }")] == [1, 0]
    graph = rdflib.Graph()
    graph += kb.query(f"CONSTRUCT WHERE {{ ?x a <{CLINIC_NAMES.NeedsFollowUp}> }}")
    assert set(graph.subjects(RDF.type)) == {CLINIC_NAMES.amara, CLINIC_NAMES.bruno}


def test_a_frame_has_python_s_values(kb):
    rows = '(:a 1 "2020-02-03"^^xsd:date "x"@en) (:b 2 UNDEF "<b>$y$</b>")'
    result = kb.query(f"{PREFIXES} SELECT * {{ VALUES (?iri ?n ?day ?text) {{ {rows} }} }} ORDER BY ?n")
    frame = result.to_pandas()
    assert frame.iloc[0].tolist() == [f"{EX}a", 1, datetime.date(2020, 2, 3), "x"]
    assert (frame.n.sum(), frame.day.isna().tolist(), frame.attrs) == (
        3,
        [False, True],
        {"guarantee": "exact"},
    )
    assert list(kb.query("SELECT ?a { FILTER (false) }").to_pandas().columns) == ["a"]
    assert "&lt;b&gt;$y$" in result._repr_html_() and "<b>exact</b>" in result._repr_html_()


def test_an_update_is_seen_and_explained(kb):
    asked = f"ASK {{ <urn:new> a <{CLINIC_NAMES.Patient}> }}"
    fact = f"DATA {{ <urn:new> a <{CLINIC_NAMES.NeedsIsolation}> }}"
    before = kb.status["triples"]["asserted"]
    kb.update(f"INSERT {fact}")
    assert kb.query(asked) and kb.status["triples"]["asserted"] == before + 1
    explanation = kb.explain(asked)
    assert explanation["status"] == "certain" and ":NeedsIsolation SubClassOf :Patient" in str(explanation)
    kb.update(f"DELETE {fact}")
    assert not kb.query(asked)


def test_errors_are_the_documented_ones(kb):
    for call in (kb.query, kb.update, kb.explain):
        with pytest.raises(owlbound.SyntaxProblem) as raised:
            call("PREFIX : <urn:>\n  nonsense")
        assert (copy.copy(raised.value).line, raised.value.column) == (2, 3)
    with pytest.raises(owlbound.TimedOut):
        kb.query(ENDLESS, timeout=0.2)
    for call, text in (
        (kb.update, "LOAD <http://127.0.0.1:1/a>"),
        (kb.query, "ASK { SERVICE <http://127.0.0.1:1/> {} }"),
    ):
        with pytest.raises(owlbound.Refused, match="allow-remote"):
            call(text)
    for wrong in ({"answers": "all"}, {"timeout": 0}, {"timeout": float("inf")}, {"timeout": None}):
        with pytest.raises(owlbound.OwlboundError, match=next(iter(wrong))):
            kb.query("ASK {}", **wrong)
    assert kb.query("ASK {}")


def test_a_large_result_arrives_whole(kb):
    numbers = " ".join(map(str, range(300)))
    result = kb.query(
        f"SELECT (1000 * ?a + ?b AS ?n) {{ VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }} }}"
    )
    assert len(result) == 90_000 and "90,000 rows, of which 50 are shown" in repr(result)


def test_threads_may_share_it(kb):
    with ThreadPoolExecutor(3) as threads:
        found = threads.map(lambda n: [row.n for row in kb.query(f"SELECT ({n} AS ?n) {{}}")], range(30))
        assert list(found) == [[Literal(n)] for n in range(30)]


def test_a_server_is_refused_or_unreachable_with_a_cause(served):
    with owlbound.connect(f"{served.url}/sparql/lower") as reader:
        assert reader.query(BY_CASES).guarantee == "sound"
        with pytest.raises(owlbound.Refused, match="write token"):
            reader.update("CLEAR ALL")
    with pytest.raises(owlbound.OwlboundError, match="closed"):
        reader.query("ASK {}")
    with pytest.raises(owlbound.OwlboundError, match="404"):
        owlbound.connect(f"{served.url}/elsewhere")


def test_files_and_graphs_are_loaded_together_into_a_store(tmp_path):
    graph, dataset, odd = rdflib.Graph(), rdflib.Dataset(), BNode("a label: with spaces")
    graph.add((NAMES.rex, RDF.type, NAMES.Dog)).add((NAMES.rex, NAMES.owner, odd))
    graph.add((odd, RDFS.label, price := Literal("19.90", datatype=rdflib.XSD.decimal, normalize=False)))
    dataset.graph(URIRef("urn:g")).add((NAMES.fido, RDF.type, NAMES.Dog))
    dataset.add((NAMES.tom, RDF.type, NAMES.Pet))
    ontology, store = trig(tmp_path / "pets.ttl", ":Dog rdfs:subClassOf :Pet ."), tmp_path / "kb"
    with owlbound.open(ontology, graph, dataset, store=store) as kb:
        kb.update(f"{PREFIXES} INSERT DATA {{ :laika a :Dog }}")
    with owlbound.open(store=str(store)) as kb:

        def column(pattern):
            return {row.x for row in kb.query(f"{PREFIXES} SELECT ?x {{ {pattern} }}")}

        assert column("?x a :Pet") == {NAMES.rex, NAMES.fido, NAMES.tom, NAMES.laika}
        assert column("GRAPH ?x { ?s ?p ?o }") == {URIRef("urn:g")}
        assert column(":rex :owner/rdfs:label ?x") == {price}


def test_a_bad_source_is_named(tmp_path):
    (broken := tmp_path / "broken.ttl").write_text("<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> .\n")
    with pytest.raises(owlbound.SyntaxProblem) as raised:
        owlbound.open(broken)
    assert (raised.value.source, raised.value.line) == (str(broken), 2)
    with pytest.raises(TypeError, match="source 2"):
        owlbound.open(broken, [broken])
    with pytest.raises(owlbound.OwlboundError, match="'urn:a b' is no IRI"):
        owlbound.open(rdflib.Graph().add((URIRef("urn:a b"), RDF.type, NAMES.Dog)))
    with owlbound.open(broken, lenient=True) as kb:
        assert kb.status["skipped_count"] == 1
