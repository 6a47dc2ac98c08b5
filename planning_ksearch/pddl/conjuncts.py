"""The parts of a goal, each of which a plan may reach or miss."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from planning_ksearch.pddl.evaluation import Binding, Evaluator
from planning_ksearch.pddl.formulas import (
    Formula,
    Junction,
    Literal,
    Quantified,
    canonical,
    junction,
    negation,
    operands,
    show,
)
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.pddl.trace import Possibilities
from planning_ksearch.runtime.limits import Budget


def conjuncts(lifted: LiftedTask, budget: Budget) -> list[Goal]:
    """The distinct conjuncts of the task's goal. A `forall` has one for each case that static atoms do not settle."""
    possibilities, found = Possibilities(Evaluator(lifted, budget)), dict[Hashable, Goal]()
    for part in budget.watch(_split(lifted.goal_formula(), possibilities)):
        found.setdefault(canonical(part), Goal(show(part, {}), part))
    return list(found.values())


def _split(formula: Formula, possibilities: Possibilities) -> Iterator[Formula]:
    for part in operands(formula):
        if isinstance(part, Quantified) and part.universal:
            for binding in possibilities.bindings(part.variables, negation(part.body), {}):
                # An implication whose premise is static, and so true here, is reduced to its conclusion.
                cases = operands(_bound(part.body, binding), conjunctive=False)
                possible = [
                    case for case in cases if possibilities.evaluator.holds(possibilities.relaxed(case), (), {})
                ]
                yield from _split(junction(False, possible or cases), possibilities)
        else:
            yield part


def _bound(formula: Formula, binding: Binding) -> Formula:
    """The formula with objects in the place of the binding's variables."""
    if isinstance(formula, Literal):
        arguments = (term if isinstance(term, str) else binding.get(term, term) for term in formula.arguments)
        return formula._replace(arguments=tuple(arguments))
    if isinstance(formula, Junction):
        return junction(formula.conjunctive, [_bound(part, binding) for part in formula.parts])
    outer = {variable: name for variable, name in binding.items() if variable not in formula.variables}
    return formula._replace(body=_bound(formula.body, outer))
