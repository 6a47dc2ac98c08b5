"""Recognition from plans that are not proved to be the cheapest, against a brute force."""

import json
import math
from collections import Counter

import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.output import recognition
from tests.search.goals.test_unproved import turns
from tests.search.recognition.test_costs import ERRANDS, SEEN, cheapest, check, draw, with_discards
from tests.search.test_interruptions import EFFORT, interrupted_runs
from tests.search.topk.tasks import COURIER
from tests.search.topk.test_random_tasks import seeded
from tests.search.topk.test_unproved import MODES
from tests.symbolic.conftest import inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("inline")


def true_costs(goals, observed, price):
    pairs = [
        (
            cheapest(space, observed, True) if price is None else with_discards(space, observed, price),
            cheapest(space, observed, False),
        )
        for space in goals.values()
    ]
    return [[math.inf if cost is None else cost for cost in pair] for pair in pairs]


def probabilities(costs):
    weights = [0 if a == math.inf else 1 / (1 + math.exp(a - b)) for a, b in costs]
    return [weight / (sum(weights) or 1) for weight in weights]


def check_bounds(result, costs):
    """The ranges hold the true values, and the values follow from the costs that were found."""
    exact, found = probabilities(costs), [[goal.bounds.cost_with[1], goal.bounds.cost_without[1]] for goal in result]
    for goal, true, uppers, probability in zip(result, costs, found, exact, strict=True):
        rank = 1 + sum(other > probability + 1e-12 for other in exact)
        values = zip(goal.bounds, (*true, probability, rank), strict=True)
        assert all(low - 1e-9 <= value <= high + 1e-9 for (low, high), value in values)
        assert [goal.cost_with, goal.cost_without] == [None if cost == math.inf else cost for cost in uppers]
        assert not goal.proved or uppers == true
        if goal.suboptimality is not None:
            assert all(upper <= goal.suboptimality * cost for upper, cost in zip(uppers, true, strict=True))
        assert result.lower_bound <= min(true)
    if any(seeming := probabilities(found)):
        assert [goal.probability for goal in result] == pytest.approx(seeming)
        assert result.best == tuple(i for i, each in enumerate(seeming) if each == max(seeming))
    assert bool(result.best) or not any(exact)
    assert result.status != "unsolvable" or not any(exact)


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_each_mode_ends_with_what_it_promises(mode):
    seen = Counter()

    @seeded(10 * EFFORT)
    def run(seed):
        (task, goals, observed), price = draw(seed), [None, None, None, 1, 0][seed % 5]
        observed = observed[:3]
        with turns(seed):
            results = [ks.recognize(task, list(goals), observed, discard_cost=price, **mode)]
            results += ks.recognize(task, list(goals), observed, discard_cost=price, online=True, **mode)
        for result in results:
            so_far = observed[: len(result.observations)]
            check_bounds(result, costs := true_costs(goals, so_far, price))
            assert result.status in ("solved", "unsolvable")
            assert [goal.plan is None for goal in result] == [explaining == math.inf for explaining, _ in costs]
            if "quick" not in mode:
                assert result.suboptimality <= mode.get("suboptimality", 1)
            if result.suboptimality == 1:
                assert result.proved
                check(result, goals, so_far, price)
            seen["unproved"] += not result.proved

    run()
    assert seen["unproved"] or "quick" not in mode


@seeded(2 * EFFORT)
def test_the_bounds_hold_wherever_the_run_is_stopped(seed):
    task, goals, observed = draw(seed)
    observed, options = observed[:2], MODES[seed % len(MODES)] | {"threads": 1, "online": True}
    costs = [true_costs(goals, observed[:count], None) for count in range(len(observed) + 1)]
    with turns(seed):
        for results, _, _ in interrupted_runs(lambda: ks.recognize(task, list(goals), observed, **options)):
            for result in results:
                check_bounds(result, costs[len(result.observations)])


@seeded(8)
def test_the_number_of_threads_changes_nothing(seed):
    (task, goals, observed), mode = draw(seed), MODES[seed % len(MODES)]
    with turns(2 * seed):
        one, two = (ks.recognize(task, list(goals), observed, threads=threads, **mode) for threads in (1, 2))
    assert (one.goals, one.statistics.expanded) == (two.goals, two.statistics.expanded)


def pigeons(holes):
    """Without `dig`, one pigeon is left without a hole, which takes a search of all states to prove."""
    domain = """(define (domain pigeons) (:requirements :typing) (:types pigeon hole)
      (:predicates (out ?p - pigeon) (home ?p - pigeon) (free ?h - hole) (buried ?h - hole))
      (:action enter :parameters (?p - pigeon ?h - hole) :precondition (and (out ?p) (free ?h))
        :effect (and (home ?p) (not (out ?p)) (not (free ?h))))
      (:action dig :parameters (?h - hole) :precondition (buried ?h) :effect (and (free ?h) (not (buried ?h)))))"""
    numbers = range(holes + 1)
    objects = f"{' '.join(f'p{i}' for i in numbers)} - pigeon {' '.join(f'h{i}' for i in numbers)} - hole"
    facts = " ".join(f"(out p{i}) ({'free' if i else 'buried'} h{i})" for i in numbers)
    goal = f"(and {' '.join(f'(home p{i})' for i in numbers)})"
    problem = f"(define (problem p) (:domain pigeons) (:objects {objects}) (:init {facts}) (:goal {goal}))"
    return ks.load(domain, problem), goal


def test_quick_leaves_a_range_open_where_the_proof_is_hard():
    task, everyone = pigeons(20)
    recognizer = ks.Recognizer(task, [everyone, "(home p1)"], quick=True, heuristic="blind")
    result = recognizer.observe("dig h0")
    hard = result.goals[0]
    assert (result.status, result.best, result.proved, result.suboptimality) == ("solved", (0,), False, None)
    assert (hard.cost_with, hard.cost_without) == (22, None)
    assert hard.bounds.cost_without[0] < hard.bounds.cost_without[1] == math.inf
    text = recognition.report(result)
    assert "none" not in text and ">=" in text and "~0.788 (" in text and "~ is not proved" in text
    assert [row["proved"] for row in recognition.goals_json(result)] == [False, False]


def test_the_command_reports_the_bounds(tmp_path, capsys):
    (tmp_path / "goals").write_text("\n".join(ERRANDS))
    (tmp_path / "seen").write_text("\n".join(SEEN))
    files = [f"--{flag}={tmp_path / name}" for flag, name in (("goals", "goals"), ("observations", "seen"))]
    flags = ["--anytime", "--json", f"--plan-file={tmp_path / 'plan'}"]
    assert cli.run(["recognize", str(COURIER / "p01.pddl"), *files, *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["best"], result["proved"], result["lower_bound"], result["suboptimality"]) == ([1], True, 6, 1)
    assert [goal["bounds"]["cost_with"] for goal in result["goals"]] == [[7, 7], [7, 7], [13, 13], [None, None]]
    assert sorted(path.name for path in tmp_path.glob("plan.*")) == ["plan.1", "plan.2", "plan.3"]


def test_two_options_are_refused():
    with pytest.raises(ks.OptionError, match="each says when the search ends"):
        ks.Recognizer(ks.load(COURIER / "p01.pddl"), ERRANDS, quick=True, anytime=True)
