"""The intersection of all repairs (IAR; Bienvenu and Ortiz, section 8.4), as a version of its own."""

from __future__ import annotations

from collections.abc import Collection

from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.explain.reasons import asserted_facts
from owlbound.reasoning.explain.subsets import Item, axioms_among, facts_among
from owlbound.reasoning.kb.knowledge_base import KnowledgeBase
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.owl.reserved import EXPRESSION_PARTS, LIST_PARTS
from owlbound.reasoning.pipeline.load import ensure_index, open_knowledge, settings_of, write_version
from owlbound.reasoning.pipeline.settling import consistency_of, decide_consistency
from owlbound.reasoning.repair.conflicts import ConflictFinder
from owlbound.store.disk.version import Version
from owlbound.store.load.imports import Imports
from owlbound.store.working_database import working_database

_NOTE = "repair"  # whether all conflicts were found


def is_repair(version: Version) -> bool:
    return version.has_note(_NOTE)


def is_partial_repair(version: Version) -> bool:
    """Whether facts were withheld that may be in no conflict."""
    return is_repair(version) and not version.note(_NOTE)


def write_repair(version: Version, target: Version, conflict_seconds: float, check_seconds: float) -> None:
    """The target is an empty folder, and stays so unless the version is inconsistent."""
    decide_consistency(version, check_seconds)
    if consistency_of(version) != INCONSISTENT:
        return
    settings = settings_of(version)
    with working_database() as db, db.scratch():
        kb = open_knowledge(version, db)
        conflicts = ConflictFinder(kb, settings.separate_graphs).find(Deadline(conflict_seconds))
        withheld = _triples(kb, conflicts.doubtful.union(*conflicts.found), settings.separate_graphs)
    with working_database() as db:
        terms = version.copy_asserted(db)
        db.put("withheld", "p s o", withheld)
        db.replace("quad", "SELECT * FROM quad ANTI JOIN withheld USING (p, s, o)")
        write_version(target, terms, settings, version.about["prefixes"], Imports.of(version.about))
    target.write_note(_NOTE, conflicts.are_all)
    decide_consistency(target, check_seconds)
    ensure_index(target)


def _triples(kb: KnowledgeBase, items: Collection[Item], separate_graphs: bool) -> list[tuple[int, ...]]:
    """An assertion's class expression stays, as other axioms may share it."""
    listed = kb.db.constant("p s o", facts_among(items))
    facts = (
        f"SELECT p, s, spelt FROM ({asserted_facts(separate_graphs)}) SEMI JOIN ({listed}) USING (p, s, o)"
    )
    stated = [
        triple
        for axiom in axioms_among(items)
        for triple in (*kb.ontology.axioms[axiom], *kb.ontology.restated.get(axiom, ()))
    ]
    building = EXPRESSION_PARTS | LIST_PARTS | {OWL.inverseOf}
    structure = {s for s, p, _ in stated if p in building}
    own = [triple for triple in stated if triple[0] not in structure]
    numbers = kb.terms.numbers(text for triple in own for text in triple)
    return kb.db.rows(facts) + [(numbers[p], numbers[s], numbers[o]) for s, p, o in own]
