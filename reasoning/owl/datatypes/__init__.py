"""The OWL 2 datatype map: what literals denote, and which values data ranges hold."""

from owlbound.reasoning.owl.datatypes.errors import UnsupportedRange
from owlbound.reasoning.owl.datatypes.literals import value_of
from owlbound.reasoning.owl.datatypes.membership import contains
from owlbound.reasoning.owl.datatypes.partition import Partition, Region, regions, size_of
from owlbound.reasoning.owl.datatypes.restrictions import check_range
from owlbound.reasoning.owl.datatypes.values import Value

__all__ = [
    "Partition",
    "Region",
    "UnsupportedRange",
    "Value",
    "check_range",
    "contains",
    "regions",
    "size_of",
    "value_of",
]
