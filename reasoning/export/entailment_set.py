"""Puts the entailment set together."""

from __future__ import annotations

from dataclasses import dataclass

from owlbound.reasoning.core.budget import Deadline, Undecided
from owlbound.reasoning.export.assertions import Assertions
from owlbound.reasoning.export.basic import BasicClasses
from owlbound.reasoning.export.terminology import Terminology
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.owl import axioms as owl
from owlbound.reasoning.pipeline.realisation import settle_all
from owlbound.reasoning.query.scope import Options, Scope
from owlbound.store.errors import OwlboundError


@dataclass(frozen=True, slots=True)
class EntailmentSet:
    axioms: list[owl.Axiom]  # each is proved
    undecided: int  # the statements that were neither proved nor refuted
    is_bounded: bool  # if not, more may be missing than the undecided ones


def entailment_set(kb: KnowledgeBase, deadline: Deadline) -> EntailmentSet:
    settle_all(kb, deadline.share(0.5))
    if kb.consistency == INCONSISTENT:
        raise OwlboundError("the data is inconsistent, so it entails every axiom; `owlbound check` says why")
    scope = Scope(kb, Options())
    basics = BasicClasses(scope.checker)
    assertions = Assertions(scope, basics, deadline.share(0.5))
    terminology = Terminology(scope, basics, deadline)
    try:
        terminology.decide()
    except Undecided as reason:
        scope.checker.note_undecided(reason)
    return EntailmentSet(
        [*terminology.axioms(), *assertions.axioms],
        terminology.undecided + assertions.undecided,
        assertions.is_bounded,
    )
