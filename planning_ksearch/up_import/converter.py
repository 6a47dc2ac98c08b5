"""Converting a whole Problem to a lifted task. The Problem is only read."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from unified_planning.model import UPState
from unified_planning.plans import ActionInstance, SequentialPlan

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl.formulas import Arithmetic, Expression
from planning_ksearch.pddl.lifted import Goal, LiftedTask, TaskBuilder
from planning_ksearch.pddl.numbers import STEPS, Update
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.up_import.actions import schema
from planning_ksearch.up_import.bounds import BoundsCheck, check_defaults, moving_towards_a_bound, unsupported_bound
from planning_ksearch.up_import.expressions import Lookups, Translator
from planning_ksearch.up_import.kind import check_kind
from planning_ksearch.up_import.names import Names, word
from planning_ksearch.up_import.rounding import decimal
from planning_ksearch.up_import.undefined import UndefinedValues


def convert(problem: Any, budget: Budget, goals: Sequence[Any] = (), *, plans_are_checked: bool = False) -> Conversion:
    """`goals` are further Boolean expressions to translate. Raises InputError, UnsupportedError or LimitReached.

    A caller who gives each plan to `check_bounds` can have a problem in which a fluent may reach a bound of its type.
    """
    budget.check()
    check_kind(problem)
    builder = TaskBuilder(problem.name or "", problem.name or "")
    translator = Translator(problem, builder, budget)
    undefined, updates = UndefinedValues(problem, translator, budget), list[Update]()
    check_defaults(problem, translator)
    metric = next((metric for metric in problem.quality_metrics if metric.is_minimize_action_costs()), None)
    for action in problem.actions:
        cost = None if metric is None else metric.get_action_cost(action)
        if metric is not None and cost is None:
            raise InputError(f"the action '{action.name}' has no cost; give it one, or give the metric a default")
        converted, own_updates = schema(action, cost, translator, undefined)
        translator.numbers.add_action(converted, [_rounded(update, translator) for update in own_updates])
        updates += own_updates
    goal = undefined.conditions(problem.goals, {})
    candidates = [Goal(str(node), undefined.conditions([node], {})) for node in goals]
    final_value = _final_value(problem, translator)
    _initial_state(problem, builder, translator, budget)
    lifted = builder.build(goal, metric=metric is not None)
    lifted.built_in = {word(fluent.name) for fluent in undefined.substituted}
    translator.numbers.apply_to(lifted, final_value)
    at_risk = moving_towards_a_bound(problem, updates, lifted, budget)
    # The comparisons are settled, so from here on the values serve as costs.
    for values in lifted.values.values():
        for row, value in budget.watch(values.items()):
            if value.denominator > 1:
                rounded = decimal(value, translator.cost_places)
                values[row] = rounded.numerator if rounded.denominator == 1 else rounded
    actions = {word(action.name): action for action in problem.actions}
    bounds = None if at_risk is None else BoundsCheck(problem, at_risk)
    conversion = Conversion(problem, lifted, candidates, translator.names, actions, bounds)
    if not plans_are_checked:
        conversion.refuse_bounds()
    return conversion


def _rounded(update: Update, translator: Translator) -> Update:
    return update._replace(increase=update.increase._replace(amount=translator.rounded(update.increase.amount)))


def _final_value(problem: Any, translator: Translator) -> Expression | None:
    """What a metric other than action costs minimises. Without durative actions, makespan is length."""
    for metric in problem.quality_metrics:
        if metric.is_minimize_sequential_plan_length() or metric.is_minimize_makespan():
            return STEPS
        if not metric.is_minimize_action_costs():
            lookups = Lookups()
            value = translator.cost(metric.expression, {}, lookups)
            if lookups.guards:
                raise UnsupportedError(f"the metric {metric} is outside classical planning and not supported")
            return value if metric.is_minimize_expression_on_final_state() else Arithmetic("-", (0, value))
    return None


def _initial_state(problem: Any, builder: TaskBuilder, translator: Translator, budget: Budget) -> None:
    """Never reads `initial_values`, which lists every default and may store them all in the user's problem."""
    names = translator.names
    for fluent in problem.fluents:
        name, boolean, symbolic = word(fluent.name), fluent.type.is_bool_type(), fluent.type.is_user_type()
        if boolean or symbolic:
            builder.add_predicate(name, fluent.arity + symbolic)
        elif fluent.name not in translator.numeric_fluents:
            continue
        given, default = translator.initial_values(fluent), problem.fluents_defaults.get(fluent)
        parameters, _ = translator.declare(fluent.signature, {})
        if symbolic:
            builder.task.signatures[name] = [*(variable.types for variable in parameters), (names.type(fluent.type),)]
            builder.task.object_fluents.add(name)
        elif boolean:
            builder.task.signatures[name] = [variable.types for variable in parameters]
        for row in given if default is None or default.is_false() else names.rows(parameters):
            budget.check()
            value = given.get(row, default)
            if symbolic:
                builder.add_fact(name, (*row, names.constant(value)))
            elif not boolean:
                builder.set_value(name, row, value.constant_value())
            elif value.is_true():
                builder.add_fact(name, row)


@dataclass
class Conversion:
    """The lifted task, and the way back from its names."""

    problem: Any
    lifted: LiftedTask
    goals: list[Goal]
    _names: Names
    _actions: dict[str, Any]
    _bounds: BoundsCheck | None
    _steps: dict[str, ActionInstance] = field(default_factory=dict)

    def step(self, text: str) -> ActionInstance:
        """A new instance each time, since unified-planning tells the steps of a plan apart by identity."""
        if text not in self._steps:
            name, *arguments = text.split(" ")
            action = self._actions[name]
            kinds = [parameter.type for parameter in action.parameters]
            self._steps[text] = ActionInstance(action, self._names.nodes(arguments, kinds))
        # The constructor's type checks, and even `copy.copy`, would take longer than the search does.
        step = object.__new__(ActionInstance)
        vars(step).update(vars(self._steps[text]))
        return step

    def plan(self, actions: Iterable[str]) -> SequentialPlan:
        return SequentialPlan(list(map(self.step, actions)), self.problem.environment)

    def check_bounds(self, actions: Iterable[str], budget: Budget) -> None:
        """Raises UnsupportedError if the plan takes a fluent beyond a bound of its type."""
        if self._bounds is not None:
            self._bounds.check(self.plan(actions), budget)

    def refuse_bounds(self) -> None:
        """For a caller who cannot check each plan: raises UnsupportedError if some plan might break a bound."""
        if self._bounds is not None:
            raise unsupported_bound(self._bounds.name)

    def states(self, changing: Iterable[str]) -> Callable[[Container[str]], UPState]:
        """A function from the true ones among the `changing` atoms to a full state. All others are as at the start."""
        problem, expressions = self.problem, self.problem.environment.expression_manager
        fluents = {word(fluent.name): fluent for fluent in problem.fluents}
        values, assignments = dict(problem.explicit_initial_values), {}
        for atom in changing:
            name, *arguments = atom.split(" ")
            fluent = fluents[name]
            kinds = [parameter.type for parameter in fluent.signature]
            node = expressions.FluentExp(fluent, self._names.nodes(arguments[: fluent.arity], kinds))
            if fluent.type.is_bool_type():
                values[node], assignments[atom] = expressions.FALSE(), (node, expressions.TRUE())
            else:
                assignments[atom] = (node, *self._names.nodes(arguments[-1:], [fluent.type]))
        base = UPState(values, problem)
        return lambda atoms: base.make_child(dict(pair for atom, pair in assignments.items() if atom in atoms))
