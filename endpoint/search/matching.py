"""The literals that match a search string, with their scores.

There is no index to build or to keep up to date: DuckDB scans the terms. A score depends only on the string
and the literal, so it is the same in both bounds.
"""

from __future__ import annotations

from collections.abc import Mapping

from owlbound.endpoint.search.strings import MAY, MUST, MUST_NOT, Group, Phrase
from owlbound.endpoint.sql import term_text
from owlbound.endpoint.sql.term_text import constant
from owlbound.reasoning.core.vocabulary import XSD
from owlbound.store.database import no_rows, union_all
from owlbound.store.terms import Terms, sql_is_literal

NO_LANGUAGE = "none"
_STRING_TYPES = ("normalizedString", "token", "language", "Name", "NCName", "NMTOKEN")
_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]\pM*"
# In other scripts, such as Devanagari, a mark is a vowel and no accent.
_WITH_ACCENTS = r"[\p{Latin}\p{Greek}\p{Cyrillic}\p{Hebrew}\p{Arabic}]"
_PLAIN_LETTERS = {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "\u0131": "i", "ς": "\u03c3"}
SCORE_STEPS = 10_000  # of a perfect match


def _is_ascii(text: str) -> str:
    return f"strlen({text}) = length({text})"


def _words(text: str, is_all_ascii: bool) -> str:
    """In lower case and without accents, with one space between them."""
    quickly = f"""CASE WHEN regexp_full_match({text}, '[a-zA-Z0-9]+( [a-zA-Z0-9]+)*') THEN lower({text})
                       ELSE trim(regexp_replace(lower({text}), '[^a-z0-9]+', ' ', 'g')) END"""
    if is_all_ascii:  # Unicode's classes are slow to compile
        return quickly
    apart = f"regexp_replace(lower(nfc_normalize({text})), '({_UNSPACED})', ' \\1 ', 'g')"
    words = f"""array_to_string(list_transform(regexp_extract_all({apart}, '[\\pL\\pN][\\pL\\pN\\pM]*'),
        lambda w: CASE WHEN regexp_matches(w, '{_WITH_ACCENTS}') THEN strip_accents(w) ELSE w END), ' ')"""
    for letter, plain in _PLAIN_LETTERS.items():
        words = f"replace({words}, '{letter}', '{plain}')"
    return f"CASE WHEN {_is_ascii(text)} THEN {quickly} ELSE coalesce({words}, '') END"


def _condition(part: Phrase | Group, tests: Mapping[Phrase, str]) -> str | None:
    """None for what has no word, and is ignored."""
    if isinstance(part, Phrase):
        return tests.get(part)
    found = [(role, test) for role, each in part.clauses if (test := _condition(each, tests))]
    may, must, must_not = ([test for role, test in found if role == each] for each in (MAY, MUST, MUST_NOT))
    wanted = " AND ".join(must) or " OR ".join(may) or "FALSE"
    return f"(({wanted}) AND NOT ({' OR '.join(must_not) or 'FALSE'}))" if found else None


def _in_language(language: str | None) -> str:
    tag = f"lower({term_text.language('text')}[2:-2])"
    if language is None:
        return "TRUE"
    if language == NO_LANGUAGE:
        return f"{tag} = ''"
    return f"starts_with({tag} || '-', {constant(language + '-')})"


def _score(wanted: Mapping[Phrase, str], tests: Mapping[Phrase, str]) -> str:
    """More phrases found always count for more than how much of the literal they cover."""
    found = " + ".join(f"{tests[phrase]}::INTEGER" for phrase in wanted)
    covered = " + ".join(f"{tests[phrase]}::INTEGER * {len(words) + 1}" for phrase, words in wanted.items())
    in_order = " ".join(wanted.values())
    closeness = f"""0.8 * least(({covered}) / (length(words) - 1), 1)
                    + 0.1 * starts_with(words, {constant(f" {in_order}")})::INTEGER
                    + 0.1 * contains(words, {constant(f" {in_order} ")})::INTEGER"""
    return f"ceil({SCORE_STEPS} * (({found}) - 1 + {closeness}) / {len(wanted)} - 1e-6)::INTEGER"


def matching_literals(terms: Terms, search: Group, language: str | None, among: str = "") -> str:
    """A SELECT of ``literal`` and ``score``, both numbers of terms, and of the score in ``steps``.

    ``among`` is a SELECT of the only literals that matter.
    """
    db, phrases = terms.db, list(dict.fromkeys(search.phrases(with_excluded=True)))
    if not phrases:
        return no_rows("literal score steps")
    given = union_all(f"SELECT {n} AS n, {constant(each.text)} AS text" for n, each in enumerate(phrases))
    is_ascii = all(each.text.isascii() for each in phrases)
    folded = db.column(f"SELECT {_words('text', is_ascii)} FROM ({given}) ORDER BY n")
    spelt = {phrase: words for phrase, words in zip(phrases, folded, strict=True) if words}
    tests = {
        phrase: f"contains(words, {constant(' ' + words + ' ' * (not phrase.is_prefix))})"
        for phrase, words in spelt.items()
    }
    wanted = {phrase: spelt[phrase] for phrase in search.phrases(with_excluded=False) if phrase in spelt}
    if not wanted:
        return no_rows("literal score steps")
    # Finding where a word begins is much cheaper than cutting a literal into words. It may follow an escape.
    longest = "|".join(max(words.split(), key=len) for words in wanted.values())
    beginning = constant(rf"(?:[^a-z0-9]|\\[a-z]|\\u....)(?:{longest})")
    may_match = f"NOT {_is_ascii('text')} OR regexp_matches(lower(text), {beginning})"
    is_string = f"{term_text.is_string('text')} OR {term_text.xsd_name('text')} IN {_STRING_TYPES}"
    searched = f"(SELECT * FROM term WHERE id IN ({among}))" if among else "term"
    likely, _ = db.keep(
        f"""SELECT id, {term_text.as_string("text")} AS string FROM {searched}
            WHERE CASE WHEN {sql_is_literal("id")} AND ({may_match})
                       THEN ({is_string}) AND {_in_language(language)} END"""
    )
    decoded = f"SELECT id, {term_text.characters('string')} AS text FROM ({likely})"
    is_ascii = not db.exists(f"SELECT 1 FROM ({likely}) WHERE NOT {_is_ascii('string')}")
    cut, _ = db.keep(f"SELECT id, ' ' || {_words('text', is_ascii)} || ' ' AS words FROM ({decoded})")
    hits, _ = db.keep(
        f"SELECT id, {_score(wanted, tests)} AS steps FROM ({cut}) WHERE {_condition(search, tests)}"
    )
    scores = {
        n: f'"{n / SCORE_STEPS:g}"^^{XSD.float}' for n in db.column(f"SELECT DISTINCT steps FROM ({hits})")
    }
    numbers = terms.intern(scores.values())
    named = db.constant("steps score", [(n, numbers[text]) for n, text in scores.items()])
    return f"SELECT id AS literal, score, steps FROM ({hits}) JOIN ({named}) USING (steps)"
