"""Bounds, missing values and floats, against unified-planning's own validator."""

import itertools
import random
from fractions import Fraction

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import FailedValidationReason, SequentialPlanValidator
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.exceptions import UPUsageError
from unified_planning.plans import SequentialPlan

import planning_ksearch as ks
from planning_ksearch.engines import KSearch
from planning_ksearch.pddl.lifted import TaskBuilder

pytestmark = pytest.mark.filterwarnings("ignore:We cannot establish", "ignore:The Grounder used")

PLACE = up.UserType("place")
PLACES = [up.Object(name, PLACE) for name in ("c", "a", "b")]
DONE, HERE = up.Fluent("done"), up.Fluent("here", PLACE)
LIT, OPEN = (up.Fluent(name, x=PLACE) for name in ("lit", "open"))
SIZE, LOAD = (up.Fluent(name, up.RealType(), x=PLACE) for name in ("size", "load"))
FUEL, SPENT = up.Fluent("fuel", up.RealType(0, None)), up.Fluent("spent", up.RealType())
NUMBERS = [0, 1, 1, -1, 0.1, 0.2, 0.3, 0.1 + 0.2, Fraction(3, 10), 1e-10 / 3]
MAX_COST = 2


class Generator:
    def __init__(self, seed):
        self.rng, self.names = random.Random(seed), (f"v{number}" for number in itertools.count())

    def place(self, scope):
        return self.rng.choice(scope * 5 + PLACES)

    def number(self, scope):
        size, other = SIZE(self.place(scope)), SIZE(self.rng.choice([self.place(scope), HERE()]))
        # unified-planning cannot even tell the kind of a problem that divides by a known zero.
        inverse = up.Div(1, SIZE(self.rng.choice(scope or [HERE()])))
        return self.rng.choice([size, size, other, size + other, size * other, inverse, size + 0.2])

    def formula(self, scope, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.25:
            if rng.random() < 0.5:
                return rng.choice([DONE(), LIT(self.place(scope)), OPEN(self.place(scope))])
            sides = [self.number(scope), rng.choice([self.number(scope), rng.choice(NUMBERS), rng.choice(NUMBERS)])]
            return rng.choice([up.LE, up.LT, up.GE, up.Equals])(*sides)
        connective = rng.choice([up.Or, up.Or, up.And, up.Implies, up.Iff, up.Not, up.Exists, up.Forall])
        if connective in (up.Exists, up.Forall):
            variables = [up.Variable(next(self.names), PLACE) for _ in range(rng.randint(1, 2))]
            return connective(self.formula(scope + variables, depth - 1), *variables)
        return connective(*(self.formula(scope, depth - 1) for _ in range(1 if connective is up.Not else 2)))

    def action(self, name, arity):
        rng, action = self.rng, up.InstantaneousAction(name, **{f"p{index}": PLACE for index in range(arity)})
        outer = list(action.parameters)
        if rng.random() < 0.7:
            action.add_precondition(self.formula(outer))
        action.add_effect(DONE, True)
        action.add_increase_effect(SPENT, rng.choice([1, 1, 2]))
        for kind in rng.sample(["lit", "here", "load", "fuel"], rng.randint(0, 2)):
            variables = [up.Variable(next(self.names), PLACE)] * (kind in ("lit", "load") and rng.random() < 0.3)
            scope = outer + variables
            place, condition = self.place(scope), rng.choice([True, self.formula(scope, 1)])
            if kind == "lit":
                action.add_effect(LIT(place), rng.choice([True, self.formula(scope, 1)]), condition, variables)
            elif kind == "here":
                action.add_effect(HERE, place, condition)
            elif kind == "load":
                action.add_decrease_effect(LOAD(place), rng.choice([1, self.number(scope)]), condition, variables)
            else:
                action.add_increase_effect(FUEL, SIZE(place), condition)
        return action

    def problem(self):
        rng, problem = self.rng, up.Problem("numbers")
        problem.add_objects(PLACES)
        for fluent, value in [(DONE, False), (HERE, PLACES[0]), (FUEL, rng.choice([0, 1, 9])), (SPENT, 0)]:
            problem.add_fluent(fluent, default_initial_value=value)
        for fluent in (LIT, OPEN, SIZE, LOAD):
            problem.add_fluent(fluent)
            for place in PLACES:
                if fluent.type.is_bool_type() or rng.random() < 0.7:
                    values = [True, False] if fluent.type.is_bool_type() else NUMBERS
                    problem.set_initial_value(fluent(place), rng.choice(values))
        problem.add_actions([self.action("wait", 0), self.action("go", 1), self.action("put", rng.choice([1, 1, 2]))])
        problem.add_goal(rng.choice([DONE(), DONE(), self.formula([])]))
        problem.add_quality_metric(up.MinimizeExpressionOnFinalState(SPENT))
        return problem


def verdict(problem, steps):
    """None where the validator fails, as it does on a division by zero and on a goal that reads a missing value."""
    validator = SequentialPlanValidator()
    validator.skip_checks = True
    try:
        return validator.validate(problem, SequentialPlan(list(steps)))
    except (UPUsageError, ZeroDivisionError, AssertionError):
        return None


def valid_plans(problem):
    """Every step costs at least 1."""
    steps = [a(*places) for a in problem.actions for places in itertools.product(PLACES, repeat=len(a.parameters))]
    plans, prefixes = {}, [()]
    for prefix in prefixes:
        result = verdict(problem, prefix)
        if result and (cost := min(result.metric_evaluations.values())) <= MAX_COST:
            plans[tuple(map(str, prefix))] = cost
        if len(prefix) < MAX_COST and getattr(result, "reason", None) is not FailedValidationReason.INAPPLICABLE_ACTION:
            prefixes += [(*prefix, step) for step in steps]
    return plans


def check_against_the_validator(seed):
    problem = Generator(seed).problem()
    *results, final = KSearch(max_cost=MAX_COST, keep_all_actions=True).get_solutions(problem)
    found = {tuple(map(str, result.plan.actions)): Fraction(result.metrics["cost"]) for result in results}
    expected = valid_plans(problem)
    assert len(found) == len(results) and found.items() <= expected.items()
    assert list(found.values()) == sorted(expected.values())[: len(found)]
    if final.status is Status.UNSUPPORTED_PROBLEM:
        assert "'fuel' beyond the bound" in final.log_messages[0].message
    else:
        assert found == expected
    return final.status


@pytest.mark.parametrize("seed", range(25))
def test_the_plans_are_those_that_the_validator_accepts(seed):
    check_against_the_validator(seed)


def one_step(change, values, cost=None):
    problem, step = up.Problem("one step"), up.InstantaneousAction("step")
    problem.add_fluent(DONE, default_initial_value=False)
    for fluent, value in values.items():
        problem.add_fluent(fluent, default_initial_value=value)
    step.add_effect(DONE, True)
    change(step)
    problem.add_action(step)
    problem.add_goal(DONE)
    if cost is not None:
        problem.add_quality_metric(up.MinimizeActionCosts({step: cost}))
    return problem


def test_a_bound_is_no_obstacle_until_a_plan_breaks_it():
    problem = one_step(lambda step: step.add_increase_effect(FUEL, SPENT), {FUEL: 2, SPENT: -1})
    assert KSearch().solve(problem).status is Status.SOLVED_SATISFICING
    statuses = [result.status for result in KSearch(number_of_plans=5).get_solutions(problem)]
    assert statuses == [Status.INTERMEDIATE, Status.INTERMEDIATE, Status.UNSUPPORTED_PROBLEM]
    assert KSearch(count=True, max_cost=5).solve(problem).status is Status.UNSUPPORTED_PROBLEM
    with pytest.raises(ks.UnsupportedError, match="'fuel' beyond the bound"):
        ks.load(problem)


def test_an_upper_bound_holds_too():
    debt = up.Fluent("debt", up.IntType(None, 0))
    problem = one_step(lambda step: step.add_decrease_effect(debt, 0), {debt: 0})
    assert KSearch().solve(problem).status is Status.SOLVED_SATISFICING
    rate = up.Fluent("rate", up.IntType())
    problem = one_step(lambda step: step.add_decrease_effect(debt, rate), {debt: 0, rate: -1})
    assert KSearch().solve(problem).status is Status.UNSUPPORTED_PROBLEM


def test_a_default_beyond_a_bound_is_refused():
    with pytest.raises(ks.InputError, match="initial value -1 of 'fuel' is outside its type"):
        ks.load(one_step(lambda step: None, {FUEL: -1}))


def test_a_tiny_cost_is_not_zero():
    result = KSearch().solve(one_step(lambda step: None, {SPENT: 1e-10 / 3}, cost=SPENT))
    assert float(Fraction(result.metrics["cost"])) == pytest.approx(1e-10 / 3, rel=1e-3, abs=0)


def test_a_negative_cost_is_refused_even_if_its_action_cannot_help_the_goal():
    problem, refund = one_step(lambda step: None, {SPENT: 0}), up.InstantaneousAction("refund")
    refund.add_increase_effect(SPENT, -1)
    problem.add_action(refund)
    problem.add_quality_metric(up.MinimizeExpressionOnFinalState(SPENT))
    result = KSearch().solve(problem)
    assert result.status is Status.UNSUPPORTED_PROBLEM and "(refund) is negative" in result.log_messages[0].message


def counter():
    """Its kind is numeric, but the number only adds up to the metric."""
    problem, finish = up.Problem("counter"), up.InstantaneousAction("finish")
    problem.add_fluent(DONE, default_initial_value=False)
    problem.add_fluent(SPENT, default_initial_value=0)
    finish.add_effect(DONE, True)
    finish.add_increase_effect(SPENT, 2)
    problem.add_action(finish)
    problem.add_goal(DONE)
    problem.add_quality_metric(up.MinimizeExpressionOnFinalState(SPENT()))
    return problem


@pytest.mark.filterwarnings("error")
def test_a_numeric_problem_is_converted_once_and_within_the_limits(monkeypatch):
    problem, builders, start = counter(), [], TaskBuilder.__init__
    monkeypatch.setattr(TaskBuilder, "__init__", lambda self, *names: builders.append(self) or start(self, *names))
    assert KSearch().solve(problem, timeout=0).status is Status.TIMEOUT and not builders
    assert KSearch().solve(problem).metrics["cost"] == "2" and len(builders) == 1
    assert len(list(KSearch().get_solutions(problem))) == 2 and len(builders) == 2


def test_a_truly_numeric_problem_still_fails_the_check_of_its_kind():
    problem, planner = counter(), KSearch()
    problem.add_goal(up.GE(SPENT, 4))
    with pytest.raises(UPUsageError, match="We cannot establish whether ksearch can solve"):
        planner.solve(problem)
    planner.error_on_failed_checks = False
    with pytest.warns(UserWarning, match="We cannot establish"):
        assert planner.solve(problem).status is Status.UNSUPPORTED_PROBLEM
