"""On maps and puzzles, `auto` does not pay for both the shared search and the separate ones."""

import itertools
import random

import pytest

import planning_ksearch as ks
from planning_ksearch.search.goals.kastar import in_turns

SIDE = 400


@pytest.mark.parametrize("goals", [2, 32, 48, 128])
def test_auto_expands_little_more_than_dijkstra(tmp_path, goals):
    generator = random.Random(0)
    rows = ["." * SIDE if y % 20 == 0 else "".join(generator.choices("@...", k=SIDE)) for y in range(SIDE)]
    (tmp_path / "m.map").write_text(f"type octile\nheight {SIDE}\nwidth {SIDE}\nmap\n" + "\n".join(rows))
    graph = ks.Graph(tmp_path / "m.map", (0, 0))
    targets = [(generator.randrange(SIDE), generator.randrange(0, SIDE, 20)) for _ in range(goals)]
    auto, dijkstra = (ks.one_to_many(graph, targets, algorithm=name) for name in ("auto", "dijkstra"))
    assert {x.index: x.plans[0].cost for x in auto} == {x.index: x.plans[0].cost for x in dijkstra}
    assert auto.statistics.expanded < 1.3 * dijkstra.statistics.expanded


@pytest.mark.parametrize("memory_runs_out", [False, True])
def test_many_goals_of_a_puzzle_share_g_values(monkeypatch, memory_runs_out):
    def short_of_memory(*arguments):
        yield from itertools.islice(in_turns(*arguments), 10)
        raise MemoryError

    if memory_runs_out:
        monkeypatch.setattr("planning_ksearch.search.goals.auto.in_turns", short_of_memory)
    generator = random.Random(0)
    source, *targets = (generator.sample(range(1, 15), 14) for _ in range(41))
    auto, separate = (ks.one_to_many(ks.Graph("pancake", source), targets, algorithm=name) for name in ("auto", "kxa"))
    assert {x.index: x.plans[0].cost for x in auto} == {x.index: x.plans[0].cost for x in separate}
    expected = {"kxa-shared": 10, "kxa": 30} if memory_runs_out else {"kxa-shared": 40}
    assert auto.statistics.details["answered_by"] == expected
