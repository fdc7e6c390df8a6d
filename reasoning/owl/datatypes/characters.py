"""Sets of characters, as sorted and disjoint half-open ranges of code points."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import groupby

Characters = tuple[tuple[int, int], ...]

_END = 0x110000
XML_CHARACTERS: Characters = ((1, 0xD800), (0xE000, 0xFFFE), (0x10000, _END))  # those of XML 1.1
OCTETS: Characters = ((0, 256),)


def union(ranges: Iterable[tuple[int, int]]) -> Characters:
    merged: list[tuple[int, int]] = []
    for start, stop in sorted(ranges):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], stop))
        else:
            merged.append((start, stop))
    return tuple(merged)


def complement(characters: Characters) -> Characters:
    edges = [0, *(edge for span in characters for edge in span), _END]
    return tuple((start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop)


def spans(*pairs: str) -> Characters:
    """``spans("az", "_")`` is the small letters and the underscore."""
    return union((ord(pair[0]), ord(pair[-1]) + 1) for pair in pairs)


NAME_START = spans(
    *(":", "_", "AZ", "az", "\xc0\xd6", "\xd8\xf6", "\xf8\u02ff", "\u0370\u037d", "\u037f\u1fff"),
    *("\u200c\u200d", "\u2070\u218f", "\u2c00\u2fef", "\u3001\ud7ff", "\uf900\ufdcf", "\ufdf0\ufffd"),
    "\U00010000\U000effff",
)
NAME = union(NAME_START + spans("-", ".", "09", "\xb7", "\u0300\u036f", "\u203f\u2040"))
BLOCKS = {
    "IsBasicLatin": spans("\x00\x7f"),
    "IsLatin-1Supplement": spans("\x80\xff"),
    "IsLatinExtended-A": spans("\u0100\u017f"),
    "IsLatinExtended-B": spans("\u0180\u024f"),
    "IsGreek": spans("\u0370\u03ff"),
    "IsCyrillic": spans("\u0400\u04ff"),
    "IsHebrew": spans("\u0590\u05ff"),
    "IsArabic": spans("\u0600\u06ff"),
    "IsHiragana": spans("\u3040\u309f"),
    "IsKatakana": spans("\u30a0\u30ff"),
    "IsCJKUnifiedIdeographs": spans("\u4e00\u9fff"),
}


@cache
def category(*names: str) -> Characters:
    """Those in any of the Unicode categories, such as L or Nd."""
    return union(span for name, span in _category_runs() if name in names or name[0] in names)


@cache
def _category_runs() -> list[tuple[str, tuple[int, int]]]:
    runs, start = [], 0
    for name, members in groupby(map(unicodedata.category, map(chr, range(_END)))):
        stop = start + len(list(members))
        runs.append((name, (start, stop)))
        start = stop
    return runs
