"""The inferred hierarchy: direct superclasses, superproperties and types, and equivalences."""

from __future__ import annotations

from dataclasses import dataclass

from owlbound.reasoning.checker.consistency import check_consistency
from owlbound.reasoning.core import ids
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.core.vocabulary import OWL, RDFS
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.query.hierarchies import Hierarchy, Memberships, reduced, satisfiable, strict
from owlbound.reasoning.query.scope import Options, Scope
from owlbound.store.database import one_of, union_all
from owlbound.store.errors import OwlboundError


@dataclass(frozen=True, slots=True)
class InferredHierarchy:
    """Each triple is proved. Unless all is decided and bounded, a link may be missing, or not be direct."""

    triples: str  # a SELECT of p, s and o
    undecided: dict[str, int]  # for each kind of statement that has some
    unbounded: list[str]  # the kinds of which more may be missing than the undecided ones


def inferred_hierarchy(kb: KnowledgeBase, deadline: Deadline) -> InferredHierarchy:
    scope, db = Scope(kb, Options()), kb.db
    check_consistency(scope.checker, deadline.share(0.5), is_last_try=True)
    if kb.consistency == INCONSISTENT:
        raise OwlboundError("the data is inconsistent, so it has no hierarchy; `owlbound check` says why")
    kinds = {
        "subclass": Hierarchy(scope, RDFS.subClassOf),
        "type": Memberships(scope),
        "subproperty": Hierarchy(scope, RDFS.subPropertyOf),
    }
    waiting = [pairs for pairs in kinds.values() if pairs.is_open]
    # Each gets a share of the time, and those that ran out of it share what the others left.
    for _ in range(2):
        shares = ((pairs, deadline.share(1 / (len(waiting) - place))) for place, pairs in enumerate(waiting))
        waiting = [pairs for pairs, share in shares if pairs.runs_out(share)]
    undecided = {kind: db.count(pairs.gap()) for kind, pairs in kinds.items() if pairs.is_open}
    classes, types, properties = (db.keep(pairs.sides().lower)[0] for pairs in kinds.values())
    below, narrower = (db.keep(strict(pairs, pairs))[0] for pairs in (classes, properties))
    empty_classes = f"""SELECT s FROM ({classes}) WHERE o = {ids.NOTHING} UNION
                SELECT id FROM class WHERE {one_of("id", kb.summary.unsatisfiable - {ids.NOTHING})}"""
    on_objects, on_data = map(scope.name, (OWL.bottomObjectProperty, OWL.bottomDataProperty))
    empty_properties = f"""SELECT s, CASE WHEN on_objects = 1 THEN {on_objects} ELSE {on_data} END AS o
                 FROM ({properties}) e JOIN property ON id = s
                 WHERE e.o = {ids.NOTHING} AND s NOT IN ({on_objects}, {on_data})"""
    statements = (
        (ids.SUBCLASS, satisfiable(reduced(below, below, below), classes)),
        (ids.EQUIVALENT_CLASS, satisfiable(f"({classes}) EXCEPT ({below})", classes)),
        (ids.EQUIVALENT_CLASS, f"SELECT s, {ids.NOTHING} AS o FROM ({empty_classes})"),
        (ids.SUBPROPERTY, satisfiable(reduced(narrower, narrower, narrower), properties)),
        (ids.EQUIVALENT_PROPERTY, satisfiable(f"({properties}) EXCEPT ({narrower})", properties)),
        (ids.EQUIVALENT_PROPERTY, empty_properties),
        (ids.TYPE, reduced(types, types, below)),
    )
    return InferredHierarchy(
        union_all(f"SELECT {p} AS p, s, o FROM ({pairs})" for p, pairs in statements),
        {kind: number for kind, number in undecided.items() if number},
        [kind for kind, pairs in kinds.items() if not pairs.is_complete],
    )
