"""The installed command, run as a user runs it."""

import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
import requests
from werkzeug import Response

from support.kb import PREFIXES

ROOT = Path(__file__).resolve().parents[2]
CLINIC = ROOT / "examples" / "clinic.ttl"
QUERIES = ROOT / "examples" / "queries"
COMMAND = Path(sys.executable).with_name("owlbound")
PATIENCE = 120  # seconds; only a hang takes this long
ENDLESS = """SELECT (SUM(STRLEN(CONCAT(STR(?a), STR(?d), STR(?g), STR(?j), STR(?m)))) AS ?n)
             { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p }"""
TOKEN = "open-sesame"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
FRIEND = "https://friend.example"


def owlbound(*words, status=0, **options):
    done = subprocess.run(
        [COMMAND, *map(str, words)], capture_output=True, text=True, timeout=PATIENCE, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def trig(path, text):
    path.write_text(f"{PREFIXES}\n{text}\n")
    return path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def wait_until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def workers_of(running):
    return [worker for child in psutil.Process(running.process.pid).children() for worker in child.children()]


@contextmanager
def holding(mock):
    """An address that answers once the block is left, and an event for its being asked."""
    asked, released = threading.Event(), threading.Event()

    def respond(request):
        asked.set()
        released.wait(PATIENCE)
        return Response("<urn:a> <urn:p> <urn:b> .", content_type="text/turtle")

    try:
        yield mock.route("/held", respond), asked
    finally:
        released.set()


@dataclass
class Server:
    process: subprocess.Popen
    url: str

    def request(self, method, route, **options):
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, self.url + route, timeout=PATIENCE, **options)

    def get(self, route, accept="*/*", **parameters):
        return self.request("GET", route, params=parameters, headers={"Accept": accept})

    def update(self, text, **parameters):
        return self.request("POST", "/sparql", data={"update": PREFIXES + text, **parameters}, headers=BEARER)

    def ask(self, pattern):
        response = self.get("/sparql", query=f"{PREFIXES} ASK {{ {pattern} }}")
        assert response.ok, response.text
        return response.json()["boolean"]


@contextmanager
def started(*words, command=COMMAND, **options):
    with subprocess.Popen(
        [command, *map(str, words)], stdout=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(PATIENCE)


@contextmanager
def server(*words, settles=False, **options):
    """Unless it ``settles``, the gap and the server's processes change only by the test's requests."""
    quiet = () if settles else ("--no-background-settling",)
    with started("serve", *quiet, *words, "--port", 0, **options) as process:
        line = process.stdout.readline()
        assert line.startswith("Listening on "), line
        yield Server(process, line.split()[-1].removesuffix("/sparql"))
