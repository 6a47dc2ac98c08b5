"""`estimate` with `quick`, against a brute force on the hidden true costs."""

import json
import math
from collections import Counter
from random import Random

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.estimation import tokens
from tests.search.estimation.worlds import World
from tests.search.test_interruptions import EFFORT, interrupted_runs
from tests.search.topk.tasks import switches
from tests.search.topk.test_random_tasks import seeded

LINE = {f"e{i}": (i, i + 1) for i in range(4)}


class BlockedWorld(World):
    """Its last layer must read the state, and finds that many steps cannot be used in that state."""

    def _is_blocked(self, state, token, edge):
        return Random(f"blocked {self.seed} {state} {token} {edge}").random() < 0.3

    def true(self, *step):
        return math.inf if self._is_blocked(*step) else super().true(*step)

    def bounds(self, layer, *step):
        if self.dependent[layer] and self._is_blocked(*step):
            return math.inf, None
        return (answer := super().bounds(layer, *step)) and (answer[0], None)


def check(world, iterations, results):
    l_star = min(world.cheapest(1, world.tightest), default=math.inf)
    assert results.lower_bound <= l_star
    for each in iterations:
        assert each.lower_bound <= l_star <= each.upper_bound
        assert each.cost_interval[0] <= world.cost(each.plan, world.true) <= each.cost_interval[1]
    if results.status == "solved":
        best = iterations[-1]
        assert best.plan.cost == best.upper_bound == world.cost(best.plan, world.tightest) < math.inf
        assert results.suboptimality == (None if best.suboptimality == math.inf else best.suboptimality)
    assert results.status != "unsolvable" or (l_star == math.inf and not iterations)


def test_the_plan_can_be_used_and_its_bounds_hold():
    seen = Counter()

    @seeded(80 * EFFORT)
    def run(seed):
        world = World(seed)
        results = ks.estimate(world.problem, world.layers(), quick=True, workers=world.rng.choice([1, 1, 4]))
        check(world, list(results), results)
        assert results.status in ("solved", "unsolvable") and set(world.calls.values()) <= {1}
        assert sum(results.statistics.details["calls"]) == len(world.calls)
        seen[results.status, results.lower_bound > 0] += 1

    run()
    assert len(seen) == 3


@seeded(60 * EFFORT)
def test_a_step_that_is_blocked_in_one_state_is_used_in_others(seed):
    world = BlockedWorld(seed)
    world.is_graph, world.tokens, world.dependent = False, 2, [world.rng.random() < 0.5, True]
    world.problem = tokens.task(world.edges, world.goals, 2)
    results = ks.estimate(world.problem, world.layers(), quick=True)
    check(world, list(results), results)
    assert results.status in ("solved", "unsolvable") and set(world.calls.values()) <= {1}


@seeded(4 * EFFORT)
def test_the_bounds_hold_wherever_the_run_is_stopped(seed):
    world = World(seed)
    for iterations, results, fault in interrupted_runs(lambda: ks.estimate(world.problem, world.layers(), quick=True)):
        if fault != "closed":
            check(world, iterations, results)


@pytest.mark.parametrize("state_dependent", [False, True])
def test_only_the_steps_of_the_plan_are_asked_about(state_dependent):
    task, asked = tokens.task(LINE | {"back": (2, 0), "aside": (1, 5), "on": (5, 2)}, [4]), Counter()
    layers = [lambda action: asked.update([str(action)]) or 1, lambda action: asked.update([str(action)]) or (2, 3)]
    (best,) = ks.estimate(task, layers, quick=True, state_dependent=state_dependent)
    assert asked == dict.fromkeys(best.plan.actions, 2) and tokens.edges_of(best) == list(LINE)
    # The way round e1 has not been asked about, so it may be free.
    assert (best.lower_bound, best.upper_bound, best.cost_interval) == (0 if state_dependent else 6, 8, (8, 12))


def test_a_task_that_exact_search_cannot_finish():
    results = ks.estimate(ks.load(*switches(60)), [lambda action: 1, lambda action: (2, 2)], 1, quick=True)
    assert [(each.plan.cost, each.optimal) for each in results] == [(120, True)]
    assert results.statistics.details["calls"] == results.statistics.details["applications"] == [60, 60]


def test_a_road_that_is_closed_in_every_state_is_not_tried_in_every_state():
    task, refusals = tokens.task({"closed": (0, 2), "a": (0, 1), "b": (1, 2)}, [2], tokens=8), []

    def minutes(action, state):
        return refusals.append(action) or math.inf if "closed" in action.arguments else 1

    (best,) = ks.estimate(task, [minutes], quick=True)
    assert (best.plan.cost, len(refusals)) == (16, 8)


def test_a_long_plan_is_mended_where_it_fails():
    def minutes(action, state):
        return math.inf if Random(f"{action} {state!r}").random() < 0.1 else 1

    results = ks.estimate(ks.load(*switches(60)), [minutes], quick=True, max_calls=150)
    assert (len(list(results)), results.status) == (1, "solved")


def test_constraints_hold():
    task = tokens.task(LINE | {"short": (0, 4), "shorter": (0, 4), "aside": (1, 4)}, [4])
    (best,) = ks.estimate(task, [lambda action: 1], quick=True, using=["move * e0 * *"], avoiding=["move * aside * *"])
    assert tokens.edges_of(best) == list(LINE)


@pytest.mark.parametrize("batch", [None, 3])
def test_a_second_run_goes_on_where_the_calls_ran_out(tmp_path, batch):
    def second(actions):
        return [(2, 3)] * len(actions) if batch else (2, 3)

    task, layers = tokens.task(LINE, [4]), [lambda action: 1, ks.Estimator(second, batch=batch, identity="second")]
    for status, calls, upper, interval in (("budget", [4, 2], math.inf, (6, math.inf)), ("solved", [0, 2], 8, (8, 12))):
        (best,) = results = ks.estimate(task, layers, quick=True, max_calls=6, cache=tmp_path / "cache")
        assert (results.status, results.statistics.details["calls"]) == (status, calls)
        assert (best.upper_bound, best.cost_interval) == (upper, interval)


def test_a_batch_takes_several_steps():
    sizes = []
    layer = ks.Estimator(lambda actions: sizes.append(len(actions)) or [1] * len(actions), batch=3)
    (best,) = ks.estimate(tokens.task(LINE, [4]), [layer], quick=True)
    assert (best.plan.cost, sizes) == (4, [3, 1])


def test_a_failing_estimator_loses_no_plan():
    with pytest.raises(ks.EstimatorError) as caught:
        list(ks.estimate(tokens.task(LINE, [4]), [lambda action: (1, 5), lambda action: 1 / 0], quick=True))
    assert caught.value.best.cost_interval == (4, 20)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"k": 2}, "quick asks for one plan"),
        ({"max_cost": 9}, "quick asks for one plan"),
        ({"quality": 2}, "quick asks for one plan"),
        ({"suboptimality": 2}, "each says when the search ends"),
        ({"algorithm": "a-beauty"}, "quick is an option of the algorithm auto"),
        ({"heuristic": "lmcut"}, "heuristics of its own"),
    ],
)
def test_what_cannot_combine_is_refused(options, reason):
    with pytest.raises(ks.OptionError, match=reason):
        list(ks.estimate(tokens.task(LINE, [4]), "paper", quick=True, **options))


def test_the_command(tmp_path, capsys):
    files = {"d.pddl": tokens.DOMAIN, "p.pddl": tokens.problem_text(LINE, [4]), "c.csv": "action,lower,upper\nmove,2,3"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    domain, problem, table = (str(tmp_path / name) for name in files)
    command = ["estimate", domain, problem, "--estimators", table]
    assert cli.run([*command, "--quick", "--json"]) == 0
    output = json.loads(capsys.readouterr().out)
    assert (output["lower_bound"], output["cost_interval"], output["suboptimality"]) == (8, [8, 12], 1.5)
    assert cli.run([*command, "--anytime"]) == 2
    assert "it is always anytime" in capsys.readouterr().err
