"""The header ``Owlbound-Reasons``: a JSON array in ASCII."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict

from owlbound.endpoint.answering.request import Reason

REASONS_HEADER = "Owlbound-Reasons"
_MOST_BYTES = 2500  # nginx has 4 kB for all headers
_CUT_TO = 90  # characters, each of which may take twelve bytes


def write_reasons(reasons: Sequence[Reason]) -> str:
    """As many as fit."""
    for count in range(len(reasons), 0, -1):
        if len(text := json.dumps(list(map(asdict, reasons[:count])))) <= _MOST_BYTES:
            return text
    return json.dumps([{name: text[:_CUT_TO] for name, text in asdict(reasons[0]).items()}])


def read_reasons(header: str) -> tuple[Reason, ...]:
    """Raises ValueError, KeyError or TypeError."""
    return tuple(Reason(each["cause"], each["message"], each["remedy"]) for each in json.loads(header))
