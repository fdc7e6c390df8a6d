"""What a suite is told about the run."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    scratch: Path  # removed after the suite
    quick: bool
    large: bool
    universities: int | None  # of generated data, in the place of the usual
