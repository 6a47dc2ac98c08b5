"""The greedy searches against a brute force on the literal interpreter."""

import random

import pytest
from hypothesis import assume

from planning_ksearch import _core, grounding, pddl
from planning_ksearch._core import planning, satisficing
from planning_ksearch._core.satisficing import Ordering, Status
from planning_ksearch.errors import LimitReached
from planning_ksearch.grounding.monitors import constrain
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import GreedyTuning, Tuning
from planning_ksearch.satisficing.greedy import GreedySearches
from planning_ksearch.tasks.step_patterns import read_pattern
from tests.search.topk.test_random_tasks import seeded
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, errands_task, symmetric_task
from tests.support.constraints import constrained, random_patterns

AMPLE_WORK = 10**9
UNBOUNDED = _core.INFINITY - 1


def load(domain, problem, using=(), avoiding=()):
    lifted = pddl.read(pddl.Source("domain", domain), pddl.Source("problem", problem), Budget())
    using, avoiding = ([read_pattern(text, lifted) for text in patterns] for patterns in (using, avoiding))
    return constrain(grounding.ground(lifted, asked_for=using), using, avoiding, Budget())


def random_case(seed):
    """A ground task, which sometimes has constraints, and its whole state space."""
    rng = random.Random(seed)
    text = rng.choice([random_task, random_task, symmetric_task, errands_task])(seed)
    space = Explored(Interpreter(*text), max_states=260)
    assume(space.complete)
    if rng.random() < 0.7:
        return load(*text), space, rng
    using, avoiding = (random_patterns(space, rng, rng.randint(0, 2)) for _ in range(2))
    return load(*text, using, avoiding), constrained(space, using, avoiding), rng


def searches(ground, budget=None, **tuning):
    task = planning.Task(ground, Budget())
    return GreedySearches(ground, task, 0, budget or Budget(), Tuning(greedy=GreedyTuning(**tuning)))


def hasty(rng):
    """A tuning with which a small task gets many turns, restarts, h², and novelty tables that overflow."""
    return {
        "turn_work": rng.choice([1, 3_000]),
        "head_start": rng.choice([0, 5_000]),
        "head_start_per_operator": 0,
        "patience": rng.choice([1, 2_000]),
        "patience_per_operator": 0,
        "work_before_h2": rng.choice([0, 5_000, AMPLE_WORK]),
        "work_before_h2_per_pair": 0,
        "novelty_bytes": rng.choice([500, 10**6]),
    }


def random_query(ground, space, rng):
    best = round(space.distance.get(space.start, 3) * ground.cost_scale)
    return {
        "weight": rng.choice([None, None, 1, 2, 5]),
        "max_cost": rng.choice([UNBOUNDED, best, best, best - 1, best + 1]),
        "seed": rng.choice([0, rng.getrandbits(70)]),
        "penalties": rng.choice([None, [rng.choice([0, 1, 2_000, 10**15]) for _ in ground.operators]]),
    }


def check(ground, space, plan, max_cost):
    """The plan is valid and within the bound, or it is None and there is no such plan."""
    if plan is None:
        assert space.start not in space.distance or round(space.distance[space.start] * ground.cost_scale) > max_cost
        return
    operators = [ground.operators[label] for label in plan]
    cost = sum(operator.cost for operator in operators)
    runs = space.runs([str(ground.actions[operator.action]) for operator in operators])
    assert cost in {round(paid * ground.cost_scale) for paid, _ in runs}
    assert cost <= max_cost


@seeded(120)
def test_a_plan_is_found_exactly_if_one_exists(seed):
    ground, space, rng = random_case(seed)
    greedy = searches(ground, **hasty(rng))
    for _ in range(6):
        query = random_query(ground, space, rng)
        greedy.start(**query)
        plan = greedy.advance(AMPLE_WORK)
        assert greedy.exhausted == (plan is None)
        check(ground, space, plan, query["max_cost"])


@seeded(60)
def test_each_ordering_is_right_by_itself(seed):
    ground, space, rng = random_case(seed)
    budget = Budget()
    task = planning.Task(ground, budget)
    h2 = planning.H2(task, 0, budget) if rng.random() < 0.5 else None
    guidance = satisficing.Guidance(h2.task if h2 else task, 0, h2, budget)
    for ordering in Ordering:
        query = random_query(ground, space, rng)
        weight, max_cost = query["weight"] or 0, query["max_cost"]
        preferred = rng.sample(list(Ordering), rng.randint(0, 2))
        settings = satisficing.SearchSettings(
            [ordering], preferred, 10, rng.random() < 0.5, weight, max_cost, rng.randint(0, 1), [], 1_000
        )
        search = satisficing.LazyBestFirst(guidance, settings, budget)
        status = search.advance_to(AMPLE_WORK, budget)
        if status is Status.gave_up:
            assert not weight
            assert max_cost < UNBOUNDED
        else:
            check(ground, space, {Status.solved: search.plan(), Status.no_plan: None}[status], max_cost)


@seeded(30)
def test_the_result_does_not_depend_on_how_the_work_is_sliced(seed):
    ground, space, rng = random_case(seed)
    tuning, queries = hasty(rng), [random_query(ground, space, rng) for _ in range(3)]

    def results(work):
        greedy = searches(ground, **tuning)
        for query in queries:
            greedy.start(**query)
            while (plan := greedy.advance(work)) is None and not greedy.exhausted:
                pass
            yield plan, greedy.statistics.expanded, greedy.statistics.generated, greedy.statistics.states

    assert list(results(1)) == list(results(2_500)) == list(results(AMPLE_WORK))


class FailingBudget(Budget):
    checks_left = -1

    def check(self, extra_bytes=0):
        self.checks_left -= 1
        if self.checks_left == 0:
            raise LimitReached("memout")


@seeded(30)
def test_a_search_is_right_after_a_limit_or_a_release(seed):
    ground, space, rng = random_case(seed)
    budget = FailingBudget()
    greedy = searches(ground, budget, **hasty(rng))
    query = random_query(ground, space, rng)
    greedy.start(**query)
    _core.check_every(100)
    try:
        for _ in range(5):
            budget.checks_left = rng.randint(1, 150)
            try:
                greedy.advance(rng.randint(1, 50_000))
            except LimitReached:
                assert not greedy.exhausted
            if rng.random() < 0.2:
                greedy.release()
    finally:
        _core.check_every(0)
    budget.checks_left = -1
    plan = greedy.advance(AMPLE_WORK)
    assert greedy.exhausted == (plan is None)
    check(ground, space, plan, query["max_cost"])


def network_task(seed, size):
    """Power flows through closed switches, often in cycles. Some nodes must get it, and others must lose it."""
    rng = random.Random(seed)
    nodes = [f"n{i}" for i in range(size)]
    lines = {(a, b) for a in nodes for b in rng.sample(nodes, 2) if a != b}
    closed = {line for line in sorted(lines) if rng.random() < 0.7}
    switches = rng.sample(sorted(lines), min(len(lines), 5))
    wanted = {node: rng.random() < 0.4 for node in rng.sample(nodes[1:], 2)}
    domain = """(define (domain network) (:predicates (source ?a) (closed ?a ?b) (switch ?a ?b) (fed ?a))
      (:derived (fed ?b) (or (source ?b) (exists (?a) (and (fed ?a) (closed ?a ?b)))))
      (:action open :parameters (?a ?b) :precondition (and (switch ?a ?b) (closed ?a ?b)) :effect (not (closed ?a ?b)))
      (:action close :parameters (?a ?b) :precondition (and (switch ?a ?b) (not (fed ?a))) :effect (closed ?a ?b)))"""
    facts = [f"(closed {a} {b})" for a, b in sorted(closed)] + [f"(switch {a} {b})" for a, b in switches]
    goal = " ".join(f"(fed {node})" if fed else f"(not (fed {node}))" for node, fed in wanted.items())
    problem = f"""(define (problem p) (:domain network) (:objects {" ".join(nodes)})
      (:init (source n0) {" ".join(facts)}) (:goal (and {goal})))"""
    return domain, problem


@seeded(60)
def test_cycles_of_derived_atoms_cause_no_false_dead_end(seed):
    ground = load(*network_task(seed, 5))
    budget = Budget()
    space = planning.PlanningSpace(planning.Task(ground, budget), budget)
    states = [space.initial_state()]
    for state in states:
        states += {target for _, target, _ in space.expand(state)}.difference(states)
    greedy = searches(ground)
    greedy.start()
    plan = greedy.advance(AMPLE_WORK)
    assert (plan is not None) == any(space.is_goal(state, 0) for state in states) != greedy.exhausted


def test_a_negated_derived_goal_guides_the_search():
    lamps = [f"l{i}" for i in range(40)]
    domain = """(define (domain lamps) (:predicates (on ?l) (near ?l) (lit))
      (:derived (lit) (exists (?l) (on ?l)))
      (:action approach :parameters (?l) :effect (near ?l))
      (:action switch-on :parameters (?l) :effect (on ?l))
      (:action switch-off :parameters (?l) :precondition (near ?l) :effect (not (on ?l))))"""
    problem = f"""(define (problem p) (:domain lamps) (:objects {" ".join(lamps)})
      (:init {" ".join(f"(on {lamp})" for lamp in lamps[::2])}) (:goal (not (lit))))"""
    greedy = searches(load(domain, problem))
    greedy.start(weight=2)
    assert len(greedy.advance(AMPLE_WORK)) == 40
    assert greedy.statistics.expanded < 200


ROADS = """(define (domain roads) (:predicates (at ?a) (road ?a ?b)) (:functions (total-cost) (toll ?a ?b))
  (:action drive :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b))
    :effect (and (not (at ?a)) (at ?b) (increase (total-cost) (toll ?a ?b)))))"""


def roads(**tolls):
    facts = " ".join(f"(road {a} {b}) (= (toll {a} {b}) {toll})" for (a, b), toll in tolls.items())
    problem = f"""(define (problem p) (:domain roads) (:objects a b c z) (:init (at a) {facts}) (:goal (at z))
      (:metric minimize (total-cost)))"""
    return load(ROADS, problem)


def route(ground, **query):
    greedy = searches(ground)
    greedy.start(**query)
    return "".join(ground.actions[ground.operators[label].action].arguments[1] for label in greedy.advance(AMPLE_WORK))


@pytest.mark.parametrize("unit", [1, 10**15])
def test_only_a_weighted_search_minds_the_costs(unit):
    ground = roads(az=50 * unit + 1, ab=unit, bc=unit, cz=unit)
    assert route(ground) == "z"
    assert route(ground, weight=2) == route(ground, max_cost=50 * unit) == "bcz"


@pytest.mark.parametrize(("avoided", "expected"), [("b", "cz"), ("c", "bz")])
def test_penalties_steer_the_search(avoided, expected):
    ground = roads(ab=1, bz=1, ac=1, cz=1)
    penalties = [3 * (avoided in ground.actions[operator.action].arguments) for operator in ground.operators]
    assert route(ground, penalties=penalties) == expected
