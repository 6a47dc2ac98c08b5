"""Each kind of abstraction against the true distances in the whole state space."""

import itertools
import random
from collections import Counter

import pytest

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch.heuristics.scp import CostPartitioning
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import HeuristicTuning
from tests.core.test_ground_spaces import random_ground_task
from tests.grounding.ground_space import GroundSpace, ground
from tests.support.adl import random_task
from tests.support.brute_force import Explored, errands_task, symmetric_task
from tests.support.tunings import ABSTRACTIONS


def estimate(task, tuning, works, with_h2=False, seed=0):
    """Returns the edges of each state, the true distances, and the estimates after rounds of these lengths."""
    budget, rng = Budget(), random.Random(seed)
    core = planning.Task(task, budget)
    h2 = planning.H2(core, 0, budget) if with_h2 else None
    space = planning.PlanningSpace(h2.task if h2 else core, budget)
    space.initial_state()
    edges = []
    while len(edges) < space.state_count:
        edges.append(space.expand(len(edges)))
    explored = Explored(GroundSpace(task), max_states=100_000)
    known = {explored.states[state]: distance * task.cost_scale for state, distance in explored.distance.items()}
    states = [space.facts(state) for state in range(len(edges))]
    projector = abstractions.Projector(space.task, 0, h2, None, budget)
    partitioning = CostPartitioning(projector, task.domains, budget, HeuristicTuning(**tuning))
    for work in works:
        partitioning.improve([*rng.choices(states, k=4), states[0]], work)
    estimates = partitioning.heuristic(space).evaluate(range(len(edges)), budget)
    return edges, [known.get(tuple(state), _core.INFINITY) for state in states], estimates


def draw(seed):
    if seed % 2:
        return random_ground_task(random.Random(seed), [0, 1, 1, 3], operators=25, derived=seed % 3 * 4, places=4)
    return ground(*(random_task, symmetric_task, errands_task)[seed % 3](seed))


@pytest.mark.parametrize("kind", ABSTRACTIONS)
def test_estimates_are_admissible_and_consistent(kind):
    seen = Counter()
    for seed in range(60):
        works = [random.Random(seed).choice([100_000, 400_000]), 1_000_000]
        edges, distances, estimates = estimate(draw(seed), ABSTRACTIONS[kind], works, seed % 4 < 2, seed)
        for state, (estimated, distance) in enumerate(zip(estimates, distances, strict=True)):
            assert estimated <= distance, seed
            assert all(estimated <= cost + estimates[target] for _, target, cost in edges[state]), seed
        seen["informed"] += any(0 < estimated < _core.INFINITY for estimated in estimates)
        seen["dead ends"] += _core.INFINITY in estimates
    assert seen["informed"] >= 15
    assert seen["dead ends"] >= 3


def task(predicates, actions, objects, initial, goal):
    domain = f"(define (domain d) (:requirements :adl :derived-predicates) (:predicates {predicates}) {actions})"
    return ground(domain, f"(define (problem p) (:domain d) (:objects {objects}) (:init {initial}) (:goal {goal}))")


SWITCH = "(:action switch :parameters (?x) :effect (on ?x))"


@pytest.mark.parametrize(
    ("actions", "goal", "optimum"),
    [
        (SWITCH, "(or (and (on a) (on b)) (and (on b) (on c) (on d)))", 2),
        (
            f"{SWITCH} (:action end :precondition (or (and (on a) (on b)) (and (on c) (on d))) :effect (done))",
            "(done)",
            3,
        ),
        (f"(:derived (done) (exists (?x) (not (on ?x)))) {SWITCH}", "(not (done))", 4),
    ],
    ids=["disjunctive goal", "disjunctive precondition", "negated derived goal"],
)
def test_sparse_projections_see_derived_atoms(actions, goal, optimum):
    _, distances, estimates = estimate(
        task("(on ?x) (done)", actions, "a b c d", "", goal), ABSTRACTIONS["sparse"], [5_000_000]
    )
    assert estimates[0] == distances[0] == optimum


def test_sparse_projections_follow_conditional_effects_over_more_atoms_than_a_dense_one_holds():
    cells = [f"c{i}" for i in range(40)]
    ring = " ".join(f"(next {a} {b})" for a, b in itertools.pairwise([*cells, "c0"]))
    turn = "(:action turn :effect (forall (?x ?y) (when (and (next ?x ?y) (at ?x)) (and (not (at ?x)) (at ?y)))))"
    wheel = task(
        "(at ?x) (next ?x ?y)", turn, " ".join(cells), f"{ring} (at c0) (at c2) (at c6)", "(and (at c37) (at c39))"
    )
    _, distances, estimates = estimate(wheel, ABSTRACTIONS["sparse"], [20_000_000])
    assert estimates == distances
    assert estimates[0] == 37


@pytest.mark.parametrize("kind", ["goals", "landmarks"])
def test_cartesian_abstractions_follow_a_chain_longer_than_any_pattern(kind):
    cells = [f"c{i}" for i in range(41)]
    chain = " ".join(f"(next {a} {b})" for a, b in itertools.pairwise(cells))
    light = "(:action light :parameters (?x ?y) :precondition (and (on ?x) (next ?x ?y)) :effect (on ?y))"
    fuse = task("(on ?x) (next ?x ?y)", light, " ".join(cells), f"{chain} (on c0)", "(on c40)")
    _, distances, estimates = estimate(fuse, ABSTRACTIONS[kind], [20_000_000])
    assert estimates[0] == distances[0] == 40


def test_a_sparse_projection_stays_within_its_memory_and_work():
    lamps = task("(on ?x)", SWITCH, " ".join(f"l{i}" for i in range(12)), "", "(forall (?x) (on ?x))")
    projector = abstractions.Projector(planning.Task(lamps, Budget()), 0, None, None, Budget())
    pattern, starts = range(12), abstractions.Samples([lamps.initial])
    whole = projector.project_sparsely(pattern, starts, 10**9, 10**12, Budget())
    assert whole.distance(starts, 0) == 12
    assert projector.project_sparsely(pattern, starts, whole.bytes // 2, 10**12, Budget()) is None
    assert projector.project_sparsely(pattern, starts, 10**9, 100_000, Budget()) is None


def test_a_pattern_grows_towards_the_goals_that_compete_for_its_steps():
    """Only the riders p0 and p1, who swap floors, force the lift to visit a floor twice."""
    actions = """(:action move :parameters (?a ?b) :precondition (and (lift ?a) (floor ?b))
      :effect (and (not (lift ?a)) (lift ?b)))
    (:action board :parameters (?p ?f) :precondition (and (lift ?f) (from ?p ?f)) :effect (inside ?p))
    (:action leave :parameters (?p ?f) :precondition (and (lift ?f) (to ?p ?f) (inside ?p)) :effect (served ?p))"""
    trips = [(1, 2), (2, 1), *((2 * i - 1, 2 * i) for i in range(2, 6))]
    floors, riders = [f"f{i}" for i in range(11)], [f"p{i}" for i in range(len(trips))]
    initial = "(lift f0)" + "".join(f"(floor {floor})" for floor in floors)
    initial += "".join(f"(from p{i} f{a}) (to p{i} f{b})" for i, (a, b) in enumerate(trips))
    goal = f"(and {' '.join(f'(served {rider})' for rider in riders)})"
    predicates = "(lift ?f) (floor ?f) (from ?p ?f) (to ?p ?f) (inside ?p) (served ?p)"
    lift = task(predicates, actions, " ".join(floors + riders), initial, goal)
    variable = dict(zip(lift.atoms, GroundSpace(lift).variable, strict=True))
    projector = abstractions.Projector(planning.Task(lift, Budget()), 0, None, None, Budget())
    first = projector.project(sorted(variable[atom] for atom in ("lift f0", "inside p0", "served p0")), 10**6, Budget())
    costs, start = abstractions.Partition(projector), abstractions.Samples([lift.initial])
    flaws = Counter(frozenset(projector.flaws(first, costs, start, 0, seed, False, Budget())) for seed in range(40))
    others = frozenset(variable[f"served {rider}"] for rider in riders[1:])
    assert [named for named, _ in flaws.most_common()] == [{variable["served p1"]}, others]
