"""A built wheel does the main job away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

from support.server import CLINIC, QUERIES, ROOT, server

LAYERS = ("endpoint", "reasoning", "store")


def run(*words):
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_wheel_is_whole_and_serves(tmp_path):
    source, environment = tmp_path / "source", tmp_path / "venv"
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, source / layer, ignore=shutil.ignore_patterns("__pycache__"))
    files = {f"owlbound/{path.relative_to(source)}" for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert files <= set(archive.namelist())

    venv.create(environment, symlinks=True)
    python = environment / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel)
    # This shares the dependencies. It does not run the .pth files there, which lead to the checkout.
    (packages,) = environment.glob("lib/*/site-packages")
    Path(packages, "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    with server(CLINIC, command=environment / "bin" / "owlbound", cwd=tmp_path) as running:
        response = running.get("/sparql", query=(QUERIES / "unnamed.rq").read_text())
    assert "bruno" in response.text
    assert response.headers["Owlbound-Guarantee"] in ("exact", "sound")
