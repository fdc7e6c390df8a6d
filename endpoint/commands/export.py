"""``owlbound export``"""

from __future__ import annotations

import logging
import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

import pyoxigraph
from pyoxigraph import RdfFormat

from owlbound.endpoint.answering.results import GRAPH_FORMATS
from owlbound.endpoint.commands.opening import opened_version
from owlbound.reasoning import whole
from owlbound.reasoning.bounds.zhou_ontology import upper_ontology
from owlbound.reasoning.budget import Deadline
from owlbound.reasoning.building import open_knowledge, working_database
from owlbound.reasoning.entailment_set.approximating import entailment_set
from owlbound.reasoning.knowledge import KnowledgeBase
from owlbound.reasoning.owl.axioms import Axiom
from owlbound.reasoning.owl.writer import write_axioms
from owlbound.reasoning.summary import CONSISTENT, INCONSISTENT
from owlbound.store.errors import OwlboundError
from owlbound.store.index import write_lines
from owlbound.store.ingest import DEFAULT_GRAPH

log = logging.getLogger(__name__)


def run(arguments: Namespace) -> int:
    syntax = RdfFormat.from_media_type(GRAPH_FORMATS[arguments.format or "nquads"])
    assert syntax is not None
    with (
        opened_version(arguments, keep_files=False) as version,
        working_database() as db,
        tempfile.TemporaryDirectory(prefix="owlbound-") as folder,
    ):
        kb = open_knowledge(version, db)
        if arguments.what != "asserted":
            _warn_of_limits(kb, arguments.what)
        elif not syntax.supports_datasets and db.exists(f"SELECT 1 FROM quad WHERE g <> {DEFAULT_GRAPH}"):
            raise OwlboundError(
                f"the data has named graphs, which {syntax.name} cannot hold: use nquads, trig or jsonld"
            )
        lines = Path(folder, "export.nq")
        _write_quads(kb, arguments.what, lines, Deadline(arguments.reasoning_timeout))
        with arguments.output.open("wb") if arguments.output else nullcontext(sys.stdout.buffer) as out:
            _convert(lines, out, syntax, version.about["prefixes"])
    return 0


def _warn_of_limits(kb: KnowledgeBase, what: str) -> None:
    if kb.consistency == INCONSISTENT and what != "dl-lite":
        log.warning("the data is inconsistent, so this export bounds nothing; `owlbound check` says why")
    if kb.summary.not_understood:
        log.warning(
            "some axioms were not understood, and what follows from them is missing; see `owlbound check`"
        )


def _entailed_in_dl_lite(kb: KnowledgeBase, deadline: Deadline) -> Iterable[Axiom]:
    found = entailment_set(kb, deadline)
    if found.undecided:
        advice = "a longer --reasoning-timeout may decide them"
        log.warning("statements left out as undecided: %s; %s", f"{found.undecided:,}", advice)
    if not found.is_bounded:
        log.warning("no upper bound is known for some statements, so entailed ones may be missing uncounted")
    if kb.consistency != CONSISTENT:
        log.warning("the data is not known to be consistent; if it is not, it entails every axiom")
    return found.axioms


def _write_quads(kb: KnowledgeBase, what: str, path: Path, deadline: Deadline) -> None:
    if what in ("upper-ontology", "dl-lite"):
        axioms = _entailed_in_dl_lite(kb, deadline) if what == "dl-lite" else upper_ontology(kb)
        triples = write_axioms(axioms, kb.ontology.data_properties)
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{s} {p} {o} .\n" for s, p, o in triples)
        return
    if what == "asserted":
        quads = whole.asserted_quads()
    else:
        quads = whole.as_text((whole.lower_graph if what == "lower" else whole.upper_graph)(kb.summary))
    write_lines(kb.db, f"SELECT concat_ws(' ', s, p, o, g, '.') FROM ({quads})", path)


def _convert(lines: Path, out: BinaryIO, syntax: RdfFormat, prefixes: Mapping[str, str]) -> None:
    if syntax in (RdfFormat.N_QUADS, RdfFormat.N_TRIPLES):
        with lines.open("rb") as file:
            shutil.copyfileobj(file, out)
    else:
        quads = pyoxigraph.parse(path=lines, format=RdfFormat.N_QUADS, lenient=True)
        pyoxigraph.serialize(quads, out, syntax, prefixes=dict(prefixes))
