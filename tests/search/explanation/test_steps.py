"""What steps are for, and the orders in which they may come."""

import itertools
import random

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.pddl.formulas import MAX_NESTING
from tests.search.explanation.tasks import EFFORT, any_task, costs, random_parts, with_goal
from tests.search.topk.tasks import COURIER, switches
from tests.search.topk.test_random_tasks import seeded
from tests.support.adl import Interpreter
from tests.support.brute_force import Explored

pytestmark = pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")


def orders(steps, done=()):
    """Each order that the explanation allows, as the numbers of the steps."""
    if len(done) == len(steps):
        yield done
    for number, step in enumerate(steps, 1):
        if number not in done and set(step.after) <= set(done):
            yield from orders(steps, (*done, number))


def check_orders(interpreter, explanation):
    steps, expected = explanation.steps, costs(interpreter, explanation.plan.actions)
    assert min(expected) == explanation.plan.cost
    for order in itertools.islice(orders(steps), 200):
        assert costs(interpreter, [steps[number - 1].action for number in order]) == expected, order
        for number, step in enumerate(steps, 1):
            assert all(link.step == "goal" or order.index(number) < order.index(link.step) for link in step.enables)
    assert costs(interpreter, [step.action for step in steps if step.needed])


def task_of(actions, goal, init="", rules=""):
    predicates = " ".join(f"({name})" for name in "pqrsd")
    domain = f"(define (domain d) (:predicates {predicates}) (:functions (total-cost)) {rules} {actions})"
    metric = "(:metric minimize (total-cost))" * ("total-cost" in actions)
    return ks.load(domain, f"(define (problem p) (:domain d) (:init {init}) (:goal {goal}) {metric})")


@seeded(200 * EFFORT)
def test_every_allowed_order_of_a_random_walk_is_a_plan_of_the_same_cost(seed):
    rng, (domain, problem) = random.Random(seed), any_task(seed)
    walker = Interpreter(domain, problem)
    states, actions = [walker.initial], []
    while len(actions) < 6 and (edges := walker.successors(states[-1])):
        action, _, state = rng.choice([edge for edge in edges if edge[2] not in states] or edges)
        states.append(state)
        actions.append(action)
    parts = [part for part in random_parts(domain, states, rng, 4) if walker.is_goal(states[-1], part)]
    if not (walker.is_goal(states[-1]) and rng.random() < 0.5):
        problem = with_goal(problem, parts)
    explanation = ks.explain(ks.load(domain, problem), actions)
    assert explanation.plan.actions == tuple(actions)
    check_orders(Interpreter(domain, problem), explanation)


@seeded(60 * EFFORT)
def test_an_optimal_plan_has_no_step_that_serves_nothing(seed):
    text = any_task(seed)
    assume(Explored(interpreter := Interpreter(*text)).complete)
    explanation, optimum = ks.explain(ks.load(*text)), interpreter.optimal_cost()
    assert (explanation.status, explanation.proved) == ("unsolvable" if optimum is None else "solved", True)
    if optimum is not None:
        assert explanation.plan.cost == optimum and all(step.enables and step.needed for step in explanation.steps)
        check_orders(interpreter, explanation)


def test_the_links_and_the_order_of_a_delivery():
    steps = ks.explain(ks.load(COURIER / "p01.pddl")).steps
    assert [(step.action, step.enables, step.after) for step in steps[:4]] == [
        ("pick-up books depot", ((3, "(in-van books)"),), ()),
        ("drive depot school", ((3, "(van-at school)"), (4, "(van-at school)")), (1,)),
        ("drop-off books school", (("goal", "(at books school)"),), (2,)),
        ("drive school harbour", ((5, "(van-at harbour)"), (6, "(van-at harbour)")), (3,)),
    ]


def test_independent_steps_may_come_in_any_order():
    explanation = ks.explain(ks.load(*switches(6)))
    assert [step.after for step in explanation.steps] == [()] * 6
    assert "It may come before or after steps 2 to 6." in str(explanation)


@pytest.mark.parametrize(
    ("actions", "rules", "goal", "after"),
    [
        # Both add what the goal needs, with and without asking first.
        ("(:action a :effect (and (p) (r))) (:action b :effect (and (q) (r)))", "", "(and (p) (q) (r))", ()),
        ("(:action a :effect (when (not (r)) (r))) (:action b :effect (and (q) (r)))", "", "(and (q) (r))", ()),
        # A fact that is deleted and added at once stays true.
        ("(:action a :precondition (s) :effect (p)) (:action b :effect (and (not (s)) (s)))", "", "(p)", ()),
        # The disjunct that holds from the start is enough.
        ("(:action a :effect (p)) (:action b :precondition (or (p) (s)) :effect (and (q) (s)))", "", "(q)", ()),
        # Nobody cares about the effect that the order would change, until the goal does.
        ("(:action a :effect (p)) (:action b :effect (and (q) (when (p) (r))))", "", "(and (p) (q))", ()),
        ("(:action a :effect (p)) (:action b :effect (and (q) (when (p) (r))))", "", "(r)", (1,)),
        ("(:action a :effect (when (p) (r))) (:action b :effect (p))", "", "(and (p) (not (r)))", (1,)),
        ("(:action a :precondition (not (d)) :effect (q)) (:action b :effect (p))", "(:derived (d) (p))", "(q)", (1,)),
        (
            "(:action a :effect (p)) (:action b :precondition (d) :effect (q))",
            "(:derived (d) (or (d) (p)))",
            "(q)",
            (1,),
        ),
        ("(:action a :effect (when (p) (increase (total-cost) 1))) (:action b :effect (p))", "", "(p)", (1,)),
    ],
)
def test_two_steps_are_ordered_only_if_it_matters(actions, rules, goal, after):
    assert ks.explain(task_of(actions, goal, "(s)", rules), ["a", "b"]).steps[1].after == after


def test_a_swap_must_not_let_a_namesake_of_another_cost_apply():
    actions = """(:action a :effect (and (q) (increase (total-cost) 5)))
      (:action a :precondition (p) :effect (and (q) (increase (total-cost) 1)))
      (:action b :effect (p)) (:action c :effect (r))"""
    explanation = ks.explain(task_of(actions, "(and (p) (q) (r))"), ["a", "b", "c"])
    assert (explanation.plan.cost, [step.after for step in explanation.steps]) == (5, [(), (1,), ()])


def test_steps_that_grounding_leaves_out_are_said_to_serve_nothing():
    actions = "(:action a :effect (p)) (:action b :precondition (p) :effect (q)) (:action c :effect (r))"
    explanation = ks.explain(task_of(actions, "(r)"), ["a", "b", "c"])
    assert [step.needed for step in explanation.steps] == [False, False, True]
    text = " ".join(str(explanation).split())
    assert "1. (a) It provides (p) for step 2. That does not help to reach the goal." in text
    assert "2. (b) It serves nothing." in text and "The goal is also reached without steps 1 and 2." in text


def test_a_plan_may_be_an_object_a_list_or_a_file(tmp_path):
    task = ks.load(COURIER / "p01.pddl")
    *_, plan = ks.top_k(task, 3)
    (path := tmp_path / "plan").write_text("".join(f"({action.upper()})\n" for action in plan.actions))
    for given in (plan, list(plan.actions), path, str(path)):
        explanation = ks.explain(task, given)
        assert (explanation.plan, explanation.proved) == (plan, False)
        assert str(explanation).startswith("The plan costs 14 and has 8 steps.")


@pytest.mark.parametrize("steps", [["drop-off fish market"], ["fly"], []])
def test_an_invalid_plan_gets_the_validators_message(steps):
    task = ks.load(COURIER / "p01.pddl")
    with pytest.raises(ks.InputError) as error:
        ks.explain(task, steps)
    assert str(error.value) == f"the plan is invalid: {ks.validate(task, steps).message}"


def test_the_deepest_formula_that_is_read_can_be_explained():
    formula = "(p)"
    for _ in range((MAX_NESTING - 6) // 2):
        formula = f"(or (q) (and (s) {formula}))"
    task = task_of("(:action a :effect (p)) (:action b :effect (and (q) (s)))", formula, "(s)")
    assert ks.explain(task, ["a"]).steps[0].enables == (("goal", "(p)"),)
    assert ks.explain(task, conflicts=True, max_cost=0).reachable == (((), ks.Plan(0, ())),)


def test_a_problem_of_unified_planning_and_its_plan():
    from unified_planning.test.examples import get_example_problems

    case = get_example_problems()["robot_loader"]
    steps = ks.explain(ks.load(case.problem), case.valid_plans[0]).steps
    assert [step.action for step in steps] == ["move l1 l2", "load l2", "move l2 l1", "unload l1"]
    assert [step.after for step in steps] == [(), (1,), (2,), (3,)]
