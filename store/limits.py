"""How far a small input may swell while it is read."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Limits:
    """Both are in bytes, and hold for each file or request."""

    decompressed_bytes: int = 64 << 30
    entity_bytes: int = 1 << 30


DEFAULT_LIMITS = Limits()
