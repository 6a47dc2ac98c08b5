"""Limits while files are read and while results are handed out."""

import itertools
import os
import threading
import tracemalloc

import pytest

import planning_ksearch as ks
from planning_ksearch import pddl
from planning_ksearch.cli.goals import _in_order
from planning_ksearch.errors import warnings_to
from planning_ksearch.files import text as decoding
from planning_ksearch.output.recorder import Recorder
from planning_ksearch.pddl import syntax, validation
from planning_ksearch.runtime import limits
from tests.search.topk.tasks import ROADS, roads, switches


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr(limits, "_GRACE_SECONDS", 0)


def test_a_huge_file_is_not_read_past_a_limit(tmp_path):
    (tmp_path / "p.pddl").write_text(" " * 20_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(ks.LimitReached, match="timeout"):
            ks.load(ROADS, tmp_path / "p.pddl", time_limit=0)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("block", [1, 2, 7])
def test_reading_in_blocks_changes_nothing(monkeypatch, block):
    monkeypatch.setattr(syntax, "_BLOCK", block)
    monkeypatch.setattr(decoding, "_BLOCK", block)
    text = decoding.decode("; caf\xe9 ) ; (\r\n".encode("latin-1") + "(A ;)\r\n Café);\r(b)".encode())
    assert text == "; café ) ; (\n(A ;)\n Café);\n(b)"
    assert syntax.Document(pddl.Source("text", text), limits.Budget()).root == [["a", "café"], ["b"]]


def test_a_goals_file_is_read_within_the_limit(tmp_path, no_grace):
    (tmp_path / "goals").write_text("(at t)\n(never read")
    answers = ks.one_to_many(roads("s t 1", "s", "t"), tmp_path / "goals", time_limit=0)
    assert (list(answers), answers.status) == ([], "timeout")


def test_answers_that_wait_for_an_earlier_goal_survive_an_error():
    def answers():
        yield from (ks.GoalAnswer(index, "", "solved", ()) for index in (3, 0, 2))
        raise ks.OptionError("fault")

    ordered = _in_order(answers())
    assert [answer.index for answer in itertools.islice(ordered, 3)] == [0, 2, 3]
    with pytest.raises(ks.OptionError, match="fault"):
        next(ordered)


@pytest.mark.parametrize(("seconds", "limit", "drawn"), [(None, None, 3000), (0, "timeout", 2000)])
def test_a_limit_cuts_the_graph_short_and_says_so(tmp_path, seconds, limit, drawn):
    recorder = Recorder(None, str(tmp_path / "plans.dot"), summary=False)
    plans = list(ks.top_k(ks.load(*switches(10)), 3000))
    for plan in plans:
        recorder.add(plan)
    with warnings_to((warnings := []).append):
        assert (recorder.draw({"time_limit": seconds, "memory_limit": None}), recorder.drawn) == (limit, drawn)
    assert ["first 2,000 of 3,000 plans" in str(warning) for warning in warnings] == [True] * bool(limit)
    text = (tmp_path / "plans.dot").read_text()
    assert ("The first 2,000 of 3,000 plans" in text) == bool(limit)
    assert text.replace("The first 2,000 of 3,000", "2,000") == ks.to_dot(plans[:drawn])


@pytest.mark.parametrize("search", [ks.count, lambda task, **bound: ks.sample(task, 5000, **bound)])
def test_a_limit_ends_the_handing_out_of_counts_and_samples(search, no_grace, monkeypatch):
    results = search(roads("s t 1, t s 1, t a 1, a t 2", "s", "t"), max_cost=100)
    next(results)
    monkeypatch.setattr(limits, "interrupted", threading.Event())
    limits.interrupted.set()
    assert (len(list(results)), results.status) == (0, "interrupted")


def test_a_signal_ends_a_long_validation(monkeypatch):
    lifted = roads("s t 1", "s", "t")._lifted
    monkeypatch.setattr(pddl.evaluation, "interrupted", threading.Event())
    pddl.evaluation.interrupted.set()
    with pytest.raises(ks.LimitReached, match="interrupted"):
        validation.validate(lifted, ["drive s t"])


def test_a_memory_limit_may_be_a_float_but_not_a_flag():
    assert limits.parse_size(2e9) == 2_000_000_000
    with pytest.raises(ks.OptionError, match="memory limit"):
        limits.parse_size(True)


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_silent_pipe_does_not_outlast_the_limit():
    reading, writing = os.pipe()
    try:
        with pytest.raises(ks.LimitReached, match="timeout"):
            ks.load(ROADS, f"/dev/fd/{reading}", time_limit=0.1)
    finally:
        os.close(reading)
        os.close(writing)
