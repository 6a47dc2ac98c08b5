"""The best plans with and without a step."""

import random

import pytest
from hypothesis import assume

import planning_ksearch as ks
from tests.search.explanation.tasks import EFFORT, any_task, cheapest, costs
from tests.search.topk.tasks import COURIER, roads
from tests.search.topk.test_random_tasks import seeded
from tests.support.adl import Interpreter
from tests.support.brute_force import Explored

pytestmark = pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")


def optimum(space, max_cost, **constraint):
    within = (cost for state, cost in cheapest(space, **constraint).items() if state in space.goals)
    return min((cost for cost in within if max_cost is None or cost <= max_cost), default=None)


@seeded(100 * EFFORT)
def test_both_costs_are_those_of_a_brute_force(seed):
    rng, text = random.Random(seed), any_task(seed)
    space = Explored(interpreter := Interpreter(*text))
    assume(space.complete and space.edges[0])
    actions = sorted({action for edges in space.edges.values() for action, _, _ in edges})
    # A name alone would also stand for its namesakes that have arguments.
    step, max_cost = rng.choice(actions), rng.choice([None, None, 1, 3, 6])
    assume(not any(action.startswith(f"{step} ") for action in actions))
    why = ks.explain(ks.load(*text), max_cost=max_cost, **{rng.choice(["why", "why_not"]): step}).why
    assert why.proved
    assert why.cost_with == optimum(space, max_cost, using=step)
    assert why.cost_without == optimum(space, max_cost, avoiding=step)
    for best, has_step in ((why.best_with, True), (why.best_without, False)):
        if best.plan is not None:
            assert best.plan.cost in costs(interpreter, best.plan.actions) and (step in best.plan.actions) == has_step


@pytest.mark.parametrize(
    ("step", "options", "sentence"),
    [
        (
            "drive s a",
            {},
            "With (drive s a) the best plan costs 2, and without it the best plan costs 2.5, which is 0.5",
        ),
        (
            "drive s t",
            {},
            "Without (drive s t) the best plan costs 2, and with it the best plan costs 2.5, which is 0.5",
        ),
        ("drive a b", {}, "With (drive a b) the best plan costs 2, and without it the best plan costs 2 too."),
        ("drive * t", {}, "With (drive * t) the best plan costs 2, and without it there is no plan."),
        ("drive t s", {}, "Without (drive t s) the best plan costs 2, and with it there is no plan."),
        ("drive s t", {"max_cost": 2}, "and with it there is no plan of cost at most 2."),
    ],
)
def test_the_sentence(step, options, sentence):
    assert sentence in str(ks.explain(roads("s a 1, a t 1, a b 1, b t 0, s t 2.5", "s", "t"), why=step, **options))


def test_the_difference_between_the_plans():
    why = ks.explain(roads("s a 1, a b 1, b t 1, a t 3", "s", "t"), why_not="drive a t").why
    assert (why.only_with, why.only_without) == (("drive a t",), ("drive a b", "drive b t"))


def test_a_misspelt_step_is_refused_before_any_search():
    with pytest.raises(ks.OptionError, match="did you mean 'school'"):
        ks.explain(ks.load(COURIER / "p01.pddl"), why="drive depot shcool", time_limit=0)
