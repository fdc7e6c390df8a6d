"""Seeds, and random damage to text."""

import os
import random
import re
from contextlib import contextmanager

_PIECE = re.compile(r'"[^"\n]*"|<[^<>\s]*>|[\w:?#-]+|\s+|.', re.DOTALL)
_ODD = [
    *"()[]{}<>\"'\\#@^:;,.=&%_-+*|!?$/\0\n\r\t é\u2028\ufeff😀²",
    *(
        "\\u0000",
        "\\uD800",
        "\\U00110000",
        "\\u003E",
        "&#0;",
        "&x;",
        "_:",
        "^^",
        '"""',
        "<>",
        "<//[>",
        "1e",
        "9" * 5000,
    ),
]


def seeds(default):
    first = int(os.environ.get("OWLBOUND_FIRST_SEED", 0))
    return range(first, first + int(os.environ.get("OWLBOUND_SEEDS", default)))


@contextmanager
def seeded(seed):
    try:
        yield random.Random(seed)
    except Exception as error:
        error.add_note(f"seed {seed}")
        raise


def mutated(generator, text):
    pieces = _PIECE.findall(text) or [""]
    for _ in range(generator.choice([1, 1, 1, 2, 5])):
        at = generator.randrange(len(pieces))
        end = at + generator.choice([1, 1, 1, 2, 8])
        other = generator.randrange(len(pieces))
        span = pieces[at:end]
        pieces[at:end] = generator.choice(
            [
                [""],
                span * 2,
                span * generator.choice([3, 300]),
                [pieces[other]],
                [pieces[other]],
                pieces[other : other + 6],
                [generator.choice(_ODD)],
                [span[0][:-1], generator.choice(_ODD), span[0][-1:]],
            ]
        )
    text = "".join(pieces)
    return text[: generator.randrange(len(text) + 1)] if generator.random() < 0.03 else text
