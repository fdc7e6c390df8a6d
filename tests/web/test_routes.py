import os
import time

import pytest

from owlbound.endpoint.answering.results import GRAPH_FORMATS, TABLE_FORMATS, TSV
from owlbound.endpoint.serving import indexer, service
from owlbound.endpoint.web.app import create_app
from owlbound.endpoint.web.config import Config
from owlbound.reasoning.pipeline.load import bring_up_to_date
from owlbound.reasoning.pipeline.materialise import ReasoningSettings
from owlbound.store.disk.directory import Directory
from owlbound.store.load.to_nquads import Source
from support.server import CLINIC, PATIENCE, QUERIES, owlbound, server

BY_CASES = (QUERIES / "by-cases.rq").read_text()
RUNAWAY = (
    "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p . ?q ?r ?s "
    "FILTER(STRLEN(CONCAT(STR(?c), STR(?f), STR(?i), STR(?l), STR(?p), STR(?s))) > 3) }"
)


@pytest.fixture(scope="module")
def clinic():
    with server(CLINIC, "--workers", 1) as running:
        yield running


def rows(response):
    assert response.ok, response.text
    text = response.text.replace("<http://example.org/clinic#", "").replace(">", "").replace("\t", " ")
    return sorted(text.splitlines()[1:])


@pytest.mark.parametrize(
    ("mode", "expected", "guarantee"),
    [
        ("lower", ["amara"], "sound"),
        ("upper", ["amara", "bruno"], "complete"),
        ("gap", ["bruno"], "none"),
        ("asserted", [], "sound"),
    ],
)
def test_modes(clinic, mode, expected, guarantee):
    for response in (
        clinic.get("/sparql", TSV, query=BY_CASES, answers=mode),
        clinic.get(f"/sparql/{mode}", TSV, query=BY_CASES, answers="certain"),
    ):
        assert rows(response) == expected
        assert response.headers["Owlbound-Guarantee"] == guarantee
        assert response.headers["Owlbound-Consistency"] == "consistent"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("unnamed", ["amara", "bruno"]),
        ("named", ["amara lindqvist"]),
        ("path", ["amara", "bruno"]),
        ("same-person", ["chloe penicillin", "walkIn42 penicillin"]),
        ("negation", ["chloe", "walkIn42"]),
    ],
)
def test_the_examples_show_what_they_say(clinic, name, expected):
    assert rows(clinic.get("/sparql", TSV, query=(QUERIES / f"{name}.rq").read_text())) == expected


def test_a_merely_possible_answer_stays_in_the_gap(clinic):
    gap = rows(clinic.get("/sparql/gap", TSV, query=(QUERIES / "possible.rq").read_text()))
    assert {row.split()[0] for row in gap} == {"bruno"}


def test_existential_none_leaves_unnamed_individuals_out(clinic):
    query = (QUERIES / "unnamed.rq").read_text()
    assert rows(clinic.get("/sparql", TSV, query=query, existential="none")) == ["amara"]


@pytest.mark.parametrize("media_type", [*TABLE_FORMATS.values(), *GRAPH_FORMATS.values()])
def test_formats(clinic, media_type):
    form = "SELECT *" if media_type in TABLE_FORMATS.values() else "CONSTRUCT"
    response = clinic.get("/sparql", media_type, query=f"{form} WHERE {{ ?s ?p 'Bruno' }}")
    assert response.headers["Content-Type"].startswith(media_type)
    assert "bruno" in response.text


def test_both_kinds_of_post(clinic):
    direct = {"data": "ASK {}", "headers": {"Content-Type": "application/sparql-query"}}
    for options in (direct, {"data": {"query": "ASK {}"}}):
        assert clinic.request("POST", "/sparql", **options).json()["boolean"] is True


@pytest.mark.parametrize(
    ("route", "parameters", "status", "message"),
    [
        ("/sparql", {"query": "ASK {\n ?s }"}, 400, "line 2, column 5"),
        ("/sparql", {"query": "ASK {}", "answers": "all"}, 400, "answers must be one of"),
        ("/sparql", {"query": "ASK {}", "timeout": "soon"}, 400, "timeout must be"),
        ("/sparql", {"query": "ASK {}", "default-graph-uri": "no iri"}, 400, "absolute IRI"),
        ("/bounds", {}, 400, "query is missing"),
        ("/sparql", {"update": "LOAD <urn:example:data>"}, 403, "LOAD"),
        ("/sparql", {"query": "ASK { SERVICE <urn:example:server> {} }"}, 403, "SERVICE"),
        ("/sparql/all", {"query": "ASK {}"}, 404, "mode must be one of"),
        ("/absent", {}, 404, "not found"),
    ],
)
def test_problems(clinic, route, parameters, status, message):
    response = clinic.get(route, **parameters)
    assert response.status_code == status
    assert message in response.text


def test_a_runaway_query_is_killed_and_the_next_is_served(clinic):
    response = clinic.get("/sparql/asserted", query=RUNAWAY, timeout=0.2)
    assert response.status_code == 503
    assert "timeout 0.2 s" in response.text
    assert clinic.get("/sparql", query="ASK {}").json()["boolean"] is True


def test_bounds(clinic):
    report = clinic.get("/bounds", query=BY_CASES, answers="lower").json()
    statuses = {
        row["bindings"]["patient"]["value"].partition("#")[2]: row["status"] for row in report["rows"]
    }
    assert statuses == {"amara": "certain", "bruno": "undecided"}


def test_status_health_and_root(clinic):
    status = clinic.get("/status").json()
    assert (status["consistency"], status["not_understood"], status["index_failure"]) == (
        "consistent",
        [],
        None,
    )
    assert status["triples"]["asserted"] < status["triples"]["lower"] < status["triples"]["upper"]
    assert clinic.get("/health").ok
    assert f"{clinic.url}/sparql" in clinic.get("/").text


@pytest.mark.parametrize("route", ["", "/sparql"])
def test_the_command_asks_a_server(clinic, route):
    words = ["--endpoint", clinic.url + route, "-f", QUERIES / "by-cases.rq", "--answers", "upper"]
    done = owlbound("query", *words, env=os.environ | {"no_proxy": "127.0.0.1"})
    assert "bruno" in done.stdout
    assert done.stderr.startswith("Guarantee: complete")
    assert done.stderr.splitlines()[1].startswith("Reason: A bound was asked for")


def test_a_failed_index_is_logged_and_shown(monkeypatch, caplog):
    monkeypatch.setattr(indexer, "_BUILT_HERE", 0)
    with Directory.opened(None, create=True) as directory:
        version = bring_up_to_date(directory, [Source.of_path(CLINIC)], ReasoningSettings())
        version.index.symlink_to("nowhere")  # a folder cannot be renamed to it
        with service.serving(version, 1, None) as running:
            client = create_app(running, Config()).test_client()
            end = time.monotonic() + PATIENCE
            while not client.get("/status").json["index_failure"]:
                assert time.monotonic() < end
                time.sleep(0.05)
            assert client.get("/health").status_code == 503
    assert "the index could not be built" in caplog.text
