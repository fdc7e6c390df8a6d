"""A theory with the indexes that every kind of reasoning needs."""

from __future__ import annotations

from owlbound.reasoning.owl.chains import Chains
from owlbound.reasoning.owl.ranges import Ranges
from owlbound.reasoning.owl.roles import Roles
from owlbound.reasoning.owl.theory import Theory


class Logic:
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.roles = Roles(theory)
        self.chains = Chains(self.roles)
        self.ranges = Ranges(theory, self.roles)

    @classmethod
    def unfolding(cls, theory: Theory) -> Logic:
        """For a theory that is fresh from the normaliser."""
        logic = cls(theory)
        logic.chains.unfold(theory)
        return logic
