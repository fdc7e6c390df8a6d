"""A script with no main guard: what Ctrl+C stops, and what is left when it ends."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest

from support.server import CLINIC, ENDLESS, PATIENCE, wait_until

OPENING = f"""import os, owlbound, psutil, sys
print("begun", flush=True)
kb = owlbound.open({str(CLINIC)!r})
print("open", flush=True)
"""


@contextmanager
def script(folder, text):
    """Afterwards none of its temporary files may be left, nor any process that had them."""
    (temporary := folder / "t").mkdir()
    (path := folder / "script.py").write_text(text)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | {"TMPDIR": str(temporary), "OWLBOUND_BACKGROUND_SETTLING": "false"}
    with subprocess.Popen(
        [sys.executable, path], env=environment, text=True, start_new_session=True, **pipes
    ) as process:
        assert process.stdout.readline() == "begun\n"
        yield process
        assert process.communicate(timeout=PATIENCE) == ("", "")
    wait_until(lambda: not processes_in(temporary))
    assert not list(temporary.iterdir())


def processes_in(folder):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            found += [process] * process.environ().get("TMPDIR", "").startswith(f"{folder}/")
    return found


def test_ctrl_c_stops_a_query_and_closing_leaves_nothing(tmp_path):
    text = f"""{OPENING}
try:
    kb.query({ENDLESS!r}, timeout=1000)
except KeyboardInterrupt:
    input()
    print(len(kb.query("SELECT * {{ ?s ?p ?o }} LIMIT 3")), flush=True)
kb.update("INSERT DATA {{ <urn:a> <urn:p> 1 }}")
below = psutil.Process().children(recursive=True)
kb.close()
print(any(each.is_running() for each in below), os.listdir(os.environ["TMPDIR"]), flush=True)"""
    with script(tmp_path, text) as process:
        assert process.stdout.readline() == "open\n"
        (host,) = psutil.Process(process.pid).children()
        (worker,) = (each for child in host.children() for each in child.children())
        idle = worker.cpu_times().user
        wait_until(lambda: worker.cpu_times().user > idle + 0.3)
        os.killpg(process.pid, signal.SIGINT)
        wait_until(lambda: not worker.is_running())
        print(file=process.stdin, flush=True)
        assert [process.stdout.readline() for _ in range(2)] == ["3\n", "False []\n"]


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_script_that_does_not_close_leaves_nothing(tmp_path, is_killed):
    with script(tmp_path, f"{OPENING}sys.stdin.read()") as process:
        assert process.stdout.readline() == "open\n"
        assert processes_in(tmp_path / "t")
        if is_killed:
            process.kill()


def test_ctrl_c_stops_a_load(tmp_path):
    os.mkfifo(slow := tmp_path / "slow.nt")
    text = f"""import owlbound
print("begun", flush=True)
try:
    owlbound.open({str(slow)!r})
except KeyboardInterrupt:
    print("stopped", flush=True)"""
    with script(tmp_path, text) as process, slow.open("w"):
        os.killpg(process.pid, signal.SIGINT)
        assert process.stdout.readline() == "stopped\n"


def test_the_death_of_its_process_is_an_error(tmp_path):
    text = f"""{OPENING}
psutil.Process().children()[0].kill()
try:
    kb.query("ASK {{}}")
except owlbound.OwlboundError as error:
    print(error, flush=True)"""
    with script(tmp_path, text) as process:
        assert process.stdout.readline() == "open\n"
        assert "its process died" in process.stdout.readline()
