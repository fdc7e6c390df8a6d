"""The installed command, run as a user runs it."""

import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests

from support.kb import PREFIXES

ROOT = Path(__file__).resolve().parents[2]
CLINIC = ROOT / "examples" / "clinic.ttl"
QUERIES = ROOT / "examples" / "queries"
COMMAND = Path(sys.executable).with_name("owlbound")
PATIENCE = 120  # seconds; only a hang takes this long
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
def server(*words, **options):
    with started("serve", *words, "--port", 0, **options) as process:
        line = process.stdout.readline()
        assert line.startswith("Listening on "), line
        yield Server(process, line.split()[-1].removesuffix("/sparql"))
