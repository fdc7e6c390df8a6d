"""Measures a command that ends by itself."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from harness.process_tree import ProcessTree, Usage

_WRAPPER = Path(__file__).resolve().parents[1] / "peers" / "to_completion.py"


def run_to_end(command: Sequence[object]) -> tuple[Usage, str]:
    """With all that it printed."""
    with ProcessTree([sys.executable, _WRAPPER, *command]) as tree:
        status, printed = json.loads(tree.read_line())
        usage = tree.usage()
    if status:
        raise RuntimeError(f"{command[0]} ended with status {status}:\n{printed}")
    return usage, printed
