"""The converter against unified-planning's own simulator, on problems that use every supported feature."""

import itertools
import random
from fractions import Fraction

import pytest
from unified_planning.engines import UPSequentialSimulator
from unified_planning.engines.sequential_simulator import evaluate_quality_metric
from unified_planning.exceptions import UPConflictingEffectsException
from unified_planning.model.fluent import get_all_fluent_exp
from unified_planning.shortcuts import (
    LE,
    LT,
    And,
    Bool,
    BoolType,
    Equals,
    Exists,
    Fluent,
    Forall,
    Iff,
    Implies,
    InstantaneousAction,
    Int,
    IntType,
    MinimizeActionCosts,
    Not,
    Object,
    ObjectExp,
    Or,
    Problem,
    RealType,
    UserType,
    Variable,
    VariableExp,
)

from planning_ksearch.engines import KSearch

THING = UserType("object")
PART = UserType("a part", THING)
LEVEL = IntType(0, 2)
OBJECTS = [Object("1", THING), Object("A b", PART), Object("true", PART)]
FLAG = Fluent("=")
MARK = Fluent("Mark", BoolType(), x=THING)
SLOT = Fluent("slot (n)", BoolType(), n=LEVEL, b=BoolType())
HERE = Fluent("here", THING)
LINK = Fluent("link", THING, x=THING)
HOME = Fluent("home", THING, x=THING)
PRICE = Fluent("price", RealType(0, 9), x=THING)
MAX_COST = 3


class Generator:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.variables = 0

    def pick(self, *makers):
        return self.rng.choice(makers)()

    def variable(self):
        self.variables += 1
        return Variable(f"v{self.variables}", self.rng.choice([THING, PART]))

    def name(self, scope):
        known = [term for term in scope if term.type.is_user_type()]
        return self.rng.choice(known * 3 + list(map(ObjectExp, OBJECTS)))

    def thing(self, scope):
        name = self.name(scope)
        return self.rng.choice([name, name, HERE(), LINK(name), HOME(name), LINK(HERE())])

    def level(self, scope):
        term = self.rng.choice([term for term in scope if term.type.is_int_type()] * 3 + [Int(0), Int(2)])
        return self.rng.choice([term, 2 - term]).simplify()

    def truth(self, scope):
        term = self.rng.choice([term for term in scope if term.type.is_bool_type()] * 3 + [Bool(True), Bool(False)])
        return self.rng.choice([term, Not(term)]).simplify()

    def formula(self, scope, depth=2):
        if depth == 0 or self.rng.random() < 0.4:
            return self.pick(
                FLAG,
                lambda: MARK(self.thing(scope)),
                lambda: SLOT(self.level(scope), self.pick(FLAG, lambda: self.truth(scope))),
                lambda: Equals(self.thing(scope), self.thing(scope)),
                lambda: self.rng.choice([LE, LT, Equals])(self.level(scope), self.level(scope)),
                lambda: self.truth(scope),
            )
        variable = self.variable()
        return self.pick(
            lambda: Not(self.formula(scope, depth - 1)),
            lambda: self.rng.choice([And, Or, Implies, Iff])(*(self.formula(scope, depth - 1) for _ in range(2))),
            lambda: self.rng.choice([Exists, Forall])(Or(MARK(variable), self.formula(scope, depth - 1)), variable),
            lambda: Not(Forall(Iff(MARK(variable), self.formula([*scope, VariableExp(variable)], 0)), variable)),
        )

    def action(self, name):
        kinds = self.rng.sample([THING, PART, LEVEL, BoolType()], self.rng.randint(0, 2))
        action = InstantaneousAction(name, **{f"p{index}": kind for index, kind in enumerate(kinds)})
        outer = action.environment.expression_manager.auto_promote(action.parameters)
        action.add_precondition(self.formula(outer))
        for _ in range(self.rng.randint(1, 3)):
            variables = [self.variable()] if self.rng.random() < 0.3 else []
            scope = outer + list(map(VariableExp, variables))
            place = self.name(scope)
            fluent = self.rng.choice(
                [FLAG(), MARK(place), SLOT(self.level(scope), self.truth(scope)), HERE(), LINK(place)]
            )
            truths = [True, False, self.formula(scope, 1)]
            value = self.rng.choice(truths) if fluent.type.is_bool_type() else self.thing(scope)
            # The simulator refuses two certain assignments that are written differently, even if they agree.
            certain = self.rng.random() < 0.6 and all(e.fluent.fluent() != fluent.fluent() for e in action.effects)
            condition = True if certain else Iff(FLAG, self.formula(scope, 1))
            action.add_effect(fluent, value, condition, forall=variables)
        prices = [1, 2, Fraction(4, 3), PRICE(self.name(outer)), PRICE(HOME(self.name(outer))), 1 + self.level(outer)]
        return action, self.rng.choice(prices)

    def problem(self):
        problem, rng = Problem("random"), self.rng
        problem.add_objects(OBJECTS)
        for fluents, values in [
            ((FLAG, MARK, SLOT), [True, False]),
            ((HERE, LINK, HOME), OBJECTS),
            ((PRICE,), [1, Fraction(3, 2), 2]),
        ]:
            for fluent in fluents:
                problem.add_fluent(fluent, default_initial_value=rng.choice(values))
                for node in get_all_fluent_exp(problem, fluent):
                    if rng.random() < 0.5:
                        problem.set_initial_value(node, rng.choice(values))
        costs = dict(self.action(name) for name in ("go", "Go", "go 1"))
        problem.add_actions(costs)
        problem.add_quality_metric(MinimizeActionCosts(costs))
        problem.add_goal(self.formula([]))
        return problem


def snapshot(problem, state):
    nodes = itertools.chain.from_iterable(get_all_fluent_exp(problem, fluent) for fluent in problem.fluents)
    return tuple(map(state.get_value, nodes))


def brute_force(problem):
    """All plans within MAX_COST, and the states that they and the other sequences pass through."""
    simulator = UPSequentialSimulator(problem, error_on_failed_checks=False)
    simulator.skip_checks = True
    known = {}

    def explore(state):
        key = snapshot(problem, state)
        if key not in known:
            edges = []
            for action, arguments in simulator.get_applicable_actions(state):
                try:
                    after = simulator.apply_unsafe(state, action, arguments)
                except UPConflictingEffectsException:
                    continue
                cost = evaluate_quality_metric(simulator, *problem.quality_metrics, 0, state, action, arguments, after)
                edges.append(((action.name, arguments), cost, after))
            known[key] = simulator.is_goal(state), edges
        return known[key]

    plans, stack = [], [(0, (), simulator.get_initial_state())]
    while stack:
        cost, steps, state = stack.pop()
        is_goal, edges = explore(state)
        plans += [(cost, steps)] * is_goal
        stack += [(cost + more, (*steps, step), after) for step, more, after in edges if cost + more <= MAX_COST]
    return plans, {snapshot(problem, after) for _, edges in known.values() for *_, after in edges} | set(known)


def listed(problem, **params):
    *results, final = KSearch(max_cost=MAX_COST, **params).get_solutions(problem)
    assert (final.log_messages is None) == ("reason" not in final.metrics)
    return [
        (Fraction(result.metrics["cost"]), tuple((s.action.name, s.actual_parameters) for s in result.plan.actions))
        for result in results
    ]


@pytest.mark.filterwarnings("ignore:We cannot establish")
@pytest.mark.parametrize("seed", range(20))
def test_plans_and_states_are_the_simulators(seed):
    problem = Generator(seed).problem()
    expected, states = brute_force(problem)
    if not expected:
        assert not listed(problem, keep_all_actions=True)
        opposite = Not(And(problem.goals))
        problem.clear_goals()
        problem.add_goal(opposite)
        expected, states = brute_force(problem)
    found = listed(problem, keep_all_actions=True)
    assert len(found) == len(expected)
    assert set(found) == set(expected)
    assert [cost for cost, _ in found] == sorted(cost for cost, _ in expected)

    def heuristic(state):
        assert snapshot(problem, state) in states
        return 0

    assert set(listed(problem, heuristic=heuristic)) == set(listed(problem))
