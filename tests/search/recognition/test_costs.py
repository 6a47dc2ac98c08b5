"""Both costs, the plans and the probabilities, against a brute force on the literal interpreter."""

import copy
import itertools
import math
import random
from fractions import Fraction

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import tuned
from tests.search.topk.conftest import impatient  # noqa: F401
from tests.search.topk.tasks import COURIER
from tests.search.topk.test_random_tasks import seeded
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, symmetric_task
from tests.support.constraints import matches, product


def draw(seed, zero_costs=True):
    """A task, each goal with its space, and some actions of a walk, with repeats and noise."""
    rng, text = random.Random(seed), (random_task if seed % 3 == 0 else symmetric_task)(seed, zero_costs=zero_costs)
    space = Explored(Interpreter(*text), max_states=80)
    assume(space.complete and space.edges[0])
    changing = sorted(set().union(*space.states) - frozenset.intersection(*space.states))
    assume(changing)
    goals = {}
    for _ in range(3):
        atoms = set(rng.choices(changing, k=rng.randint(1, 2)))
        own = goals[f"(and {' '.join(sorted('(' + ' '.join(atom) + ')' for atom in atoms))})"] = copy.copy(space)
        own.goals = {number for number, state in enumerate(space.states) if atoms <= state}
    state, observed = 0, []
    while space.edges[state] and rng.random() < 0.9 and len(observed) < 4:
        action, _, state = rng.choice(space.edges[state])
        noise = rng.choice([edge[0] for edges in space.edges.values() for edge in edges])
        blurred = " ".join([*action.split()[:-1], "*"]) if " " in action else action
        observed += rng.choice([[], [action], [action], [action], [action, action], [noise], [blurred]])
    return ks.load(*text), goals, observed[:4]


def cheapest(space, observed, explains):
    def step(seen, action):
        return seen + (seen < len(observed) and matches(observed[seen], action))

    monitored = product(space, 0, step, lambda seen: (seen == len(observed)) == explains)
    return monitored.distance.get(monitored.start)


def with_discards(space, observed, price):
    subsets = (kept for size in range(len(observed) + 1) for kept in itertools.combinations(observed, size))
    costs = ((cheapest(space, kept, True), len(observed) - len(kept)) for kept in subsets)
    return min((cost + price * dropped for cost, dropped in costs if cost is not None), default=None)


def check(result, goals, observed, price=None):
    likelihoods = []
    for found, space in zip(result.goals, goals.values(), strict=True):
        explaining = cheapest(space, observed, True) if price is None else with_discards(space, observed, price)
        other = cheapest(space, observed, False)
        assert (found.cost_with, found.cost_without) == (explaining, other)
        likelihoods.append(0 if explaining is None else 1 if other is None else 1 / (1 + math.exp(explaining - other)))
        assert (found.plan is None) == (explaining is None)
        if found.plan is not None:
            assert found.plan.cost in {cost for cost, _ in space.runs(found.plan.actions)}
            assert found.plan.cost + (price or 0) * len(found.discarded) == explaining
            steps, kept = iter(found.plan.actions), [o for i, o in enumerate(observed) if i not in found.discarded]
            assert all(any(matches(pattern, step) for step in steps) for pattern in kept)
    total = sum(likelihoods)
    assert [goal.probability for goal in result] == pytest.approx([each / (total or 1) for each in likelihoods])
    assert result.best == tuple(i for i, each in enumerate(likelihoods) if each == max(likelihoods) > 0)
    assert [goal.rank for goal in result] == [1 + sum(other > each for other in likelihoods) for each in likelihoods]
    assert result.status == ("solved" if total else "unsolvable")


@seeded(30)
def test_costs_and_plans(seed):
    task, goals, observed = draw(seed)
    for heuristic in ("auto", "lmcut"):
        check(ks.recognize(task, list(goals), observed, heuristic=heuristic), goals, observed)


@pytest.mark.usefixtures("impatient")
class TestWithSymmetriesAndPatterns:
    @staticmethod
    @seeded(20)
    def test_costs_and_plans(seed):
        task, goals, observed = draw(seed)
        with tuned(goals={"head_start": 16, "head_start_per_goal": 16, "probe_work": 16}):
            check(ks.recognize(task, list(goals), observed), goals, observed)


@seeded(25)
def test_discards(seed):
    task, goals, observed = draw(seed)
    price = random.Random(seed).choice([0, 1, 2, Fraction(1, 4), Fraction(7, 3)])
    check(ks.recognize(task, list(goals), observed[:3], discard_cost=price), goals, observed[:3], price)


@seeded(20)
def test_one_observation_at_a_time(seed):
    task, goals, observed = draw(seed)
    observed, price = observed[:3], [None, None, 1][seed % 3]
    recognizer = ks.Recognizer(task, list(goals), discard_cost=price)
    results = [recognizer.result(), *map(recognizer.observe, observed)]
    stream = ks.recognize(task, list(goals), observed, discard_cost=price, online=True)
    for count, (result, streamed) in enumerate(zip(results, stream, strict=True)):
        check(result, goals, observed[:count], price)
        assert [goal.bounds for goal in streamed] == [goal.bounds for goal in result]


ERRANDS = ["(at books school)", "(at books harbour)", "(at fish depot)", "(and (at books market) (in-van books))"]
SEEN = ["pick-up books depot", "drive depot market"]


def test_whenever_a_limit_comes_the_bounds_hold_and_the_work_can_go_on(monkeypatch):
    task = ks.load(COURIER / "p01.pddl")
    exact, partial = ks.recognize(task, ERRANDS, SEEN), set()
    for allowed in range(0, 10**4, 3):
        recognizer, calls = ks.Recognizer(task, ERRANDS), itertools.count()

        def check_budget(self, extra_bytes=0, calls=calls, allowed=allowed):
            if next(calls) >= allowed:
                raise LimitReached("timeout")

        with monkeypatch.context() as patch:
            patch.setattr(Budget, "check", check_budget)
            *_, result = map(recognizer.observe, SEEN)
        for goal, true in zip(result, exact, strict=True):
            assert all(low <= value <= high for (low, high), (value, _) in zip(goal.bounds, true.bounds, strict=True))
            assert goal.rank in (None, true.rank) and goal.probability in (None, true.probability)
        assert set(exact.best) <= set(result.best)
        assert [goal.bounds for goal in recognizer.result()] == [goal.bounds for goal in exact]
        partial.add(tuple(goal.bounds for goal in result))
        if result.status != "timeout":
            break
    assert result.status == "solved" and len(partial) > 3


def test_priors_and_beta():
    task = ks.load(COURIER / "p01.pddl")
    result = ks.recognize(task, ERRANDS[:3], SEEN, priors=[1, 0, 3], beta=0)
    assert ([goal.probability for goal in result], result.best) == ([0.25, 0, 0.75], (2,))
    # Both likelihoods are far below the smallest float.
    result = ks.recognize(task, ERRANDS[::2], SEEN, beta=10**6)
    assert [goal.probability for goal in result] == [0.5, 0.5]
    for options in [{"priors": [1]}, {"priors": [0, 0]}, {"priors": [1, -1]}, {"beta": -1}, {"discard_cost": "x"}]:
        with pytest.raises(ks.OptionError):
            ks.recognize(task, ERRANDS[:2], SEEN, **options)


def test_an_update_that_earlier_plans_answer_needs_no_search():
    recognizer = ks.Recognizer(ks.load(COURIER / "p01.pddl"), ERRANDS[:1])
    results = map(recognizer.observe, ["drive depot market", "pick-up books depot"])
    assert [result.goals[0].cost_with for result in results] == [7, 10]
    with pytest.raises(ks.InputError, match="<observation 3>: unknown object 'shool'; did you mean 'school'"):
        recognizer.observe("drop-off books shool")
    result = recognizer.observe("drop-off books school")
    assert (result.goals[0].cost_with, result.statistics.expanded) == (10, 0)


def test_a_unified_planning_problem():
    from unified_planning.io import PDDLReader
    from unified_planning.plans import SequentialPlan

    problem = PDDLReader().parse_problem(str(COURIER / "domain.pddl"), str(COURIER / "p01.pddl"))
    at, (books, depot, market) = problem.fluent("at"), map(problem.object, ("books", "depot", "market"))
    goals = [at(books, problem.object("school")), at(books, problem.object("harbour")), ERRANDS[2]]
    seen = SequentialPlan([problem.action("pick-up")(books, depot), problem.action("drive")(depot, market)])
    result = ks.recognize(problem, goals, seen, true_goal=goals[1])
    expected = ks.recognize(ks.load(COURIER / "p01.pddl"), ERRANDS[:3], SEEN)
    assert [goal.bounds for goal in result] == [goal.bounds for goal in expected]
    assert (result.best, result.true_goal, result.goals[0].goal) == ((1,), 1, goals[0])


@pytest.mark.parametrize("text", ["0,3\n1,5\n", "0;3\r\n1;5", "1 300\n2 500\n", '"1",0.3\n"2",0.5\n'])
def test_row_numbers_do_not_pass_for_priors(text, tmp_path):
    task, priors = ks.load(COURIER / "p01.pddl"), tmp_path / "priors"
    priors.write_text(text)
    with pytest.raises(ks.InputError, match="priors:1: the lines seem to begin with row numbers"):
        ks.recognize(task, ERRANDS[:2], [], priors=priors)
    priors.write_text("0,25\n0,75\n")
    result = ks.recognize(task, ERRANDS[:2], [], priors=priors)
    assert [goal.probability for goal in result] == pytest.approx([0.25, 0.75])
