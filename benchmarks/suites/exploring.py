"""The page's tree and its search by label, on a large terminology."""

import re
import time
from collections.abc import Callable
from statistics import median

from generators.terminology import NAMESPACE, Terminology
from harness.cases import WrongAnswer
from harness.options import Options
from harness.report import Report
from harness.server import Server, serving

_LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
_REPEATS = 5
# What is typed, and the beginning of the name that must come first.
_SEARCHES = {
    "site 123": "Site123>",
    "Nummer 77 agent": "Agent77>",
    "finding": "Finding",
    "f": "Finding",
    "number": "",
}


def run(report: Report, options: Options) -> None:
    size, file = 2000 if options.quick else 50_000, options.scratch / "terminology.ttl"
    Terminology(size, unions=True).write(file)
    names = re.findall(r"^:([A-Za-z]+)(\d+) a owl:Class", file.read_text(), re.MULTILINE)
    with file.open("a") as out:
        out.writelines(
            f':{a}{n} {_LABEL} "{a.lower()} number {n}"@en , "{a} Nummer {n}"@de .\n' for a, n in names
        )
    with serving([file]) as server:
        server.until_indexed()
        levels = [
            _timed(f"tree: {f'below {name}' if name else 'the roots'}", _level(server, name))
            for name in ("", "Finding0", "Finding7", "Site30")
        ]
        searches = [_timed(f"search: {text}", _search(server, text)) for text in _SEARCHES]
    report.table(
        f"{size:,} classes with unions, each with two labels, on a new server. Seconds over HTTP.",
        ("request", "listed", "first time", f"median of {_REPEATS} more"),
        levels + searches,
    )
    for what, rows in (("level of the tree", levels), ("search", searches)):
        report.target(
            f"the slowest {what}, first times included", max(max(row[2:]) for row in rows), 0.3, "s"
        )


def _timed(name: str, ask: Callable[[], int]) -> tuple[str, int, float, float]:
    times = []
    for _ in range(1 + _REPEATS):
        started = time.perf_counter()
        listed = ask()
        times.append(time.perf_counter() - started)
    return name, listed, times[0], median(times[1:])


def _level(server: Server, name: str) -> Callable[[], int]:
    def ask() -> int:
        found = server.json("/page/tree", kind="class", parent=name and f"<{NAMESPACE}{name}>")
        if not found["nodes"] or found.get("has_undecided"):
            raise WrongAnswer(f"the tree is empty or undecided below {name!r}")
        return len(found["nodes"])

    return ask


def _search(server: Server, text: str) -> Callable[[], int]:
    def ask() -> int:
        found = server.json("/page/find", text=text)["found"]
        if not (found and found[0]["iri"].startswith(f"<{NAMESPACE}{_SEARCHES[text]}")):
            raise WrongAnswer(f"the search for {text!r} begins with {found[:1]}")
        return len(found)

    return ask
