"""Planning tasks: random ADL goals against a literal interpreter, and limits."""

import random
import re

import pytest

import planning_ksearch as ks
from tests.support.adl import Interpreter, _Generator

OPTIONS = [
    {},
    *({"algorithm": name, "heuristic": "lmcut"} for name in ("ka", "kxa", "kxa-shared")),
    *({"aggregate": name, "heuristic": "hmax"} for name in ("max", "mean", "median", "projection")),
    {"update": "eager"},
    {"algorithm": "kxa"},
    {"algorithm": "dijkstra"},
]


def random_case(seed):
    generator = _Generator(random.Random(seed), True, True, True, True)
    domain, problem = generator.task()
    return domain, problem, [generator.formula([], depth) for depth in (0, 1, 2, 2)]


def replays(literal, plan, goal):
    ends = {(literal.initial, 0)}
    for action in plan.actions:
        ends = {(t, paid + cost) for s, paid in ends for name, cost, t in literal.successors(s) if name == action}
    return any(paid == plan.cost and literal.is_goal(state, goal) for state, paid in ends)


@pytest.mark.usefixtures("patience")
class TestRandomTasks:
    def test_the_best_plan(self):
        kinds = set()
        for seed in range(16):
            domain, problem, goals = random_case(seed)
            literal, task = Interpreter(domain, problem), ks.load(domain, problem)
            optima = [literal.optimal_cost(goal) for goal in goals]
            kinds.update(cost and "positive" for cost in optima)
            for options in OPTIONS:
                answers = sorted(ks.one_to_many(task, goals, **options), key=lambda answer: answer.index)
                assert [a.plans[0].cost if a.plans else None for a in answers] == optima, (seed, options)
                assert all(replays(literal, plan, a.goal) for a in answers for plan in a.plans), (seed, options)
        assert kinds == {None, 0, "positive"}

    def test_the_k_best_plans(self):
        for seed in range(25, 37):
            domain, problem, goals = random_case(seed)
            literal, task = Interpreter(domain, problem), ks.load(domain, problem)
            alone = [ks.load(domain, re.sub(r"\(:goal .*\) (?=\(:m|\)$)", f"(:goal {g}) ", problem)) for g in goals]
            costs = [[plan.cost for plan in ks.top_k(one, 12, keep_all_actions=True)] for one in alone]
            for algorithm in ("auto", "ka", "kxa", "dijkstra"):
                for answer in ks.one_to_many(task, goals, 12, algorithm=algorithm, keep_all_actions=True):
                    assert [plan.cost for plan in answer.plans] == costs[answer.index], (seed, algorithm)
                    assert len(set(answer.plans)) == len(answer.plans)
                    assert all(replays(literal, plan, answer.goal) for plan in answer.plans)


@pytest.fixture(scope="module")
def lamps():
    """Lamps are switched in pairs, so an odd number are never on. Only searching all 2^39 states would show it."""
    domain = """(define (domain lamps) (:requirements :adl) (:predicates (on ?x))
      (:action switch :parameters (?x ?y) :precondition (not (= ?x ?y))
        :effect (and (when (on ?x) (not (on ?x))) (when (not (on ?x)) (on ?x))
                     (when (on ?y) (not (on ?y))) (when (not (on ?y)) (on ?y)))))"""
    return ks.load(domain, f"(define (problem p) (:domain lamps) (:objects {' '.join(LAMPS)}) (:init) (:goal (and)))")


LAMPS = [f"l{i}" for i in range(40)]
ODD = "(and (on l0) " + " ".join(f"(not (on {lamp}))" for lamp in LAMPS[1:]) + ")"


@pytest.mark.parametrize("algorithm", ["auto", "ka", "kxa", "kxa-shared", "dijkstra"])
@pytest.mark.parametrize("k", [1, 2])
def test_a_limit_leaves_each_goal_its_own_status(lamps, algorithm, k):
    results = ks.one_to_many(lamps, [ODD, "(on l1)", "(= l1 l2)"], k, algorithm=algorithm, heuristic="blind")
    assert [(a.index, a.status, len(a.plans)) for a in (next(results), next(results))] == [
        (2, "unsolvable", 0),
        (1, "solved", k),
    ]
    results._run.budget.deadline = 0
    assert [(a.index, a.status, a.plans) for a in results] == [(0, "timeout", ())]
    assert results.status == "timeout"


def test_a_limit_before_grounding(lamps):
    assert [a.status for a in ks.one_to_many(lamps, [ODD, "(on l1)"], time_limit=0)] == ["timeout", "timeout"]


@pytest.mark.parametrize("algorithm", ["auto", "kxa"])
def test_one_goal_out_of_memory_leaves_the_others(algorithm):
    def successors(vertex):
        if vertex < -30:
            raise MemoryError
        return [(vertex + 1, 1), (vertex - 1, 1)]

    graph = ks.Graph(successors, 0)
    results = ks.one_to_many(graph, [-40, 50], algorithm=algorithm, heuristic=lambda vertex, goal: abs(goal - vertex))
    assert {a.goal: a.status for a in results} == {-40: "memout", 50: "solved"}
    assert results.status == "memout"


@pytest.mark.parametrize("algorithm", ["auto", "ka", "kxa", "dijkstra"])
def test_a_limit_keeps_the_plans_proved_so_far(algorithm):
    def successors(vertex):
        if vertex == 400:
            raise ks.LimitReached("timeout")
        return [(vertex + 1, 1)] + [(2, 5)] * (vertex == 0)

    [answer] = ks.one_to_many(ks.Graph(successors, 0), [2], 3, algorithm=algorithm)
    assert (answer.status, [path.cost for path in answer.plans]) == ("timeout", [2, 5])


@pytest.mark.parametrize(
    ("goals", "options", "reason"),
    [
        ("(on l1)", {}, "not one string"),
        ({"(on l1)"}, {}, "must be a list"),
        ([], {}, "no goals"),
        ([3], {}, "goal 1 must be"),
        (["(on l1)"], {"k": 0}, "at least 1"),
        (["(on l1)"], {"algorithm": "kxa", "update": "lazy"}, "only the algorithm ka"),
        (["(on l1)"], {"algorithm": "dijkstra", "heuristic": "hmax"}, "no heuristic"),
        (["(on l1)"], {"k": 2, "aggregate": "max"}, "could be missed"),
        (["(on l1)"], {"aggregate": "projection", "heuristic": "lmcut"}, "needs consistent"),
        (["(and)"], {"heuristic": "oracle"}, "unknown heuristic"),
    ],
)
def test_bad_options(lamps, goals, options, reason):
    with pytest.raises(ks.OptionError, match=reason):
        next(ks.one_to_many(lamps, goals, **options))


@pytest.mark.parametrize(
    "options",
    [{"algorithm": "dijkstra"}, {"algorithm": "kxa"}, {"algorithm": "kxa-shared"}, {"aggregate": "projection"}],
    ids=str,
)
def test_actions_that_only_answered_goals_need_do_not_multiply_the_states(options):
    domain = "(define (domain shop) (:predicates (have ?x)) (:action buy :parameters (?x) :effect (have ?x)))"
    task = ks.load(domain, f"(define (problem p) (:domain shop) (:objects {' '.join(LAMPS)}) (:init) (:goal (and)))")
    goals = [f"(have {item})" for item in LAMPS[10:]] + [" ".join(f"(have {item})" for item in LAMPS[:10])]
    answers = ks.one_to_many(task, goals, heuristic="blind", memory_limit="100M", **options)
    assert [plan.cost for answer in answers for plan in answer.plans] == [1] * 30 + [10]


def test_auto_leaves_far_goals_to_the_separate_searches():
    lamps = [f"l{i}" for i in range(18)]
    domain = "(define (domain d) (:predicates (on ?l)) (:action switch :parameters (?l) :effect (on ?l)))"
    task = ks.load(domain, f"(define (problem p) (:domain d) (:objects {' '.join(lamps)}) (:init) (:goal (and)))")
    goals = [f"(and {' '.join(f'(on {lamp})' for lamp in lamps if lamp != spared)})" for spared in lamps[:3]]
    answers = ks.one_to_many(task, goals)
    assert [answer.plans[0].cost for answer in answers] == [17] * 3
    assert answers.statistics.details["answered_by"] == {"kxa": 3}
