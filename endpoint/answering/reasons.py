"""Why an answer is not exact, and what would help. Nothing here bears on the guarantee itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from owlbound.endpoint.answering.request import Reason
from owlbound.endpoint.shortening import shortener
from owlbound.reasoning.core.budget import TIME_RAN_OUT, UNDECIDED_BECAUSE
from owlbound.reasoning.core.property_paths import steps_of
from owlbound.reasoning.core.vocabulary import OWL
from owlbound.reasoning.kb.summary import CHECKING, INCONSISTENT, Summary, UnreadFinding
from owlbound.reasoning.query.culprits import culprits
from owlbound.reasoning.query.pattern import BgpEvaluation
from owlbound.store.load.imports import IMPORT_ADVICE
from owlbound.store.nquads import split_line

_MOST_REASONS, _LONGEST_TEXT = 5, 500
_SEE_DOCS = 'See "What stays undecided" in the documentation, and ask in another way.'

TIME = Reason(
    "time",
    "The time ran out before every possible row was decided.",
    "Allow a longer timeout, or narrow the query. Decided facts are kept, so asking again can help.",
)
NO_MODEL_YET = Reason(
    "time",
    "No model of the data has been found yet, so there is no upper bound on the rows.",
    "Ask again when consistency has been checked, or allow a longer timeout.",
)
WITHHELD = Reason(
    "time",
    "Not every conflict was found in time, so the repair leaves out facts that may be in none.",
    "Raise --conflict-timeout.",
)
UNCHECKED = Reason(
    "unchecked",
    "A bound was asked for, so the rows between the bounds were not decided.",
    "Ask for the certain answers.",
)
AS_ASSERTED = Reason(
    "unchecked", "Only asserted triples were matched, and more may follow from them.", UNCHECKED.remedy
)
CUT_OFF = Reason(
    "service",
    "A SERVICE cut its result short, or its blank nodes could not be matched between replies.",
    "Make the remote pattern more selective, or load that data here.",
)
UNFORESEEN = Reason(
    "unsupported", "For a query of this shape, it cannot be proved that no row is missing.", _SEE_DOCS
)


def first_reasons(reasons: Iterable[Reason]) -> tuple[Reason, ...]:
    """Each once, with one of every cause before the second of any."""
    distinct = list(dict.fromkeys(reasons))
    turns = [sum(other.cause == each.cause for other in distinct[:n]) for n, each in enumerate(distinct)]
    ordered = sorted(range(len(distinct)), key=turns.__getitem__)
    return tuple(distinct[place] for place in sorted(ordered[:_MOST_REASONS]))


def contradiction(summary: Summary) -> Reason:
    clash = "".join(f": {each.message}" for each in summary.clashes[:1])
    return Reason(
        "inconsistent",
        _abridged(f"The data contradicts itself{clash}."),
        "Mend what the explanation of the contradiction names, or leave those facts out with repair=iar.",
    )


def not_understood(findings: list[UnreadFinding]) -> Iterator[Reason]:
    for finding in findings[:_MOST_REASONS]:
        triple = split_line(f"{finding.to_change} .")
        message = _abridged(finding.message.removesuffix(IMPORT_ADVICE))
        if triple[1] == OWL.imports:
            yield Reason(
                "import",
                f"{message[0].upper()}{message[1:]}.",
                _abridged(f"Load {triple[2]} too, or do without it by --ignore-missing-imports."),
            )
        else:
            owner = finding.about[0].partition(" ")[0] if finding.about else ""
            place = f", in an axiom about {owner}" if triple[0][0] == "_" and owner.startswith("<") else ""
            shown = " ".join("[]" if term[0] == "_" else shortener({})(term) for term in triple)
            yield Reason(
                "not understood",
                f"An axiom that was not understood may add rows: {message}.",
                _abridged(f"Change or remove this triple{place}: {shown} ."),
            )


def reasons_of(pattern: BgpEvaluation) -> Iterator[Reason]:
    """Its knowledge base must still be open."""
    scope, steps = pattern.scope, pattern.finished_steps
    if scope.kb.consistency == INCONSISTENT:
        yield contradiction(scope.summary)
        return
    if steps:
        is_complete, have_met = (
            all(each[-1].is_complete for each in steps),
            all(each[-1].have_met for each in steps),
        )
    else:
        is_complete, have_met = pattern.is_complete, True
    if is_complete and have_met:
        return
    if not is_complete and scope.has_met_doubt:
        yield from not_understood(culprits(scope, _names_in(pattern)))
    if not have_met and not scope.options.check:
        yield UNCHECKED
    elif (stopped := list(_stops(pattern))) and not (have_met and scope.has_met_doubt):
        yield from stopped
    elif not is_complete and not scope.upper.models:
        yield NO_MODEL_YET if scope.kb.consistency == CHECKING else _limit("no upper bound was found")
    elif not (have_met and scope.has_met_doubt):
        yield UNFORESEEN if scope.options.check_deadline.left else TIME


def _stops(pattern: BgpEvaluation) -> Iterator[Reason]:
    work = (name for steps in pattern.finished_steps for step in steps for name in step.work)
    causes = {name.removeprefix(UNDECIDED_BECAUSE) for name in work if name.startswith(UNDECIDED_BECAUSE)}
    causes.update(str(note["stopped"]) for note in pattern.scope.notes if "stopped" in note)
    if TIME_RAN_OUT in causes or not pattern.scope.options.check_deadline.left:
        yield TIME
    yield from map(_limit, sorted(causes - {TIME_RAN_OUT}))


def _limit(cause: str) -> Reason:
    return Reason(
        "limit", _abridged(f"Reasoning gave up, because {cause}."), f"More time will not help. {_SEE_DOCS}"
    )


def _names_in(pattern: BgpEvaluation) -> set[str]:
    terms = (term for s, path, o in pattern.question.triples for term in (s, o, *steps_of(path)))
    return {term for term in terms if isinstance(term, str) and term[0] == "<"}


def _abridged(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
