"""Settings of the interpreter, for processes that are Owlbound's own."""

import gc

_ALLOCATIONS_PER_COLLECTION = 50_000


def collect_garbage_rarely() -> None:
    """Imports and reasoning make many objects that last, and the default of 700 scans them over and over."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
