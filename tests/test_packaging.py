"""A built wheel does the main job away from the checkout."""

import hashlib
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from owlbound.endpoint.page.ace import ACE_FILES, ace_folder
from support.examples import run_examples, run_notebook
from support.server import CLINIC, QUERIES, ROOT, server

LAYERS = ("endpoint", "reasoning", "store")


def run(*words):
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_wheel_is_whole_and_serves_and_runs_the_examples(tmp_path):
    source, environment = tmp_path / "source", tmp_path / "venv"
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, source / layer, ignore=shutil.ignore_patterns("__pycache__"))
    files = {f"owlbound/{path.relative_to(source)}" for path in source.rglob("*") if path.is_file()}
    shutil.copytree(ROOT / "api", source / "api", ignore=shutil.ignore_patterns("__pycache__"))
    files |= {"owlbound/__init__.py", "owlbound/py.typed"}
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

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    run_examples(ROOT / "docs" / "python.md", python, tmp_path)
    run_notebook(python, tmp_path / "examples")


def test_the_editor_is_the_one_that_ace_published():
    """The digests are those of the npm package ace-builds 1.44.0."""
    found = {name: hashlib.sha256((ace_folder() / name).read_bytes()).hexdigest() for name in ACE_FILES}
    assert found == {
        "css/ace.css": "2272e3f6e5efac0fed1e2d4815fe2c3223fd6cda22aab6cd397fe6881f49ec13",
        "src/ace.js": "eae164588f4d6940fdbe55f380648c0cd2f87a848c676a60ab1aa5717a9132c1",
        "src/ext-language_tools.js": "431fc3afac0e00ad6ba177161c49c32ff5bd15c2fec794baf73c52a9c290ef80",
        "src/mode-sparql.js": "62cc7abfa9608b7d3b1d3ac9fea5e8f8533904e2e318b663617cdb4c40120c01",
    }


def test_an_installation_has_no_django():
    seen, waiting = set(), ["owlbound"]
    while waiting:
        needed = map(Requirement, metadata.requires(waiting.pop()) or ())
        names = {
            each.name.lower() for each in needed if not each.marker or each.marker.evaluate({"extra": ""})
        }
        waiting += names - seen
        seen |= names
    assert "werkzeug" in seen and "django" not in seen and "pandas" not in seen
