"""SPARQL with OWL 2 reasoning: the certain answers, and whether they are all of them.

The names of ``__all__`` are the whole public API; docs/python.md describes them.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__all__ = [
    "KnowledgeBase",
    "NotExactWarning",
    "OwlboundError",
    "Reason",
    "Refused",
    "Result",
    "SyntaxProblem",
    "TimedOut",
    "connect",
    "open",
]

if _TYPE_CHECKING:
    from owlbound.endpoint.answering.request import Reason, Refused, TimedOut
    from owlbound.endpoint.api.knowledge_base import KnowledgeBase, connect, open
    from owlbound.endpoint.api.result import NotExactWarning, Result
    from owlbound.store.errors import OwlboundError, SyntaxProblem
else:
    _MODULES = {
        "endpoint.answering.request": ("Reason", "Refused", "TimedOut"),
        "endpoint.api.knowledge_base": ("KnowledgeBase", "connect", "open"),
        "endpoint.api.result": ("NotExactWarning", "Result"),
        "store.errors": ("OwlboundError", "SyntaxProblem"),
    }

    def __getattr__(name: str) -> object:
        """Imports on first use, since every command and worker runs this file, and none needs rdflib."""
        for module, names in _MODULES.items():
            if name in names:
                return getattr(_import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
