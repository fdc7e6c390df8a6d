"""Lexical forms of real and floating-point numbers. A parser gives None for a form that is not one."""

import math
import re
import struct
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

Rational = int | Fraction

_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_RATIONAL = re.compile(r"([+-]?[0-9]+)/(0*[1-9][0-9]*)")
_FLOATING = re.compile(_DECIMAL.pattern + r"(?:[eE][+-]?[0-9]+)?|[+-]?INF")


def whole(digits: str) -> int:
    # int() refuses very long text.
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


def parse_integer(text: str) -> int | None:
    return whole(text) if (text.isdigit() and text.isascii()) or _INTEGER.fullmatch(text) else None


def exact_decimal(text: str) -> Rational:
    before, _, after = text.partition(".")
    return _ratio(whole(before + after), 10 ** len(after))


def parse_decimal(text: str) -> Rational | None:
    return exact_decimal(text) if _DECIMAL.fullmatch(text) else None


def parse_rational(text: str) -> Rational | None:
    found = _RATIONAL.fullmatch(text)
    return _ratio(whole(found[1]), whole(found[2])) if found else None


def _ratio(numerator: int, denominator: int) -> Rational:
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator


def is_decimal(number: Rational) -> bool:
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def decimal_text(number: Rational) -> str:
    places = number.denominator.bit_length() - 1
    sign, digits, _ = Decimal(int(number * 10**places)).as_tuple()
    text = format(Decimal((sign, digits, -places)), "f")
    return text.rstrip("0") if places else text


@dataclass(frozen=True, slots=True)
class FloatFormat:
    """Numbers each float by its place in order: +0 is 0, -0 is -1, and -x is ~x."""

    code: str
    infinity: int

    def parse(self, text: str) -> int | None:
        if not _FLOATING.fullmatch(text):
            return None
        size = abs(float(text))
        if self.code == ">f" and 0 < size < math.inf:
            size = _rounded_to_odd(size, Decimal(text).copy_abs())
        try:
            place = int.from_bytes(struct.pack(self.code, size))
        except OverflowError:
            place = self.infinity
        return ~place if text[0] == "-" else place

    def text(self, place: int) -> str:
        if place < 0:
            return "-" + self.text(~place)
        if place == self.infinity:
            return "INF"
        return repr(struct.unpack(self.code, place.to_bytes(struct.calcsize(self.code)))[0])


def _rounded_to_odd(nearest: float, exact: Decimal) -> float:
    """Rounding to 64 bits could make a false tie for the rounding to 32. An odd last bit is no tie."""
    rounded = Decimal.from_float(nearest)
    if rounded == exact or struct.pack(">d", nearest)[-1] & 1:
        return nearest
    return math.nextafter(nearest, math.inf if exact > rounded else 0)


FLOAT_32 = FloatFormat(">f", 0xFF << 23)
FLOAT_64 = FloatFormat(">d", 0x7FF << 52)
