"""The picture of Owlbound beside its peers."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

_OURS, _THEIRS = "#2a54a8", "#b9bec7"


def draw(path: Path, loads: Mapping[str, float], queries: Mapping[str, tuple[float, float]]) -> None:
    """``loads`` is in seconds. ``queries`` has Owlbound's and Oxigraph's milliseconds."""
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    bars = left.barh(
        list(loads), list(loads.values()), color=[_OURS if "Owlbound" in name else _THEIRS for name in loads]
    )
    left.bar_label(bars, fmt=" %.1f")
    left.invert_yaxis()
    left.margins(x=0.12)
    left.set(title="From files", xlabel="seconds")
    for side, (name, colour) in enumerate(
        (("Owlbound", _OURS), ("Oxigraph, given the lower bound", _THEIRS))
    ):
        places = [place + 0.4 * side - 0.2 for place in range(len(queries))]
        right.bar(places, [pair[side] for pair in queries.values()], 0.4, color=colour, label=name, log=True)
    right.set_xticks(range(len(queries)), [name.lstrip("q0") for name in queries])
    right.set(title="Queries over HTTP", xlabel="query", ylabel="milliseconds")
    right.legend(frameon=False, loc="upper left")
    right.set_ylim(top=6 * max(map(max, queries.values()), default=1))  # room for the legend
    right.set_visible(bool(queries))
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=90)
