"""The finder of unproved plans against a brute force on the literal interpreter."""

import contextlib
import random

import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch import _core
from planning_ksearch._core import neighbourhood
from planning_ksearch.errors import LimitReached
from planning_ksearch.model.scheduler import NEVER, Setup
from planning_ksearch.model.step_patterns import Constraints
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import current_tuning, tuned
from planning_ksearch.satisficing.finder import PlanFinder
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, errands_task, symmetric_task
from tests.support.constraints import constrained, plans_without, random_patterns

pytestmark = pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")

NO_BOUND = _core.INFINITY - 1
SHORT_TURNS = {"turn": 3_000, "least_search_work": 5_000, "least_different_work": 5_000, "round_work": 20_000}


def seeded(examples):
    def decorate(test):
        options = {"deadline": None, "derandomize": True, "suppress_health_check": list(HealthCheck)}
        return settings(max_examples=examples, phases=[Phase.generate], **options)(given(st.integers(0, 10**9))(test))

    return decorate


class Case:
    """A small random task, sometimes with constraints, and its whole state space."""

    def __init__(self, seed, solvable=True):
        self.rng = rng = random.Random(seed)
        text = rng.choice([random_task, symmetric_task, errands_task])(seed)
        own = Explored(Interpreter(*text))
        assume(own.complete)
        using, avoiding = (random_patterns(own, rng, int(rng.random() < 0.3)) for _ in range(2))
        self.space = constrained(own, using, avoiding)
        self.optimum = self.space.distance.get(self.space.start, _core.INFINITY)
        assume(self.optimum < _core.INFINITY or not solvable)
        constraints = Constraints(tuple(using), tuple(avoiding))
        self.instance = ks.load(*text)._prepare(Run(), keep_all_actions=True, constraints=constraints)
        assume(self.instance.cost_scale == 1)
        self.task, self.budget = self.instance.space.task, Budget()

    def finder(self, max_cost=NO_BOUND, budget=None, **changes):
        with tuned(improvement=SHORT_TURNS | changes):
            return PlanFinder(self.instance.ground, self.task, 0, max_cost, budget or self.budget, current_tuning())

    def names(self, labels):
        return tuple(self.instance.names[label] for label in labels)

    def cost(self, labels):
        return sum(self.instance.ground.operators[label].cost for label in labels)

    def is_plan(self, labels):
        return self.cost(labels) in {cost for cost, _ in self.space.runs(self.names(labels))}

    def random_plan(self):
        space, state, plan = self.instance.space, self.instance.space.initial_state(), []
        for _ in range(60):
            if space.is_goal(state, 0) and self.rng.random() < 0.5:
                break
            if edges := space.expand(state):
                label, state, _ = self.rng.choice(edges)
                plan.append(label)
        assume(space.is_goal(state, 0))
        return plan

    def is_padded(self, plan):
        space = self.instance.space
        for left_out in range(len(plan)):
            state = space.initial_state()
            for step in plan[:left_out] + plan[left_out + 1 :]:
                state = next((target for label, target, _ in space.expand(state) if label == step), state)
            if space.is_goal(state, 0):
                return True
        return False

    def check(self, finder, max_cost=NO_BOUND):
        assert finder.lower_bound <= self.optimum
        if finder.best_plan is None:
            assert finder.best_cost == _core.INFINITY
        else:
            assert self.is_plan(finder.best_plan)
            assert self.cost(finder.best_plan) == finder.best_cost <= max_cost

    def paths(self, setup, count, max_cost=NO_BOUND, enumerator=_core.topk.kstar):
        astar = _core.topk.AStar(setup.space, setup.heuristic, [0], self.budget)
        return self.listed(enumerator(astar, 0), count, max_cost)

    def listed(self, search, count, max_cost):
        search.set_max_cost(max_cost)
        paths = []
        while len(paths) < count and not search.finished:
            batch = search.advance(count - len(paths), NEVER, self.budget)
            paths += [(cost, batch.labels(i)) for i, cost in enumerate(batch.costs())]
        return paths


@seeded(25)
def test_action_elimination_leaves_a_plan_that_is_not_padded(seed):
    case = Case(seed)
    plan = case.random_plan()
    shorter = neighbourhood.ActionElimination(case.task, 0, case.budget).shorten(plan, case.budget)
    steps = iter(plan)
    assert all(step in steps for step in shorter)
    assert case.is_plan(shorter)
    assert not case.is_padded(shorter)


@seeded(25)
def test_the_local_search_keeps_a_valid_plan_that_never_gets_dearer(seed):
    case = Case(seed)
    plan, budget = case.random_plan(), case.budget
    transitions = neighbourhood.GoalTransitions(case.task, 0, budget)
    search = neighbourhood.LocalSearch(
        transitions, neighbourhood.ActionElimination(case.task, 0, budget), plan, seed, (), NO_BOUND, budget
    )
    for _ in range(20):
        improved = search.improve(1, case.rng.choice([0, 10**4, 10**9]), budget)
        assert case.is_plan(search.plan)
        assert case.cost(search.plan) <= case.cost(plan)
        assert improved == (case.cost(search.plan) < case.cost(plan))
        plan = search.plan


@seeded(40)
def test_improvement_ends_at_the_optimum_and_no_bound_on_the_way_is_wrong(seed):
    case = Case(seed, solvable=False)
    max_cost = case.rng.choice([NO_BOUND, NO_BOUND, case.rng.randint(0, 12)])
    # Without room for the graph, the weighted searches must find the proof.
    finder = case.finder(max_cost, graph_bytes=case.rng.choice([0, 1 << 20]))
    if case.optimum < _core.INFINITY and case.rng.random() < 0.5:
        finder.add_plan(case.random_plan())
    while finder.lower_bound < min(finder.best_cost, max_cost + 1):
        finder.improve(case.rng.choice([1, 2_000, 100_000]))
        case.check(finder, max_cost)
    assert finder.best_cost == (case.optimum if case.optimum <= max_cost else _core.INFINITY)


@seeded(25)
def test_each_path_of_the_graph_is_a_plan_and_the_distances_are_exact(seed):
    case = Case(seed)
    finder = case.finder()
    finder.add_plan(case.random_plan())
    first, first_cost = finder.graph(), finder.best_cost
    before = case.paths(first, 20)
    for _ in range(4):
        finder.add_different_plan(10_000)
        finder.widen(case.rng.choice([1, 3_000]))
        space, heuristic, *_ = setup = finder.graph()
        paths = case.paths(setup, 30)
        assert len(set(paths)) == len(paths)
        assert all(case.is_plan(labels) and case.cost(labels) == cost for cost, labels in paths)
        assert paths[0][0] == finder.best_cost
        distances = heuristic.evaluate(range(space.state_count), case.budget)
        for state, distance in enumerate(distances):
            ways = [cost + distances[target] for _, target, cost in space.expand(state)]
            assert distance == (0 if space.is_goal(state, 0) else min(ways)) < _core.INFINITY
        case.check(finder)
    assert case.paths(first, 20) == before
    assert before[0][0] == first_cost


@seeded(40)
def test_widening_ends_with_all_plans(seed):
    case = Case(seed, solvable=False)
    bound = min(case.optimum, 20) + case.rng.randint(0, 3)
    finder = case.finder(case.rng.choice([bound, NO_BOUND]))
    if case.rng.random() < 0.8:
        finder.improve(10**6)
    while finder.widen(2_000):
        case.check(finder)
    expected = plans_without("loops", case.space, bound)
    assume(expected is not None)
    paths = case.paths(finder.graph(), 10**6, bound, _core.topk.loopless)
    assert sorted({(cost, case.names(labels)) for cost, labels in paths}) == expected
    if not case.instance.ambiguous and expected:
        whole = Setup(case.instance.space, _core.ZeroHeuristic())
        costs = [[cost for cost, _ in case.paths(setup, 50, bound)] for setup in (finder.graph(), whole)]
        assert costs[0] == costs[1]
        assert finder.lower_bound == finder.best_cost == case.optimum


@seeded(15)
def test_different_plans_have_different_actions_and_are_not_padded(seed):
    case = Case(seed)
    max_cost = case.rng.choice([NO_BOUND, case.optimum + 3])
    finder = case.finder(max_cost)
    added = sum(finder.add_different_plan(200_000) for _ in range(6))
    assert len({tuple(sorted(case.names(plan))) for plan in finder.plans}) == len(finder.plans) == added > 0
    for plan in finder.plans:
        assert case.is_plan(plan)
        assert case.cost(plan) <= max_cost
        assert not case.is_padded(plan)


class Unreliable(Budget):
    """Says at random that memory is full."""

    def __init__(self, rng):
        super().__init__()
        self.rng, self.failure_rate = rng, 0.0

    def check(self, extra_bytes=0):
        if self.rng.random() < self.failure_rate:
            raise LimitReached("memout")


@seeded(25)
def test_a_limit_may_interrupt_any_call(seed):
    case = Case(seed)
    budget = Unreliable(case.rng)
    finder = case.finder(budget=budget)
    finder.add_plan(case.random_plan())
    budget.failure_rate = 0.03
    _core.check_every(50)
    try:
        for _ in range(25):
            with contextlib.suppress(LimitReached):
                case.rng.choice([finder.improve, finder.widen, finder.add_different_plan])(3_000)
                assert all(case.is_plan(labels) for _, labels in case.paths(finder.graph(), 3))
            if case.rng.random() < 0.1:
                finder.release()
            case.check(finder)
    finally:
        _core.check_every(0)
    assert case.paths(finder.graph(Budget()), 1)[0][0] == finder.best_cost
    budget.failure_rate = 0
    while finder.lower_bound < finder.best_cost:
        finder.improve(100_000)
    assert finder.best_cost == case.optimum


@seeded(10)
def test_the_same_calls_give_the_same_plans(seed):
    case = Case(seed)
    plan, answers = case.random_plan(), []
    for _ in range(2):
        finder = case.finder()
        finder.add_plan(plan)
        for call in [finder.improve, finder.add_different_plan, finder.widen] * 3:
            call(5_000)
        answers.append((finder.plans, finder.statistics.generated, case.paths(finder.graph(), 20)))
    assert answers[0] == answers[1]


@pytest.mark.parametrize("algorithm", ["kstar", "loopless", "bela"])
@seeded(25)
def test_a_pruned_search_lists_the_same_plans_up_to_its_cost(algorithm, seed):
    case = Case(seed)
    space, rng, budget = case.instance.space, case.rng, case.budget
    limit = case.optimum + rng.randint(0, 4)
    heuristic = exact = _core.planning.HMax(space, 0, None, budget)
    if algorithm != "bela":
        # It is very inconsistent, so states are reopened, and need edges that were left out at first.
        heuristic = _core.CallbackHeuristic(
            lambda state: exact.evaluate([state], budget)[0] * (hash((seed, state)) % 3 > 0), consistent=False
        )

    def start():
        astar = _core.topk.AStar(space, heuristic, [0], budget)
        return astar, _core.topk.bela(astar) if algorithm == "bela" else getattr(_core.topk, algorithm)(astar, 0)

    expected = case.listed(start()[1], 300, limit)
    pruned, search = start()
    pruned.prune_above(limit + rng.randint(0, 2))
    early = case.listed(search, rng.randint(0, 2), limit)
    pruned.prune_above(limit)
    pruned.prune_above(limit + 5)  # the limit cannot rise
    paths = early + case.listed(search, 300 - len(early), limit)
    assert [cost for cost, _ in paths] == [cost for cost, _ in expected]
    assert len(set(paths)) == len(paths)
    if len(expected) < 300:
        assert set(paths) == set(expected)
        dearer = case.listed(start()[1], len(paths) + 1, NO_BOUND)[len(paths) :]
        pruned.explore(NO_BOUND, pruned.work + 10**6, budget)
        assert all(search.lower_bound <= cost for cost, _ in dearer)


def corridor(length):
    """Each step forwards may be walked for 2, or run for 1."""
    domain = """(define (domain corridor) (:predicates (at ?x) (next ?x ?y)) (:functions (total-cost))
      (:action walk :parameters (?x ?y) :precondition (and (at ?x) (next ?x ?y))
        :effect (and (not (at ?x)) (at ?y) (increase (total-cost) 2)))
      (:action run :parameters (?x ?y) :precondition (and (at ?x) (next ?x ?y))
        :effect (and (not (at ?x)) (at ?y) (increase (total-cost) 1))))"""
    links = " ".join(f"(next p{i} p{i + 1})" for i in range(length))
    problem = f"""(define (problem p) (:domain corridor) (:objects {" ".join(f"p{i}" for i in range(length + 1))})
      (:init (at p0) {links}) (:goal (at p{length})) (:metric minimize (total-cost)))"""
    return ks.load(domain, problem)._prepare(Run(), keep_all_actions=True)


def test_the_local_search_improves_a_long_plan_window_by_window():
    instance, budget, length = corridor(400), Budget(), 400
    task, labels = instance.space.task, {name: label for label, name in enumerate(instance.names)}
    walks, runs = ([labels[f"{name} p{i} p{i + 1}"] for i in range(length)] for name in ("walk", "run"))
    for seed in range(5):
        parts = neighbourhood.GoalTransitions(task, 0, budget), neighbourhood.ActionElimination(task, 0, budget)
        search = neighbourhood.LocalSearch(*parts, walks, seed, (), NO_BOUND, budget)
        while search.plan != runs:
            assert search.improve(10**9, 10**7, budget)
            assert all(step in choices for step, *choices in zip(search.plan, walks, runs, strict=True))


def test_a_pruned_search_stops_at_its_cost_and_does_not_claim_that_no_plan_is_left():
    instance, budget = corridor(10), Budget()
    astar = _core.topk.AStar(instance.space, _core.ZeroHeuristic(), [0], budget)
    astar.prune_above(3)
    assert not astar.explore(NO_BOUND, 10**5, budget)
    assert (astar.optimum, astar.bound, astar.statistics.expanded) == (_core.INFINITY, 4, 4)
