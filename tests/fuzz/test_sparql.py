"""Any text is refused cleanly, or gives a tree that can be written and read again."""

from collections import defaultdict
from functools import cache

import pytest

from fuzz.mutating import mutated, seeded, seeds
from owlbound.endpoint.sparql.grammar import grammar
from owlbound.endpoint.sparql.parser import parse_query, parse_update
from owlbound.endpoint.sparql.tokens import fixed_tokens
from owlbound.endpoint.sparql.writer import write_query, write_update
from owlbound.store.errors import OwlboundError

KINDS = {"query": (parse_query, write_query), "update": (parse_update, write_update)}
SPELLINGS = {terminal: [text] for text, terminal in fixed_tokens().items()} | {
    "A": ["a"],
    "AGGREGATE": ["COUNT", "SUM", "GROUP_CONCAT", "sample"],
    "BLANK_NODE": ["_:a", "_:b", "_:c.1", "_:b0"],
    "BOOLEAN": ["true", "false"],
    "BUILTIN": ["STR", "CONCAT", "COALESCE", "IF", "IRI", "BNODE", "NOW", "sameTerm"],
    "IRI": ["<http://e/a>", "<b>", "<#é>", "<>"],
    "LANGUAGE": ["@en", "@EN-gb"],
    "NUMBER": ["0", "12", "3", "1.5", "1e3"],
    "PREFIXED_NAME": [":", ":", ":a", ":a\\.b", ":%41"],
    "SIGNED_NUMBER": ["-1", "+.5"],
    "STRING": ['""', "'a\\n'", '"""a"b\n"""', '"\\\\u0041"'],
    "VARIABLE": ["?a", "$b", "?c", "?d", "?é", "?1"],
}


@cache
def rules():
    """Each rule's alternatives, with the least height of a tree for each."""
    heights, alternatives = {}, defaultdict(dict)
    while sum(map(len, alternatives.values())) < len(grammar().rules):
        for place, rule in enumerate(grammar().rules):
            inner = [symbol.name for symbol in rule.expansion if not symbol.is_term]
            if all(name in heights for name in inner):
                height = 1 + max((heights[name] for name in inner), default=0)
                alternatives[rule.origin.name][place] = (height, rule.expansion)
                heights[rule.origin.name] = min(height, heights.get(rule.origin.name, height))
    return {
        name: sorted(found.values(), key=lambda each: (len(each[1]), each[0]))
        for name, found in alternatives.items()
    }


def sentence(generator, start):
    words, pending, choices = [], [start], generator.choice([10, 30, 100, 200])
    while pending:
        name = pending.pop()
        if name in SPELLINGS:
            words.append(generator.choice(SPELLINGS[name]))
            continue
        alternatives, choices = rules()[name], choices - 1
        if choices > 0:
            _, symbols = alternatives[int(generator.random() ** 2 * len(alternatives))]
        else:
            _, symbols = min(alternatives, key=lambda each: each[0])
        pending += [symbol.name for symbol in reversed(symbols)]
    return "PREFIX : <http://e/> " + " ".join(words)


@pytest.mark.parametrize("kind", KINDS)
def test_only_clean_errors(kind):
    parse, write = KINDS[kind]
    accepted = 0
    for seed in seeds(600):
        with seeded(seed) as generator:
            whole = sentence(generator, kind)
            for text in (whole, mutated(generator, whole)):
                try:
                    tree = parse(text, base="http://e/base")
                except OwlboundError:
                    continue
                accepted += 1
                parse(write(tree))
    assert accepted
