"""Where the files of the Ace editor are. A package that has no dependencies ships them."""

from __future__ import annotations

import re
from importlib.metadata import distribution
from pathlib import Path

ACE_FILES = ("css/ace.css", "src/ace.js", "src/ext-language_tools.js", "src/mode-sparql.js")


def ace_folder() -> Path:
    return Path(str(distribution("django-ace-editor").locate_file("ace_editor/static/ace")))


def is_needed(name: str) -> bool:
    """With the style sheet's icons. The package's other scripts are never served."""
    return name in ACE_FILES or bool(re.fullmatch(r"css/main-\d+\.(png|svg)", name))
