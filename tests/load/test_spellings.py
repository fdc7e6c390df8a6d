"""Literals come back as they went in."""

import pyoxigraph as ox
import pytest
from durability.stores import lose, opened, printed, run, the

from owlbound.endpoint.answering import results
from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.rdf_output import rdf_bytes
from owlbound.endpoint.answering.request import Request
from owlbound.reasoning.owl.datatypes.literals import INTEGER_TYPES
from owlbound.store.errors import Damaged
from owlbound.store.spellings import WRAPPER, wrapped_forms
from support.kb import EX, PREFIXES, Endpoint, endpoint, without_index
from support.writable import writable

XSD = "http://www.w3.org/2001/XMLSchema#"
FORMS = {
    **{name: ["+01", "-01"] for name in INTEGER_TYPES},
    "integer": ["+01", "1", "one"],
    "byte": ["300"],
    "decimal": ["19.90", "19.9", "1.", ".5"],
    "double": ["1.0E6", "1e0", "1.e3", "+INF"],
    "float": ["1.50"],
    "boolean": ["1", "true"],
    "dateTime": ["2020-01-01T00:00:00+00:00", "2020-01-01T00:00:00Z", "2020-01-01T24:00:00"],
    "dateTimeStamp": ["2020-01-01T00:00:00Z"],
    "date": ["2020-01-01+00:00"],
    "time": ["10:00:00.50"],
    "gYear": ["2020+00:00"],
    "gYearMonth": ["2020-01+00:00"],
    "gMonth": ["--01+00:00"],
    "gMonthDay": ["--01-01+00:00"],
    "gDay": ["---01+00:00"],
    "duration": ["P1Y0M"],
    "dayTimeDuration": ["PT60M"],
    "yearMonthDuration": ["P12M"],
    "hexBinary": ["0a"],
}
LITERALS = sorted(
    [f'"{form}"^^<{XSD}{name}>' for name, forms in FORMS.items() for form in forms]
    + [f'"19.90"^^<{WRAPPER}{XSD}decimal>', f'"a\\"^^<{WRAPPER}b>"']
)
LINES = [f"<{EX}a> <{EX}p> {literal} ." for literal in LITERALS]
DATA, AXIOM = "\n".join(LINES), ":p rdfs:subPropertyOf :q ."


def engines(kb):
    return kb, Endpoint(without_index(kb.snapshot))


def objects(kb, query, media_type=results.JSON, **parameters):
    request = Request(PREFIXES + query, table_format=media_type, graph_format=results.N_TRIPLES, **parameters)
    found = answer(kb.snapshot, request)
    if found.media_type == results.N_TRIPLES:
        return sorted(str(quad.object) for quad in ox.parse(found.body, ox.RdfFormat.N_TRIPLES))
    rows = ox.parse_query_results(found.body, ox.QueryResultsFormat.from_media_type(media_type))
    return sorted(str(row["o"]) for row in rows)


def test_oxigraph_leaves_every_literal_alone_in_the_form_that_it_is_given():
    forms, store = wrapped_forms(LITERALS), ox.Store()
    given = sorted(forms.get(literal, literal) for literal in LITERALS)
    store.load("".join(f"<n:> <n:> {each} .\n" for each in given), ox.RdfFormat.N_TRIPLES)
    assert sorted(str(quad.object) for quad in store) == given
    assert f'"1"^^<{XSD}integer>' not in forms


@pytest.mark.parametrize("axiom", ["", AXIOM])
def test_both_engines_give_each_spelling(axiom):
    with endpoint(DATA + axiom, indexed=True) as indexed:
        for kb in engines(indexed):
            for media_type in (results.JSON, results.XML, results.TSV):
                assert objects(kb, "SELECT ?o { :a :p ?o }", media_type) == LITERALS
            assert objects(kb, "SELECT ?o { :a :p ?o }", answers="asserted") == LITERALS
            assert objects(kb, "CONSTRUCT WHERE { :a :p ?o }") == LITERALS
            assert objects(kb, "DESCRIBE :a") == sorted(LITERALS * (1 + bool(axiom)))
            assert kb.ask("CONSTRUCT { :a :b 1.50 } { :a :p ?o }").rows == ['a b "1.50"^^xsd:decimal .']
        assert len({tuple(kb.ask("SELECT ?o { :a :p ?o }").rows) for kb in engines(indexed)}) == 1


@pytest.mark.parametrize("syntax", ["turtle", "rdfxml", "jsonld", "nquads", "trig"])
def test_each_syntax_keeps_them(syntax, tmp_path, capsys):
    media_type = results.GRAPH_FORMATS[syntax]
    file = tmp_path / f"data.{ox.RdfFormat.from_media_type(media_type).file_extension}"
    file.write_bytes(rdf_bytes(ox.parse(DATA, ox.RdfFormat.N_TRIPLES), media_type, {}))
    run("export", "asserted", file)
    assert printed(capsys) == sorted(LINES)


@pytest.mark.parametrize("media_type", [results.JSON, results.XML])
def test_beside_a_term_that_the_reader_of_results_refuses(media_type):
    rows = results.Rows("".join(["?o\t?x\n", *(f"{each}\t<n:a[b>\n" for each in LITERALS)]).encode())
    assert [o for o, _ in results.text_rows(rows)] == LITERALS
    body = results.serialise(rows, media_type).replace(b"a[b", b"ab")
    found = ox.parse_query_results(body, ox.QueryResultsFormat.from_media_type(media_type))
    assert [str(row["o"]) for row in found] == LITERALS


def test_without_axioms_a_constant_is_a_term():
    with endpoint(':a :p 1.50 . :b :p 1.5 . :c :p "1.5"^^xsd:float .', indexed=True) as indexed:
        for kb in engines(indexed):
            assert kb.exactly("SELECT ?s { ?s :p 1.50 }") == ["a"]
            assert kb.exactly("SELECT ?s { ?s :p 1.5 }") == ["b"]
            assert kb.exactly("SELECT ?s { ?s :p 1.500 }") == []
            assert kb.exactly("SELECT ?s { ?s :p ?o FILTER(?o = 1.500) }") == ["a", "b", "c"]


@pytest.mark.parametrize(
    "pattern",
    [
        "?s :p 5",
        '?s :q "+5"^^xsd:byte',
        "?s :p+ 5",
        "?s :p|:r 05",
        "?s !:r 5.0",
        "?s :p ?o . :a :q ?o",
        "?s :p/^:q :a",
        "?s (:p/^:p)+ :a",
    ],
)
@pytest.mark.parametrize("existential", ["blank", "none"])
def test_with_axioms_a_value_is_found_by_any_spelling(pattern, existential):
    with endpoint(f':a :p "5"^^xsd:int . :b :p 05 . :c :p 6 . {AXIOM}', indexed=True) as indexed:
        for kb in engines(indexed):
            assert kb.exactly(f"SELECT DISTINCT ?s {{ {pattern} }}", existential=existential) == ["a", "b"]


def test_an_inferred_fact_has_the_spellings_of_what_it_follows_from():
    data = """:a :other 1.5 ; :p 1.50, 1.500 ; a [ owl:onProperty :legs ; owl:hasValue 02 ] . :b :n 2 .
               :C rdfs:subClassOf [ owl:onProperty :n ; owl:maxCardinality "2"^^xsd:nonNegativeInteger ] ."""
    with endpoint(data + AXIOM, indexed=True) as indexed:
        for kb in engines(indexed):
            assert kb.exactly("SELECT ?o { :a :q ?o }") == ["1.50", "1.500"]
            assert kb.exactly("SELECT ?o { :a :legs ?o }") == ["02"]


def test_two_spellings_are_one_value_of_a_functional_property():
    with endpoint(':p a owl:FunctionalProperty . :a :p 1, "1"^^xsd:int, 1.0 .') as kb:
        assert len(kb.exactly("SELECT ?o { :a :p ?o }")) == 3


def test_an_ill_typed_literal_is_not_understood_where_its_value_matters():
    with endpoint(':p rdfs:range xsd:integer . :a :p "300"^^xsd:byte .') as kb:
        assert "300" in str(kb.summary.not_understood)


@pytest.mark.parametrize("axiom", ["", ":A rdfs:subClassOf :B ."])
def test_an_update_tells_spellings_apart(axiom):
    with writable(f":z :p 7 . {axiom}") as store:

        def held():
            with store.endpoint() as kb:
                kb.snapshot.index()
                (rows,) = {tuple(each.exactly("SELECT ?o { :a :p ?o }")) for each in engines(kb)}
                return list(rows)

        store.update("INSERT DATA { :a :p 1.50, 1.5, 1.500 }")
        assert held() == ["1.5", "1.50", "1.500"]
        store.update("DELETE DATA { :a :p 1.50, 01.5 }")
        assert held() == ["1.5", "1.500"]
        store.update('DELETE { :a :p ?o } INSERT { :a :p +2 } WHERE { :a :p ?o FILTER(STR(?o) = "1.5") }')
        assert held() == ["+2", "1.500"]


def test_folders_backups_and_the_index_keep_them(tmp_path, capsys):
    (file := tmp_path / "data.nt").write_text(DATA)
    run("materialise", file, "--out", folder := tmp_path / "folder")
    with opened(store := tmp_path / "store", folder) as writable:
        writable.indexed()
    run("backup", "--store", store, backup := tmp_path / "backup")
    capsys.readouterr()
    for words in ([folder], ["--store", backup]):
        run("export", "asserted", *words)
        assert printed(capsys) == sorted(LINES)
    lose(the(store, "tables.duckdb"))
    with pytest.raises(Damaged, match="taken from the index"):
        run("export", "asserted", "--store", store)
    assert printed(capsys) == sorted(LINES)
