"""The refusal of a data range."""

from owlbound.store.errors import OwlboundError


class UnsupportedRange(OwlboundError):
    """We cannot tell which values the range holds."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason
