"""Runs the Python examples of the docs, and the notebook."""

import re
import subprocess

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from support.server import CLINIC, PATIENCE, server

ADDRESS = "http://127.0.0.1:7878"


def run_examples(page, python, folder):
    """As one script with no main guard. It must print the page's ``text`` blocks."""
    found = re.findall(r"^```(python|text)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    code, shown = ("".join(text for kind, text in found if kind == wanted) for wanted in ("python", "text"))
    assert code and shown
    if ADDRESS not in code:
        assert _printed(code, python, folder) == shown
        return
    with server(CLINIC, "--workers", 1) as running:
        assert _printed(code.replace(ADDRESS, running.url), python, folder) == shown


def _printed(code, python, folder):
    done = subprocess.run(
        [python, "-W", "error::ResourceWarning", "-"],
        input=code,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def run_notebook(python, folder):
    """In a real kernel. Its results must be the saved ones."""
    saved, notebook = (nbformat.read(folder / "clinic.ipynb", 4) for _ in range(2))
    kernels = AsyncKernelManager()
    kernels.kernel_spec.argv[0] = str(python)
    client = NotebookClient(notebook, kernels, timeout=PATIENCE, resources={"metadata": {"path": folder}})
    client.execute(cleanup_kc=True)
    assert _shown(notebook) == _shown(saved)
    assert any("<table>" in output.get("data", {}).get("text/html", "") for output in _outputs(notebook))


def _outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def _shown(notebook):
    return "".join(each.get("text") or each["data"]["text/plain"] for each in _outputs(notebook))
