"""A large body passes through a worker's pipe whole, or not at all."""

import os
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import Pipe

import pytest

from owlbound.endpoint.answering.request import Answer
from owlbound.endpoint.serving.large_answers import Announced, send_reply


def test_a_large_body_arrives_whole_and_the_pipe_stays_usable():
    answer = Answer(os.urandom(3_000_001), "text/plain", "exact", "consistent")
    ours, theirs = Pipe()
    with ours, theirs, ThreadPoolExecutor(1) as worker:
        for _ in range(2):
            sent = worker.submit(send_reply, theirs, answer)
            assert ours.recv().received(ours) == answer
            sent.result()


def test_a_body_that_is_cut_short_is_no_answer():
    ours, theirs = Pipe()
    with theirs:
        os.write(theirs.fileno(), b"some")
    with ours, pytest.raises(EOFError):
        Announced(Answer(b"", "text/plain", "exact", "consistent"), 10).received(ours)
