"""Cut the lines into pieces at the ends of intervals."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, pairwise
from operator import xor

from owlbound.reasoning.owl.datatypes.lines import BEFORE, Cut, Line
from owlbound.reasoning.owl.datatypes.numbers import Rational
from owlbound.reasoning.owl.datatypes.restrictions import Intervals
from owlbound.reasoning.owl.datatypes.values import Piece


class Sweep:
    def __init__(self, line: Line, restrictions: dict[int, Intervals]) -> None:
        """Each restriction comes under its bit."""
        toggles: dict[Cut, int] = defaultdict(int, {line.low: 0, line.high: 0})
        for bit, restriction in restrictions.items():
            for cut in restriction.on.get(line, ()):
                toggles[cut] ^= bit
        self._line = line
        self._cuts = sorted(toggles)
        self._signatures: list[int] = list(accumulate((toggles[cut] for cut in self._cuts), xor))

    def pieces(self) -> Iterator[Piece]:
        for (low, high), signature in zip(pairwise(self._cuts), self._signatures[:-1], strict=True):
            size = self._line.size(low, high)
            if size != 0:
                yield Piece(self._line.space, signature, size, partial(self._line.literals, low, high))

    def signature_at(self, position: Rational) -> int:
        return self._signatures[bisect_right(self._cuts, (position, BEFORE)) - 1]
