"""The bounds of numeric types, which unified-planning's validator checks in every state."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.numbers import Comparison, Update
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.up_import.expressions import Translator, is_numeric
from planning_ksearch.up_import.names import word


def check_defaults(problem: Any, translator: Translator) -> None:
    """unified-planning itself checks the values that are set one by one."""
    for fluent, default in problem.fluents_defaults.items():
        if is_numeric(fluent):
            value, lower, upper = default.constant_value(), fluent.type.lower_bound, fluent.type.upper_bound
            outside = (lower is not None and value < lower) or (upper is not None and value > upper)
            if outside and len(translator.initial_values(fluent)) < translator.names.count(fluent):
                raise InputError(f"the initial value {value} of '{fluent.name}' is outside its type {fluent.type}")


def moving_towards_a_bound(problem: Any, updates: Iterable[Update], task: LiftedTask, budget: Budget) -> str | None:
    """A fluent that a negative amount moves towards its bound. Positive amounts that do so are refused earlier."""
    fluents = {word(fluent.name): fluent for fluent in problem.fluents}
    for target, increase, _ in updates:
        fluent = fluents[target.function]
        bounded = (fluent.type.lower_bound, fluent.type.upper_bound) != (None, None)
        if bounded and next(Comparison("<", increase.amount, 0).rows(task, budget), None) is not None:
            return str(fluent.name)
    return None


def unsupported_bound(name: str) -> UnsupportedError:
    return UnsupportedError(
        f"numeric state variables are outside classical planning and not supported: a negative amount can take "
        f"'{name}' beyond the bound of its type"
    )


class BoundsCheck:
    """The search ignores the bounds. So its plans are the best ones of the problem as long as each keeps them."""

    def __init__(self, problem: Any, name: str) -> None:
        from unified_planning.engines import UPSequentialSimulator

        self.name = name
        self._simulator = UPSequentialSimulator(problem, error_on_failed_checks=False)

    def check(self, plan: Any, budget: Budget) -> None:
        """Raises UnsupportedError if the plan breaks a bound."""
        from unified_planning.exceptions import UPException

        try:
            state = self._simulator.get_initial_state()
            for step in budget.watch(plan.actions):
                state = self._simulator.apply_unsafe(state, step)
        except UPException:
            raise unsupported_bound(self.name) from None
