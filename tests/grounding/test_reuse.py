"""Tasks made by `after` and `changed` have the plans of the same tasks loaded afresh."""

import random
import re

import pytest

import planning_ksearch as ks
from tests.support.adl import Interpreter, random_task


def errands(seed):
    """A random task with many actions that cannot be undone, so that steps make others useless or unreachable."""
    rng, atoms = random.Random(seed), [f"(p{number})" for number in range(7)]

    def literals(most, negated):
        chosen = rng.sample(atoms, rng.randint(1, most))
        return " ".join(f"(not {atom})" if rng.random() < negated else atom for atom in chosen)

    actions = [
        f"(:action a{number} :precondition (and {literals(2, 0.3)}) :effect (and {literals(3, 0.3)}))"
        for number in range(7)
    ]
    domain = f"(define (domain errands) (:predicates {' '.join(atoms)}) {' '.join(actions)})"
    return (
        domain,
        f"(define (problem p) (:domain errands)\n(:init {literals(4, 0)})\n(:goal (and {literals(2, 0.2)})) )",
    )


def rewritten(problem, state, goal):
    values = re.findall(r"\(= \(price \w\) [\d.]+\)", problem)
    head, _, own_goal = problem.split("\n")
    facts = " ".join([*(f"({' '.join(atom)})" for atom in sorted(state)), *values])
    metric = "(:metric minimize (total-cost))" * (":metric" in problem)
    return f"{head}\n(:init {facts})\n" + (f"(:goal {goal}) {metric})" if goal else own_goal)


def answer(task, **options):
    """The costs of the first plans, and those plans whose ties have all been listed."""
    plans = list(ks.top_k(task, 40, threads=1, **options))
    return [plan.cost for plan in plans], {plan for plan in plans if len(plans) < 40 or plan.cost < plans[-1].cost}


def check(texts, seed):
    (domain, problem), rng = texts, random.Random(seed)
    literal, task = Interpreter(*texts), ks.load(*texts)
    state, goal = literal.initial, None
    atoms = {atom for _, _, following in literal.successors(state) for atom in following} | state
    answer(task)
    for _ in range(4):
        if (choice := rng.random()) < 0.65 or not atoms:
            steps = []
            while len(steps) < 3 and (successors := literal.successors(state)):
                step, _, following = rng.choice(sorted(successors, key=lambda x: (x[0], x[1], sorted(x[2]))))
                if sum(name == step for name, _, _ in successors) > 1:
                    break
                steps, state = [*steps, step], following
            task = task.after(steps)
        elif choice < 0.85:
            atom = rng.choice(sorted(atoms))
            task = task.changed(**{"remove" if atom in state else "add": [" ".join(atom)]})
            state ^= {atom}
        else:
            goal = f"({' '.join(rng.choice(sorted(atoms)))})"
            task = task.changed(goal=goal)
        fresh = ks.load(domain, rewritten(problem, state, goal))
        assert task.states([]) == fresh.states([]), seed  # only the first has ground rules to derive atoms with
        for options in ({}, {"loopless": True}, {"keep_all_actions": True}):
            assert answer(task, **options) == answer(fresh, **options), (seed, options)


@pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")
@pytest.mark.parametrize("generate", [errands, lambda seed: random_task(seed, zero_costs=False)], ids=["strips", "adl"])
@pytest.mark.parametrize("by_logic_program", [False, True])
def test_a_changed_task_has_the_plans_of_a_fresh_one(generate, by_logic_program, request):
    if by_logic_program:
        request.getfixturevalue("logic_program")
    for seed in range(100, 110) if by_logic_program else range(50):
        check(generate(seed), seed)


def after_a_search(actions, start, goal, steps):
    atoms = " ".join(f"({name})" for name in "abcdg")
    domain = f"(define (domain d) (:predicates {atoms}) {actions})"
    task = ks.load(domain, f"(define (problem p) (:domain d) (:init {start}) (:goal {goal}))")
    answer(task)
    return task.after(steps)


def test_an_action_that_the_steps_have_made_useless_is_dropped():
    task = after_a_search("(:action get-a :effect (a)) (:action get-g :effect (g))", "", "(and (a) (g))", ["get-a"])
    assert [plan.actions for plan in ks.top_k(task, 2)] == [("get-g",), ("get-g", "get-g")]


def test_an_atom_that_no_longer_matters_does_not_hide_a_loop():
    actions = """(:action get-a :precondition (b) :effect (a))
        (:action go :precondition (c) :effect (and (not (c)) (d) (b)))
        (:action back :precondition (d) :effect (and (not (d)) (c) (not (b))))
        (:action drop :precondition (d) :effect (and (not (d)) (c)))
        (:action finish :precondition (c) :effect (g))"""
    task = after_a_search(actions, "(c)", "(and (a) (g) (c))", ["go", "get-a", "back"])
    assert [plan.actions for plan in ks.top_k(task, 9, loopless=True)] == [("finish",)]


def test_an_atom_that_is_now_true_for_good_rules_out_the_actions_that_need_it_false():
    actions = """(:action lock :effect (a)) (:action prepare :precondition (not (a)) :effect (b))
        (:action fetch :effect (c)) (:action use :precondition (and (b) (c)) :effect (g)) (:action win :effect (g))"""
    task = after_a_search(actions, "", "(g)", ["lock"])
    assert [plan.actions for plan in ks.top_k(task, max_cost=2)] == [("win",), ("win", "win")]
