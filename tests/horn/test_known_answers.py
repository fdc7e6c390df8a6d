"""The Horn queries of the shared cases are exact."""

import json

import pytest

from support.kb import endpoint, short
from support.shared import shared_path


def _cases():
    for suite in ("papers", "traps"):
        for case in json.loads(shared_path("cases", suite, "suite.json").read_text())["knowledge_bases"]:
            if horn := [each for each in case["queries"] if each["id"].startswith(("rl-", "horn-", "path-"))]:
                files = [shared_path("cases", suite, name) for name in case["files"]]
                yield pytest.param(files, horn, id=case["id"])


@pytest.mark.parametrize(("files", "queries"), list(_cases()))
def test_the_answer_is_exact(files, queries):
    with endpoint(*files) as kb:
        for query in queries:
            rows = sorted(" ".join(map(short, row)) for row in query["rows"])
            assert kb.exactly(query["text"]) == rows, query["id"]
