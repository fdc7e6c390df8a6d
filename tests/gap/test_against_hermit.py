import os
from collections import Counter
from contextlib import closing

import pytest

from support.hermit import Hermit, what_is_missing

from .differential import Case, Disagreement

SEEDS, BATCH = 200, 25


@pytest.fixture(scope="module")
def hermit():
    if missing := what_is_missing():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the comparison with HermiT needs {missing}")
    with closing(Hermit()) as reasoner:
        yield reasoner


@pytest.mark.parametrize("first", range(0, SEEDS, BATCH))
def test_every_promise_holds_on_random_knowledge_bases(hermit, first):
    tally = Counter()
    for seed in range(first, first + BATCH):
        case = Case.of(seed, hermit)
        try:
            tally += case.check(hermit)
        except Disagreement as disagreement:
            pytest.fail(f"{case.shrink(hermit) or disagreement}\n{case}")
    assert tally["exact"] >= 0.9 * tally["queries"] > 0, tally
    assert tally["hermit_decided"] >= 5 * tally["hermit_undecided"], tally
