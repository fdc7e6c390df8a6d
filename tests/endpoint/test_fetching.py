"""LOAD, SERVICE and the allow-list. Every address is the mock's."""

import gzip
import threading

import pytest
from werkzeug import Response

from owlbound.endpoint.answering.results import JSON
from owlbound.store.fetching import AllowList, FetchFailed, fetch
from support.server import PATIENCE

TRIPLE = "<urn:a> <urn:p> <relative> ."
BLANK_ROWS = (
    '{"head": {"vars": ["x", "y"]}, "results": {"bindings": [{"x": {"type": "bnode", "value": "a"}}, {}]}}'
)


@pytest.mark.parametrize(
    ("url", "is_allowed"),
    [
        ("http://kb.example/data", True),
        ("HTTP://KB.example:80/data/a?b#c", True),
        ("http://kb.example/database", False),
        ("https://kb.example/data", False),
        ("http://kb.example:81/data", False),
        ("http://kb.example.other.example/data", False),
        ("http://kb.example@other.example/data", False),
        ("http://kb.example/data/../other", False),
        ("http://kb.example/data/%2E%2e/other", False),
        ("http://kb.example/data/..;/other", False),
        ("file:///data", False),
    ],
)
def test_the_allow_list(url, is_allowed):
    assert AllowList(["http://kb.example/data/"]).allows(url) == is_allowed
    assert not AllowList().allows(url)


def test_load_follows_redirects_within_the_list(empty, mock):
    mock.serve("/open/data/file", TRIPLE, Content_Type="text/turtle")
    moved = mock.serve("/open/moved", status=302, Location="data/file")
    assert empty.update(f"LOAD <{moved}> INTO GRAPH :g").status_code == 204
    assert empty.ask(f"GRAPH :g {{ ?s ?p <{mock.url}/open/data/relative> }}")


def test_what_is_not_on_the_list_is_never_asked(shared_server, mock):
    closed = mock.serve("/closed", TRIPLE)
    for url in (closed, mock.serve("/open/away", status=307, Location=closed)):
        assert shared_server.update(f"LOAD <{url}>").status_code == 403
        assert shared_server.update(f"LOAD SILENT <{url}>").status_code == 204
        assert (
            shared_server.update(f"INSERT {{ :a :p :b }} WHERE {{ SERVICE <{url}> {{}} }}").status_code == 403
        )
        for pattern in (f"FILTER EXISTS {{ SERVICE <{url}> {{}} }}", f"BIND(<{url}> AS ?e) SERVICE ?e {{}}"):
            assert shared_server.get("/sparql", query=f"ASK {{ {pattern} }}").status_code == 403
    assert "/closed" not in mock.seen


def test_a_bad_remote_answer(shared_server, mock):
    for url, message in (
        (mock.serve("/open/loop", status=302, Location="loop"), "redirects"),
        (mock.serve("/open/large", gzip.compress(b" " * (1 << 20)), Content_Encoding="gzip"), "limit"),
        (mock.serve("/open/broken", status=500), "500"),
        (mock.serve("/open/cut", BLANK_ROWS[:-8], Content_Type=JSON), "cannot be read"),
    ):
        response = shared_server.get("/sparql", query=f"ASK {{ SERVICE <{url}> {{ ?x ?y 1 }} }}")
        assert (response.status_code, message in response.text) == (502, True), response.text


def test_remote_blank_nodes_and_unbound_variables(shared_server, mock):
    service = f"SERVICE <{mock.serve('/open/blank', BLANK_ROWS, Content_Type=JSON)}> {{ ?x ?y 1 }}"
    response = shared_server.get("/sparql", query=f"SELECT * {{ {service} }}")
    rows = response.json()["results"]["bindings"]
    assert sorted([term["type"] for term in row.values()] for row in rows) == [[], ["bnode"]]
    assert "ETag" not in response.headers


def test_the_time_is_limited(mock):
    done = threading.Event()
    url = mock.route("/open/slow", lambda request: Response(str(done.wait(PATIENCE))))
    with pytest.raises(FetchFailed, match="did not answer"):
        fetch(url, AllowList([url]), seconds=0.1, most_bytes=100, accept="*/*")
    done.set()


def test_no_proxy_or_password_comes_from_the_environment(mock, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login user password secret")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("http_proxy", mock.url)
    monkeypatch.setenv("no_proxy", "")
    url = mock.route(
        "/open/echo", lambda request: Response(f"{request.environ['RAW_URI']} {request.authorization}")
    )
    assert (
        fetch(url, AllowList([url]), seconds=PATIENCE, most_bytes=100, accept="*/*").body
        == b"/open/echo None"
    )
