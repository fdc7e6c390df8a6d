import errno
import json
import os
import signal
import socket
import subprocess
import sys
import time

import psutil
import pyoxigraph
import pytest

from owlbound.endpoint.answering.results import GRAPH_FORMATS, TABLE_FORMATS
from owlbound.endpoint.api.wording import as_table
from owlbound.endpoint.commands import arguments
from support.kb import EX, PREFIXES
from support.server import CLINIC, PATIENCE, QUERIES, contents, owlbound, server, started, trig, wait_until

DOGS = f"{PREFIXES} SELECT ?x {{ ?x a :Animal }}"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    data = trig(folder / "data.trig", ":Dog rdfs:subClassOf :Animal . :g { :rex a :Dog }")
    assert "2 triples asserted" in owlbound("load", "--store", folder / "store", data).stdout
    assert list(folder.glob("store/versions/*/oxigraph"))
    return folder / "store"


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["query", "--help"]])
def test_help_imports_nothing_heavy(words):
    done = owlbound(*words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert imported.isdisjoint({"duckdb", "pyoxigraph", "numpy", "flask", "lark", "requests"})


@pytest.mark.parametrize(
    "pretence",
    [
        "sys.modules['fcntl'] = None",
        "sys.modules['resource'] = None",
        "sys.platform = 'win32'; del os.fork, os.EX_SOFTWARE, signal.SIGHUP, signal.SIGPIPE",
    ],
)
def test_a_platform_that_is_not_supported_is_told_so(pretence):
    run = "from owlbound.endpoint.commands.main import main; sys.exit(main())"
    script = f"import os, signal, sys; {pretence}; {run}"
    done = subprocess.run([sys.executable, "-c", script, "check", CLINIC], capture_output=True, text=True)
    assert done.returncode == 2
    (message,) = done.stderr.splitlines()
    assert "not supported" in message
    assert "Linux" in message


def test_the_flags_offer_every_format():
    assert tuple(TABLE_FORMATS) == arguments.TABLE_FORMAT_NAMES
    assert tuple(GRAPH_FORMATS) == arguments.GRAPH_FORMAT_NAMES


def test_files_may_stand_on_both_sides_of_a_flag():
    assert arguments.parse_arguments(["export", "lower", "a", "-o", "out", "b"]).files == ["a", "b"]


@pytest.mark.parametrize("flag", ["--port=70000", "--workers=0", "--timeout=nan", "--timeout=0"])
def test_a_setting_out_of_range_is_refused(flag):
    assert flag.partition("=")[0] in owlbound("serve", flag, status=2).stderr


def test_a_query_with_files_leaves_the_store_unchanged(store, tmp_path):
    before = contents(store)
    done = owlbound("query", "--store", store, trig(tmp_path / "more.ttl", ":fido a :Dog ."), "-q", DOGS)
    assert sorted(done.stdout.split()) == [f"<{EX}fido>", f"<{EX}rex>", "?x"]
    assert done.stderr.startswith("Guarantee: exact")
    assert contents(store) == before


def test_a_query_file_is_decoded_and_is_its_own_base(tmp_path):
    path = tmp_path / "base.rq"
    path.write_text("SELECT (<other> AS ?x) {}", encoding="utf-16")
    assert (tmp_path / "other").as_uri() in owlbound("query", "-f", path).stdout


def test_a_syntax_error_in_the_query_comes_before_loading(tmp_path):
    path = tmp_path / "bad.rq"
    path.write_text("SELECT *\nWHERE { ?s ?p }")
    done = owlbound("query", tmp_path / "absent.ttl", "-f", path, status=2)
    assert done.stderr.startswith(f"owlbound: {path}, line 2, column 15: ")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-q", "LOAD <urn:example:data>"], "LOAD among them, are refused"),
        (["-q", "ASK { SERVICE <urn:example:server> { ?s ?p ?o } }"], "SERVICE is refused"),
        (["-q", "ASK {}", "--format", "turtle"], "cannot be written as turtle"),
        (["-q", "ASK {}", "--store", "absent"], "there is no store at absent"),
    ],
)
def test_refusals(words, message, tmp_path):
    assert message in owlbound("query", *words, status=2, cwd=tmp_path).stderr


def test_a_failed_load_names_the_place_and_changes_nothing(store, tmp_path):
    before = contents(store)
    good, bad = trig(tmp_path / "good.ttl", ":fido a :Dog ."), trig(tmp_path / "bad.ttl", ":a :b ; .")
    assert f"{bad}, line 2, column 7: " in owlbound("load", "--store", store, good, bad, status=2).stderr
    assert contents(store) == before


def test_check_exits_with_1_if_inconsistent():
    done = owlbound("check", "-", input=f"{PREFIXES} :A owl:disjointWith :B . :x a :A, :B .", status=1)
    assert "inconsistent" in done.stdout


def test_check_verifies_and_keeps_its_json_clean(store):
    done = owlbound("check", "--store", store, "--json", "--verify")
    assert json.loads(done.stdout)["consistency"] == "consistent"
    assert "owlrl" in done.stderr


def test_a_store_remembers_separate_graphs(tmp_path):
    data = trig(tmp_path / "data.trig", ":Dog rdfs:subClassOf :Animal . :g { :rex a :Dog }")
    owlbound("load", "--store", tmp_path / "store", data, "--separate-graphs")
    assert "rex" not in owlbound("export", "lower", "--store", tmp_path / "store").stdout
    assert "rex" in owlbound("export", "lower", "--store", tmp_path / "store", "--no-separate-graphs").stdout


def test_export_keeps_named_graphs_or_refuses(store):
    assert f"<{EX}Dog> <{EX}g> .\n" in owlbound("export", "asserted", "--store", store).stdout
    assert (
        "named graphs" in owlbound("export", "asserted", "--store", store, "--format=turtle", status=2).stderr
    )


def test_the_upper_export_holds_the_lower(tmp_path):
    owlbound("export", "lower", CLINIC, "-o", tmp_path / "lower.nt")
    owlbound("export", "upper", CLINIC, "-o", tmp_path / "upper.ttl", "--format", "turtle")
    lower, upper = (
        {str(quad) for quad in pyoxigraph.parse(path=tmp_path / name) if "_:" not in str(quad)}
        for name in ("lower.nt", "upper.ttl")
    )
    assert lower < upper


def test_a_full_disk_is_one_line(store):
    done = owlbound("export", "lower", "--store", store, "-o", "/dev/full", status=2)
    assert done.stderr == "owlbound: No space left on device\n"


@pytest.mark.parametrize("syntax", ["ntriples", "turtle"])
def test_a_closed_pipe_is_quiet(store, syntax):
    with started("export", "lower", "--store", store, "--format", syntax, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == ""
        assert process.wait(PATIENCE) == 128 + signal.SIGPIPE


def test_a_busy_port_fails_before_loading():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = owlbound("serve", "absent.ttl", "--port", taken.getsockname()[1], status=2)
    assert "cannot listen on 127.0.0.1" in done.stderr


def test_a_stopped_server_leaves_nothing(tmp_path_factory):
    temporary = tmp_path_factory.mktemp("t")
    with server(CLINIC, env=os.environ | {"TMPDIR": str(temporary)}) as running:
        assert running.get("/health").ok
        assert list(temporary.iterdir())
        running.process.send_signal(signal.SIGINT)
        assert running.process.wait(PATIENCE) == 0
    assert not list(temporary.iterdir())


def _once_read(pipe, process):
    """The pipe's other end, which opens once the process has begun to read it."""
    while True:
        try:
            return open(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "w")
        except OSError as error:
            assert error.errno == errno.ENXIO and process.poll() is None, process.stderr.read()
            time.sleep(0.02)


def test_a_server_stopped_while_it_loads_leaves_nothing(tmp_path):
    pipe, temporary = tmp_path / "data.ttl", tmp_path / ("too long for a socket " * 5)
    os.mkfifo(pipe)
    temporary.mkdir()
    options = {"env": os.environ | {"TMPDIR": str(temporary)}, "stderr": subprocess.PIPE}
    with started("serve", pipe, "--port", 0, **options) as process, _once_read(pipe, process):
        # Python sees no signal that comes just before a blocking read, until that read ends.
        wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING)
        process.terminate()
        assert process.wait(PATIENCE) == 0
        assert process.stderr.read() == ""
    assert not list(temporary.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_table():
    screen, terminal = os.openpty()
    words = [
        sys.executable,
        "-c",
        "from owlbound.endpoint.commands.main import main; main()",
        "query",
        CLINIC,
    ]
    subprocess.run([*words, "-f", QUERIES / "named.rq"], stdout=terminal, stderr=terminal, timeout=PATIENCE)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as output:
        assert b":amara    :lindqvist\r\n1 row" in output.read(1 << 16)


def test_a_table_shortens_only_iris_and_aligns_wide_characters():
    tsv = f'?a\t?b\n"猫猫"\t<{EX}x/y>\n"<{EX}x>"^^<{EX}t>\t\n'
    lines = as_table(tsv, {"": EX}).splitlines()
    assert lines[3:] == [f'"<{EX}x>"^^:t', "2 rows"]
    assert lines[2].index("<") == lines[0].index("?b") - 2
