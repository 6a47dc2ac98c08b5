"""Random ADL tasks against the literal interpreter."""

import random

import pytest

from planning_ksearch import grounding
from planning_ksearch.pddl import validation
from tests.grounding.ground_space import GroundSpace, load
from tests.support.adl import Interpreter, all_plans, random_task

BATCHES = [range(start, start + 50) for start in range(0, 200, 50)]


def assert_same_behaviour(literal, space, kept=None, pairs=60):
    """Walk both in step. Where schemas share a name, follow the set of states that a step may lead to."""
    start = frozenset([literal.initial]), frozenset([space.initial])
    queue, seen = [start], {start}
    for theirs, ours in queue:
        assert any(map(literal.is_goal, theirs)) == any(map(space.is_goal, ours))
        expected, actual = steps(literal, theirs), steps(space, ours)
        assert {step for step in expected if kept is None or step[0] in kept} == set(actual)
        for step in sorted(actual):
            pair = frozenset(expected[step]), frozenset(actual[step])
            if pair not in seen and len(seen) < pairs:
                seen.add(pair)
                queue.append(pair)


def steps(space, states):
    found = {}
    for state in states:
        for name, cost, successor in space.successors(state):
            found.setdefault((name, cost), set()).add(successor)
    return found


@pytest.mark.parametrize("seeds", BATCHES)
def test_all_actions_give_the_interpreters_plans(seeds):
    solvable = 0
    for seed in seeds:
        texts = random_task(seed)
        literal, space = Interpreter(*texts), GroundSpace(grounding.ground(load(*texts), keep_all_actions=True))
        assert_same_behaviour(literal, space)
        assert all_plans(space, 2) == literal.plans(2), seed
        solvable += bool(literal.plans(2))
    assert solvable > len(seeds) / 3


@pytest.mark.parametrize(("seeds", "fixture"), [(range(200, 250), "logic_program"), (range(250, 300), "split_schemas")])
def test_the_logic_program_gives_the_interpreters_plans(seeds, fixture, request):
    tasks = {seed: random_task(seed) for seed in seeds}
    enumerated = {seed: grounding.ground(load(*texts)).actions for seed, texts in tasks.items()}
    request.getfixturevalue(fixture)
    for seed, texts in tasks.items():
        assert_same_behaviour(Interpreter(*texts), GroundSpace(grounding.ground(load(*texts), keep_all_actions=True)))
        assert grounding.ground(load(*texts)).actions == enumerated[seed], seed


@pytest.mark.parametrize("seeds", BATCHES[:2])
def test_relevance_keeps_every_plan_of_the_kept_actions_and_an_optimal_one(seeds):
    for seed in seeds:
        texts = random_task(seed, namesakes=False)
        literal, task = Interpreter(*texts), grounding.ground(load(*texts))
        space = GroundSpace(task)
        assert_same_behaviour(literal, space, kept=set(map(str, task.actions)))
        cheapest = [min((cost for _, cost in all_plans(s, 3)), default=None) for s in (literal, space)]
        assert cheapest[0] == cheapest[1], seed


@pytest.mark.parametrize("seeds", BATCHES[:2])
def test_validation_agrees_with_the_interpreter(seeds):
    for seed in seeds:
        texts = random_task(seed)
        literal, lifted, rng = Interpreter(*texts), load(*texts), random.Random(seed)
        plans = literal.plans(2)
        names = sorted({name for name, _, _ in literal.successors(literal.initial)} | {"act0", "f a", "act1 a b"})
        for _ in range(20):
            actions = tuple(rng.choices(names, k=rng.randint(0, 2)))
            expected = sorted(cost for plan, cost in plans if plan == actions)
            verdict = validation.validate(lifted, actions)
            assert (verdict.valid, list(verdict.costs)) == (bool(expected), expected), (seed, actions)
