"""Runs the commands and queries in the docs, and checks their links, paths and coverage."""

import gzip
import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack

import pytest

from owlbound import __all__ as PUBLIC_NAMES
from owlbound.endpoint.commands.arguments import COMMANDS
from owlbound.endpoint.settings import SETTINGS
from support.examples import run_examples
from support.kb import endpoint
from support.programs import program
from support.server import CLINIC, COMMAND, PATIENCE, ROOT, owlbound, server

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install, test or measure the project, or need root, a container engine or a cluster.
NOT_RUN = (
    "make",
    ".venv/",
    "OWLBOUND_SEEDS=",
    "python",
    "pip",
    "docker",
    "export",
    "(umask",
    "cp deploy/",
    "owlbound materialise --engine spark",
)
RUN_ELSEWHERE = {"clients.md"}  # by tests/clients
SOURCE_FOLDERS = (
    "api",
    "endpoint",
    "reasoning",
    "store",
    "tests",
    "benchmarks",
    "deploy",
    "examples",
    "docs",
    ".ci",
)
FROM_ROOT = rf"(?:{'|'.join(map(re.escape, SOURCE_FOLDERS))})/[\w./-]*"
# A path may also leave out its first folders, if it is that of a Python file or of a folder in backticks.
SOURCE_PATH = re.compile(rf"(?<![\w./-])(?:{FROM_ROOT}|\w[\w/]*\.py\b|(?<=`)[a-z_][a-z_/]*/(?=`))")
NOT_SOURCE = {"tables/", "notes/"}  # in a materialised folder
TEXT = "\n".join(page.read_text() for page in PAGES)


def blocks(text, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.fixture
def shell(tmp_path):
    """Runs a line in a folder that has the files which the docs name. A server lasts until the next one."""
    program("curl")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "ontology.owl").write_text(CLINIC.read_text())
    (tmp_path / "data.nt.gz").write_bytes(gzip.compress(b"<urn:a> <urn:p> <urn:b> .\n"))
    owlbound("load", "--store", tmp_path / "kb", CLINIC)
    path = os.pathsep.join([str(COMMAND.parent), os.environ["PATH"]])
    with ExitStack() as serving:
        address = "no server"

        def run(line):
            nonlocal address
            line = line.replace("make serve", "owlbound serve examples/clinic.ttl")
            if line.startswith("owlbound serve"):
                serving.close()
                address = serving.enter_context(
                    server(*shlex.split(line, comments=True)[2:], cwd=tmp_path)
                ).url
                return ""
            if line.startswith(NOT_RUN):
                return ""
            line = re.sub(r"(http://)?(localhost|127\.0\.0\.1):7878", address, line)
            done = subprocess.run(
                line.replace("curl ", "curl --fail-with-body --noproxy '*' "),
                shell=True,
                cwd=tmp_path,
                env=os.environ | {"PATH": path},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                timeout=PATIENCE,
            )
            assert done.returncode == 0, f"{line}\n{done.stdout}"
            return done.stdout

        yield run


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page.name not in RUN_ELSEWHERE
        and re.search(r"^(\$ )?(owlbound|curl) ", page.read_text(), re.MULTILINE)
    ],
    ids=lambda page: page.name,
)
def test_commands_work_and_print_what_is_shown(page, shell):
    for block in blocks(page.read_text().replace("\\\n", ""), "sh|console"):
        first, *shown = block.splitlines()
        if first.startswith("$ "):
            assert sorted(shell(first[2:]).splitlines()) == sorted(shown)
        else:
            for line in block.splitlines():
                shell(line)


def test_the_readme_s_python_prints_what_is_shown():
    """tests/test_packaging.py runs docs/python.md and the notebook, from a wheel."""
    run_examples(ROOT / "README.md", sys.executable, ROOT)


def test_queries_have_exact_answers_on_the_example():
    with endpoint(CLINIC) as known:
        for query in blocks(TEXT, "sparql"):
            assert known.exactly(query), query


def test_every_command_and_setting_is_described():
    wanted = [f"owlbound {command}" for command in COMMANDS] + [setting.flag for setting in SETTINGS]
    wanted += [f"owlbound.{name}" for name in PUBLIC_NAMES]
    assert [name for name in wanted if name not in TEXT] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.fixture(scope="module")
def source_paths():
    """Each file and folder, from the root, with a slash at both ends."""
    found = []
    for top in SOURCE_FOLDERS:
        for folder, below, files in os.walk(ROOT / top):
            below[:] = set(below) - {"node_modules", "__pycache__"}
            # A folder that was moved may leave its caches behind.
            if files or below:
                found += [f"/{os.path.relpath(os.path.join(folder, name), ROOT)}/" for name in (".", *files)]
    return found


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_source_paths_exist(page, source_paths):
    def exists(name):
        wanted = f"/{name.rstrip('./')}/"
        if re.match(FROM_ROOT, name):
            return wanted in source_paths
        return any(path.endswith(wanted) for path in source_paths)

    named = set(SOURCE_PATH.findall(page.read_text())) - NOT_SOURCE
    assert sorted(name for name in named if not exists(name)) == []
