"""The open state space, against a literal reading of the PDDL and against the graphs' own edges."""

import math
from fractions import Fraction

import networkx as nx
import pytest

import planning_ksearch as ks
from tests.search.topk.tasks import roads
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, errands_task, symmetric_task


def atoms(state):
    return frozenset(tuple(atom.split()) for atom in state)


def reachable(space):
    states, seen = [space.initial], {space.initial}
    for state in states:
        for successor in space.successors(state):
            if successor.state not in seen:
                seen.add(successor.state)
                states.append(successor.state)
    return states


@pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")
@pytest.mark.parametrize("generator", [random_task, symmetric_task, errands_task])
@pytest.mark.parametrize("keep_all_actions", [False, True])
def test_states_and_steps_are_the_tasks_own(generator, keep_all_actions):
    checked = 0
    for seed in range(12):
        texts = generator(seed)
        truth = Explored(interpreter := Interpreter(*texts), max_states=80)
        if not truth.complete or not truth.goals:
            continue
        checked += 1
        space = ks.state_space(ks.load(*texts), keep_all_actions=keep_all_actions)
        assert atoms(space.initial) == interpreter.initial
        heuristics = [space.heuristic(name) for name in ("auto", "blind", "hmax", "lmcut")]
        for state in reachable(space):
            steps = {(action, cost, atoms(after)) for action, after, cost in space.successors(state)}
            expected = set(interpreter.successors(atoms(state)))
            assert steps == expected if keep_all_actions else steps <= expected
            assert space.is_goal(state) == interpreter.is_goal(atoms(state))
            distance = truth.distance.get(truth.states.index(atoms(state)), math.inf)
            assert all(h(state) <= distance for h in heuristics)
    assert checked >= 2


def test_costs_estimates_and_dead_ends():
    space = ks.state_space(roads("a b 1.5, b c 1, a d 1, d e 1, e d 1, c d 1, b a 1", "a", "c"))
    to_b, to_d = sorted(space.successors(space.initial), key=lambda step: step.action)
    assert (to_b.action, to_b.cost, repr(to_b.state)) == ("drive a b", Fraction(3, 2), "{at b}")
    assert "road a b" in to_b.state and to_b.state != space.initial
    h = space.heuristic("hmax")
    assert (h(space.initial), h(to_b.state), h(to_d.state)) == (Fraction(5, 2), 1, math.inf)
    assert h.consistent and not space.heuristic("lmcut").consistent


def test_several_goals():
    space = ks.state_space(roads("a b 2, b c 3", "a", "c"), goals=["(at c)", "(at a)"])
    assert [space.is_goal(space.initial, goal) for goal in (0, 1)] == [False, True]
    assert [space.heuristic("lmcut", goal)(space.initial) for goal in (0, 1)] == [5, 0]


def test_a_graph_has_its_vertices_keys_and_weights():
    graph = nx.MultiDiGraph([("a", "b", "ferry", {"weight": 0.5}), ("a", "b", "bridge", {"weight": 1.25})])
    space = ks.state_space(ks.Graph(graph, "a", "b"))
    assert space.is_goal("b") and not space.is_goal(space.initial)
    assert space.successors("a") == [(("a", "b", "ferry"), "b", 0.5), (("a", "b", "bridge"), "b", 1.25)]


def test_a_successor_function_may_be_asked_twice():
    space = ks.state_space(ks.Graph(lambda n: [(n + 1, 1), (2 * n, 3)], 1, 9, heuristic=lambda n, target: n < target))
    assert space.successors(1) == space.successors(1) == [((1, 2, 0), 2, 1), ((1, 2, 1), 2, 3)]
    assert [step.state for step in space.successors(9)] == [10, 18]
    assert (space.heuristic()(2), space.heuristic()(9)) == (1, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda task: ks.state_space("p01.pddl"), "expected a task"),
        (lambda task: ks.state_space(task, goals=[]), "no goals"),
        (lambda task: ks.state_space(task).successors({"at a"}), "not a state"),
        (lambda task: ks.state_space(task).is_goal(0), "not a state"),
        (lambda task: ks.state_space(task).heuristic("ff"), "unknown heuristic"),
        (lambda task: ks.state_space(task).heuristic(goal=1), "no goal 1"),
        (lambda task: ks.state_space(task).heuristic(goal="(at b)"), "whole number"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ks.OptionError, match=message):
        call(roads("a b 1", "a", "b"))
