"""Whether a value is in a data range."""

from functools import lru_cache

from owlbound.reasoning.owl.axioms import DataAnd, DataNot, DataOneOf, DataOr, DataRange, Datatype
from owlbound.reasoning.owl.datatypes.partition import regions
from owlbound.reasoning.owl.datatypes.restrictions import EVERYTHING, members_of, restriction_of
from owlbound.reasoning.owl.datatypes.values import Value


def contains(range: DataRange, value: Value) -> bool | None:
    """None if the value is not known, unless the range is shown to hold every value or none."""
    return _holds(range, value) if value.known else _holds_any_value(range)


def _holds(range: DataRange, value: Value) -> bool:
    match range:
        case Datatype():
            return range == EVERYTHING or restriction_of(range).holds(value)
        case DataOneOf():
            return value in members_of(range)
        case DataNot(operand):
            return not _holds(operand, value)
        case DataAnd(operands):
            return all(_holds(operand, value) for operand in operands)
        case DataOr(operands):
            return any(_holds(operand, value) for operand in operands)


@lru_cache(maxsize=4096)
def _holds_any_value(range: DataRange) -> bool | None:
    cells = regions([range]).cells
    return bool(cells[0].inside) if len(cells) == 1 else None
