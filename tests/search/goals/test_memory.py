"""What a state takes does not depend on the number of goals."""

import gc
import subprocess
import sys
import weakref
from pathlib import Path

import pytest

import planning_ksearch as ks

# Both runs must search every cell, since the last goal is walled in.
PROGRAM = """
import sys
import planning_ksearch as ks
from planning_ksearch.runtime.machine import resident_bytes

path, algorithm, count = sys.argv[1], sys.argv[2], int(sys.argv[3])
graph = ks.Graph(path, (0, 0))
list(ks.one_to_many(graph, [(1, 1)], algorithm=algorithm))
before = resident_bytes()
results = ks.one_to_many(graph, [*((x, 2) for x in range(count - 1)), (499, 499)], algorithm=algorithm)
while next(results).status != "unsolvable":
    pass
print(results.statistics.states, resident_bytes() - before)
"""


@pytest.mark.parametrize("algorithm", ["ka", "dijkstra"])
def test_128_goals_take_less_than_twice_the_memory_of_one(algorithm, tmp_path):
    rows = ["." * 500] * 498 + ["." * 498 + "@@", "." * 498 + "@."]
    (tmp_path / "open.map").write_text("type octile\nheight 500\nwidth 500\nmap\n" + "\n".join(rows))

    def measure(count):
        command = [sys.executable, "-c", PROGRAM, str(tmp_path / "open.map"), algorithm, str(count)]
        return map(int, subprocess.check_output(command, cwd=Path(__file__).parents[3]).split())

    (states, one), (same_states, many) = measure(1), measure(128)
    assert states == same_states == 500 * 500 - 4
    assert one > 8 * states
    assert many < 2 * one


@pytest.mark.parametrize("algorithm", ["auto", "ka", "kxa", "kxa-shared", "dijkstra"])
@pytest.mark.parametrize("early", [False, True])
def test_ended_results_let_go_of_the_search(algorithm, early):
    def successors(n):
        return [(n + 1, 1)]

    graph, watched = ks.Graph(successors, 0, heuristic=lambda n, goal: max(0, goal - n)), weakref.ref(successors)
    with ks.one_to_many(graph, [3, 500], algorithm=algorithm) as results:
        next(results) if early else list(results)
    del graph, successors
    gc.collect()
    assert watched() is None
    assert results.statistics.expanded >= 3


def test_no_head_start_for_goals_out_of_dijkstras_reach():
    graph = ks.Graph("pancake", (9, 2, 14, 6, 11, 1, 13, 4, 8, 15, 3, 10, 5, 12, 7))
    stack = tuple(range(1, 16))
    goals = [(*stack[:i][::-1], *stack[i:j][::-1], *stack[j:]) for i in range(2, 8) for j in range(10, 15)]
    runs = [ks.one_to_many(graph, goals, algorithm=algorithm) for algorithm in ("auto", "kxa")]
    assert len({tuple(sorted((a.index, a.plans[0].cost) for a in run)) for run in runs}) == 1
    assert runs[0].statistics.expanded < runs[1].statistics.expanded + 2500
