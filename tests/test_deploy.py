"""The files in deploy/, as far as they can run without a container engine or systemd."""

import os
import shlex
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from support.programs import program
from support.server import COMMAND, PATIENCE, ROOT, TOKEN, server, started

DEPLOY = ROOT / "deploy"
NAME = "kb.example.org"


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    """The systemd unit's command, with its environment."""
    lines = (DEPLOY / "owlbound.service").read_text().splitlines()
    fields = dict(line.split("=", 1) for line in lines if "=" in line)
    state = tmp_path_factory.mktemp("state")
    _, command, *words = shlex.split(fields["ExecStart"].replace("/var/lib/owlbound", str(state)))
    assert command == "serve"
    given = dict(pair.split("=") for pair in fields["Environment"].split())
    secrets = {"OWLBOUND_WRITE_TOKEN": TOKEN, "OWLBOUND_ALLOW_HOST": NAME}
    with server(*words, "--workers", 1, env=os.environ | given | secrets) as running:
        yield running


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def test_the_health_check(unit):
    def status(port):
        environment = os.environ | {"OWLBOUND_PORT": str(port)}
        return subprocess.run([sys.executable, DEPLOY / "health.py"], env=environment, capture_output=True)

    assert status(urlsplit(unit.url).port).returncode == 0
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert status(deaf.getsockname()[1]).returncode == 1


def test_systemd_accepts_the_unit(tmp_path):
    text = (DEPLOY / "owlbound.service").read_text()
    (file := tmp_path / "owlbound.service").write_text(
        text.replace("/opt/owlbound/bin/owlbound", str(COMMAND))
    )
    done = subprocess.run([program("systemd-analyze"), "verify", file], capture_output=True, text=True)
    assert (done.returncode, "owlbound" in done.stderr) == (0, False), done.stderr


def test_queries_and_updates_pass_through_nginx(unit, tmp_path):
    port, certificate = free_port(), tmp_path / "certificate.pem"
    request = f"req -x509 -newkey rsa:2048 -nodes -subj /CN={NAME} -keyout key.pem -out {certificate.name}"
    subprocess.run([program("openssl"), *request.split()], cwd=tmp_path, check=True, capture_output=True)
    site = (DEPLOY / "nginx.conf").read_text().replace("/etc/ssl/owlbound", str(tmp_path))
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("http://127.0.0.1:7878", unit.url)
    folders = " ".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders}\n{site} }}"
    )

    def curl(route, *words):
        options = (
            f"--silent --include --noproxy * --retry 8 --retry-connrefused --resolve {NAME}:{port}:127.0.0.1"
        )
        command = [
            program("curl"),
            *options.split(),
            "--cacert",
            certificate,
            f"https://{NAME}:{port}{route}",
        ]
        return subprocess.run([*command, *words], capture_output=True, text=True, timeout=PATIENCE).stdout

    with started("-p", tmp_path, "-c", "nginx.conf", "-e", "stderr", command=program("nginx")):
        update = "--data-urlencode", "update=INSERT DATA { <urn:a> <urn:p> 1 }"
        assert curl("/sparql", *update).startswith("HTTP/1.1 401")
        assert curl("/sparql", *update, "--oauth2-bearer", TOKEN).startswith("HTTP/1.1 204")
        answer = curl("/sparql", "--get", "--data-urlencode", "query=ASK { <urn:a> ?p 1 }" + " " * 10_000)
        assert "Owlbound-Guarantee: exact" in answer
        assert "true" in answer.splitlines()[-1]
        assert curl("/metrics").startswith("HTTP/1.1 404")
