"""The reasoners that compute the OWL 2 RL closure alone."""

import json
import sys
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from harness.cases import Query
from harness.process_tree import ProcessTree, Usage

_SCRIPT = Path(__file__).resolve().parents[1] / "peers" / "rl_closure.py"


@dataclass(frozen=True)
class Closure:
    label: str
    loaded: Usage
    reasoned: Usage


def closure_by(name: str, file: Path, concept: str, members: Query) -> Closure | None:
    """None if the peer is not installed."""
    try:
        label = f"{name} {version(name)}"
    except PackageNotFoundError:
        return None
    with ProcessTree([sys.executable, _SCRIPT, name, file, concept]) as tree:
        steps = []
        for _ in ("loaded", "reasoned"):
            tree.read_line()
            steps.append(tree.usage())
            tree.resume()
        members.check(label, json.loads(tree.read_line()))
    return Closure(label, *steps)
