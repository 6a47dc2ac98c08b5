"""The goals that exclude each other, against a look at every subset and every state."""

import itertools
import random

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import tuned
from tests.search.explanation.tasks import EFFORT, any_task, cheapest, random_parts, runs, with_goal
from tests.search.topk.tasks import switches
from tests.search.topk.test_random_tasks import seeded
from tests.support.adl import Interpreter
from tests.support.brute_force import Explored
from tests.support.tunings import SHORT_TURNS

pytestmark = pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")

NO_SHARED_SEARCH = {"head_start": -(10**18)}
INFORMED = {"head_start": 10**18, "shortest_turn": 100, "blind_work": 0, "blind_work_per_operator_and_goal": 0}
# The searches take turns of a few states, and the one from below often leaves a set for later.
IN_TURNS = INFORMED | {"head_start": 0, "shared_share": 0.5, "share_without_conflicts": 1, "first_allowance": 100}
IN_TURNS |= {"work_per_set": 10, "work_per_search": 0, "work_per_operator": 0}
TUNINGS = {
    "default": {},
    "separate": {"goal_sets": NO_SHARED_SEARCH},
    "shared with heuristics": {"goal_sets": INFORMED},
    "in turns": {"goal_sets": IN_TURNS, "sharing": SHORT_TURNS},
}


class Case:
    def __init__(self, seed):
        rng, (domain, problem) = random.Random(seed), any_task(seed)
        space = Explored(interpreter := Interpreter(domain, problem))
        assume(space.complete and len(space.states) > 3)
        self.interpreter, parts = interpreter, random_parts(domain, space.states, rng, rng.randint(3, 6))
        self.task = ks.load(domain, with_goal(problem, parts))
        step = rng.choice([action for edges in space.edges.values() for action, _, _ in edges])
        constraint = rng.choice([{}, {}, {}, {"using": step}, {"avoiding": step}]) if " " in step else {}
        lowest = cheapest(space, **constraint)
        bound = rng.choice([None, *rng.choices(sorted(lowest.values()), k=3)])
        self.options = constraint | {"max_cost": bound}
        states = [space.states[state] for state, cost in lowest.items() if bound is None or cost <= bound]
        held = {frozenset(part for part in parts if interpreter.is_goal(state, part)) for state in states}
        subsets = [frozenset(some) for size in range(7) for some in itertools.combinations(parts, size)]
        self.unreachable = {some for some in subsets if not any(some <= goals for goals in held)}
        self.conflicts = {some for some in self.unreachable if not any(other < some for other in self.unreachable)}
        self.largest = {some for some in held if not any(some < other for other in held)}

    def explain(self):
        return ks.explain(self.task, conflicts=True, **self.options)

    def check(self, explanation):
        conflicts = [*map(frozenset, explanation.conflicts)]
        largest = [frozenset(each.goals) for each in explanation.reachable]
        assert set(conflicts) <= self.conflicts and set(largest) <= self.largest
        assert set(map(frozenset, explanation.other_conflicts)) <= self.unreachable
        assert explanation.proved == (explanation.status == "solved") != ("incomplete" in str(explanation))
        if explanation.proved:
            assert (set(conflicts), set(largest)) == (self.conflicts, self.largest)
            assert (len(conflicts), len(largest)) == (len(self.conflicts), len(self.largest))
        for goals, plan in (*explanation.reachable, *explanation.other_reachable):
            assert self.options["max_cost"] is None or plan.cost <= self.options["max_cost"]
            ends = [state for state, cost in runs(self.interpreter, plan.actions) if cost == plan.cost]
            assert any(all(self.interpreter.is_goal(state, goal) for goal in goals) for state in ends)


@pytest.mark.parametrize("tuning", TUNINGS)
@seeded(50 * EFFORT)
def test_the_sets_are_those_of_a_brute_force(tuning, seed):
    case = Case(seed)
    with tuned(**TUNINGS[tuning]):
        explanation = case.explain()
    assert explanation.status == "solved"
    case.check(explanation)


def test_thirty_goals_that_go_together_take_few_searches():
    explanation = ks.explain(ks.load(*switches(30)), conflicts=True)
    [(goals, plan)] = explanation.reachable
    assert (explanation.conflicts, len(goals), plan.cost) == ((), 30, 30)
    assert explanation.statistics.details["separate_searches"] < 30


def test_a_few_conflicts_among_thirty_goals_take_few_searches():
    """There is one fuse for each pair of lamps, which no mutex of the goals' own atoms shows."""
    domain = """(define (domain lamps) (:predicates (on ?l) (wired ?l) (fuse ?f) (fits ?f ?l) (plain ?l))
      (:action wire :parameters (?l ?f) :precondition (and (fuse ?f) (fits ?f ?l))
        :effect (and (not (fuse ?f)) (wired ?l)))
      (:action flip :parameters (?l) :precondition (or (plain ?l) (wired ?l)) :effect (on ?l)))"""
    lamps = [f"l{i}" for i in range(30)]
    init = "(fuse f) (fits f l3) (fits f l17) (fuse g) (fits g l5) (fits g l29)"
    plain = " ".join(f"(plain {lamp})" for lamp in lamps if lamp not in ("l3", "l17", "l5", "l29"))
    problem = f"""(define (problem p) (:domain lamps) (:objects f g {" ".join(lamps)}) (:init {init} {plain})
      (:goal (and {" ".join(f"(on {lamp})" for lamp in lamps)})))"""
    explanation = ks.explain(ks.load(domain, problem), conflicts=True)
    assert explanation.conflicts == (("(on l3)", "(on l17)"), ("(on l5)", "(on l29)"))
    assert [len(goals) for goals, _ in explanation.reachable] == [28] * 4
    assert explanation.statistics.details["separate_searches"] < 300
    assert "all goals but (on l3) and (on l5)" in str(explanation)


def test_a_forall_is_split_into_the_cases_that_matter():
    domain = "(define (domain d) (:predicates (on ?s) (wanted ?s)) (:action flip :parameters (?s) :effect (on ?s)))"
    problem = """(define (problem p) (:domain d) (:objects a b c) (:init (wanted a) (wanted c))
      (:goal (and (on a) (forall (?s) (imply (wanted ?s) (on ?s))))))"""
    explanation = ks.explain(ks.load(domain, problem), conflicts=True, max_cost=1)
    assert explanation.conflicts == (("(on a)", "(on c)"),)
    assert explanation.reachable == ((("(on a)",), ks.Plan(1, ("flip a",))), (("(on c)",), ks.Plan(1, ("flip c",))))


def test_more_goals_than_fit_a_word():
    explanation = ks.explain(ks.load(*switches(70)), conflicts=True, max_cost=1)
    assert (len(explanation.conflicts), len(explanation.reachable)) == (70 * 69 // 2, 70)


def test_a_second_core_changes_nothing():
    task = ks.load(*switches(6))
    with tuned(**TUNINGS["in turns"]):
        one, two = (ks.explain(task, conflicts=True, max_cost=4, threads=threads) for threads in (1, 2))
    assert (one.conflicts, one.reachable) == (two.conflicts, two.reachable) and len(one.reachable) == 15
