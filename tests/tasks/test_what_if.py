"""`after`, `changed` and `states` on tasks that users would write."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from tarski.io import PDDLReader as TarskiReader
from unified_planning.io import PDDLReader
from unified_planning.shortcuts import (
    LT,
    Equals,
    Fluent,
    Implies,
    InstantaneousAction,
    IntType,
    Object,
    Problem,
    UserType,
)

import planning_ksearch as ks
from planning_ksearch import grounding
from tests.search.topk.tasks import COURIER

FILES = str(COURIER / "domain.pddl"), str(COURIER / "p01.pddl")
START = ["pick-up books depot", "drive depot market"]
LAMPS = """(define (domain lamps) (:predicates (on ?x) (broken ?x) (lit) (noisy) (done))
  (:derived (lit) (exists (?x) (on ?x)))
  (:action switch :parameters (?x) :precondition (not (broken ?x)) :effect (on ?x))
  (:action shout :effect (noisy))
  (:action read :precondition (lit) :effect (done))
  (:action toss :effect (on a)) (:action toss :effect (on b)))"""


def lamps(init="", goal="(done)"):
    return ks.load(LAMPS, f"(define (problem p) (:domain lamps) (:objects a b) (:init {init}) (:goal {goal}))")


def costs(task, k=3):
    return [plan.cost for plan in ks.top_k(task, k)]


@pytest.fixture
def courier():
    return ks.load(*FILES)


@pytest.fixture
def groundings(monkeypatch):
    """A list that grows whenever a task is grounded afresh."""
    calls, ground = [], grounding.ground
    monkeypatch.setattr(grounding, "ground", lambda *given, **more: calls.append(1) or ground(*given, **more))
    return calls


@pytest.mark.parametrize(
    "read",
    [
        lambda: ks.load(*FILES),
        lambda: ks.load(PDDLReader().parse_problem(*FILES)),
        lambda: ks.load(TarskiReader(raise_on_error=True).read_problem(*FILES)),
    ],
    ids=["pddl", "unified-planning", "tarski"],
)
def test_new_tasks_chain_and_leave_the_original_as_it_is(read):
    task = read()
    plans = list(ks.top_k(task, 3))
    later = task.after(START)
    assert costs(later) == [11, 11, 12]
    assert costs(later.changed(remove=["(road market harbour)"]), 1) == [11]
    assert costs(later.changed(goal="(at books market)").after(["drive market depot"]), 1) == [3]
    assert costs(task.changed(add="(at fish depot)", remove="at fish harbour"), 1) == [9]
    assert costs(task.after(plans[0]), 1) == [0]
    assert {"at fish market", "road depot market"} <= task.states(plans[0])[-1]
    assert list(ks.top_k(task, 3)) == plans
    with pytest.warns(ks.KSearchWarning, match=r"\(van-at fish\) breaks the types of 'van-at'"):
        task.changed(add=["(van-at fish)"])


def test_only_a_change_to_a_constant_atom_needs_a_new_grounding(courier, groundings):
    assert costs(courier, 1) == [13]
    later = courier.after(START)
    assert costs(later, 1) == [11] and costs(later.after(["drive market harbour"]), 1) == [8]
    assert costs(courier.changed(goal="(van-at harbour)"), 1) == [5]
    assert costs(courier.changed(add=["(at fish depot)"]), 1) == [9]
    assert len(groundings) == 1
    closed = courier.changed(remove=["(road school harbour)"])
    assert costs(closed, 1) == [14] and costs(closed.after(START), 1) == [11]
    assert len(groundings) == 2


def test_steps_may_be_given_in_every_form(courier, tmp_path):
    (file := tmp_path / "plan").write_text("(drive depot market)\n")
    forms = [["(DRIVE depot market)"], [("drive", "depot", "market")], "drive depot market", "(drive depot market)"]
    for steps in [*forms, file, str(file), iter(["drive depot market"])]:
        assert "van-at market" in courier.after(steps).states([])[0]


def test_states_have_derived_and_constant_atoms_and_follow_dropped_steps():
    task = lamps("(broken b)")
    states = task.states(["shout", "switch a"])
    assert states == [{"broken b"}, {"broken b", "noisy"}, {"broken b", "noisy", "on a", "lit"}]
    assert "(on a)" in states[2] and "(on a)" not in states[1]
    assert costs(task, 1) == [2]
    assert costs(task.after(["shout"]).changed(goal="(noisy)"), 1) == [0]


def test_a_step_with_several_outcomes():
    task = lamps(goal="(on b)")
    assert task.states(["toss"])[-1] == {"on b", "lit"}
    with pytest.raises(ks.InputError, match=r"step 2 \(toss\) has several outcomes"):
        task.after(["shout", "toss", "read"])
    assert costs(task.after(["toss", "switch a", "switch b"]), 1) == [0]


@pytest.mark.parametrize("method", ["after", "states"])
@pytest.mark.parametrize(
    ("steps", "error", "message"),
    [
        (["driv depot market"], ks.InputError, "unknown action 'driv'; did you mean 'drive'"),
        ([*START, "drive market harbor"], ks.InputError, "step 3 .* did you mean 'harbour'"),
        (["drive school depot"], ks.InputError, r"the precondition \(van-at school\) does not hold"),
        ("driv depot market", ks.InputError, "did you mean 'drive'"),
        ("missing_plan", ks.InputError, "cannot read the file"),
        (["drive depot"], ks.InputError, "takes 2 arguments but has 1"),
        (3, ks.OptionError, "expected a plan"),
        ([None], ks.OptionError, "expected a step"),
    ],
)
def test_bad_steps(courier, method, steps, error, message):
    with pytest.raises(error, match=message):
        getattr(courier, method)(steps)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"add": ["(on a)", "(brokn a)"]}, ks.InputError, "<atom 2 to add>.*did you mean 'broken'"),
        ({"remove": ["(on c)"]}, ks.InputError, "unknown object 'c'"),
        ({"add": ["(on)"]}, ks.InputError, "takes 1 argument but has 0"),
        ({"add": ["(on ?x)"]}, ks.InputError, "unknown variable"),
        ({"add": ["(on a"]}, ks.InputError, "<atom 1 to add>"),
        ({"add": ["(lit)"]}, ks.InputError, "'lit' is derived"),
        ({"add": ["(not (on a))"]}, ks.InputError, "expected an atom"),
        ({"add": ["(= (total-cost) 1)"]}, ks.InputError, "only atoms can be changed"),
        ({"add": ["(on a)"], "remove": ["on a"]}, ks.InputError, "both added and removed"),
        ({"goal": "(dome)"}, ks.InputError, "did you mean 'done'"),
        ({"add": [("on", "a")]}, ks.OptionError, "must be text"),
        ({"remove": 1}, ks.OptionError, "must be a list"),
        ({"goal": ["(done)"]}, ks.OptionError, "as text"),
    ],
)
def test_bad_changes(change, error, message):
    with pytest.raises(error, match=message):
        lamps().changed(**change)


def walk():
    place, problem = UserType("place"), Problem("walk")
    home, park, _ = places = [Object(name, place) for name in ("home", "park", "work")]
    problem.add_objects(places)
    problem.add_fluent(position := Fluent("position", place))
    problem.set_initial_value(position, home)
    go = InstantaneousAction("go", to=place)
    go.add_effect(position, go.to)
    problem.add_action(go)
    problem.add_goal(Equals(position, park))
    return problem


def test_an_object_fluent_keeps_one_value():
    task = ks.load(walk())
    assert task.changed(add=["(position park)"]).states([]) == [{"position park"}]
    with pytest.raises(ks.InputError, match=r"\(position\) would have no value"):
        task.changed(remove=["(position home)"])
    with pytest.raises(ks.InputError, match=r"\(position\) would have two values"):
        task.changed(add=["(position park)", "(position work)"])


def test_a_fact_that_the_conversion_has_built_in_is_refused():
    problem = walk()
    place, go = problem.user_type("place"), problem.action("go")
    gated = problem.add_fluent("gated", default_initial_value=False, at=place)
    toll = problem.add_fluent("toll", IntType(), at=place)
    go.add_precondition(Implies(gated(go.to), LT(toll(go.to), 5)))
    task = ks.load(problem)
    assert task.states(["go park"]) == [{"position home"}, {"position park"}]
    with pytest.raises(ks.InputError, match="change the Problem and load it again"):
        task.changed(add=["(gated park)"])


def test_threads_and_processes_may_share_the_tasks(courier):
    plan = next(ks.top_k(ks.load(*FILES)))

    def replan(count):
        costs(courier, 1)
        return costs(courier.after(plan.actions[: count % 8]), 1)[0]

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(replan, range(24))) == [13, 12, 8, 7, 5, 4, 1, 0] * 3
    assert costs(pickle.loads(pickle.dumps(courier)).after(START)) == [11, 11, 12]


def test_a_cache_of_estimates_keeps_the_tasks_apart(courier, tmp_path):
    def gate(action, state):
        return action.cost * (1 if "road school harbour" in state else 2)

    def best(task):
        *_, last = ks.estimate(task, [gate], cache=tmp_path / "cache")
        return last.lower_bound

    assert best(courier) == 13
    assert best(courier.changed(remove=["(road school harbour)"])) == 28
    assert best(courier.after(START)) == 11
