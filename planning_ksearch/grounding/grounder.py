"""The steps from a lifted task to a ground one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from planning_ksearch.errors import LimitReached
from planning_ksearch.grounding.encoding import encode
from planning_ksearch.grounding.exploration import remove_constants, remove_unreachable
from planning_ksearch.grounding.instantiation import instantiate
from planning_ksearch.grounding.invariants import find_invariants
from planning_ksearch.grounding.mutexes import Mutexes
from planning_ksearch.grounding.obstacles import Obstacles
from planning_ksearch.grounding.propositional import Propositional
from planning_ksearch.grounding.reachability import reachable
from planning_ksearch.grounding.relevance import remove_irrelevant, remove_unread_rules
from planning_ksearch.grounding.same_names import merge_same_named_actions
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.grounding.variables import choose_variables
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.pddl.formulas import Formula
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.pddl.quantifiers import Splitter
from planning_ksearch.runtime.bulk import bulk_allocation, release_later
from planning_ksearch.runtime.limits import Budget


def ground(
    lifted: LiftedTask,
    budget: Budget | None = None,
    *,
    goals: Sequence[Goal] | None = None,
    keep_all_actions: bool = False,
    keep_all_atoms: bool = False,
    asked_for: Sequence[ActionPattern] = (),
    on_instantiated: Callable[[Propositional], object] = lambda task: None,
) -> GroundTask:
    """Ground the task for its own goal, or for all of `goals` at once. Raises LimitReached when the budget ends.

    An action that matches a pattern in `asked_for` is kept even if it cannot help a goal.
    """
    budget = budget or Budget()
    formulas = [lifted.goal_formula()] if goals is None else [lifted.goal_formula(goal) for goal in goals]
    task = Propositional(budget)
    with bulk_allocation():
        try:
            splitter = Splitter(lifted, budget)
            split = splitter.task()
            instantiate(split, reachable(split, budget), map(splitter.formula, formulas), task)
            on_instantiated(task)
            # Irrelevant actions go first, so that the set of plans does not depend on what later steps can prove.
            if not keep_all_actions:
                remove_unreachable(task)
                remove_irrelevant(task, keep_all_atoms, asked_for)
            return simplify_and_encode(task, lifted, formulas)
        except LimitReached as limit:
            if limit.status != "memout":
                release_later(task.labels)
            raise


def simplify_and_encode(task: Propositional, lifted: LiftedTask, goals: Sequence[Formula]) -> GroundTask:
    remove_constants(task)
    task.actions.split_by_cost(task.budget)
    invariants = find_invariants(task)
    mutexes = Mutexes(task, invariants)
    if mutexes.simplify_task():
        remove_constants(task)
    names = {schema.name for schema in lifted.schemas if not schema.hidden}
    ambiguous = len(names) < len(lifted.schemas) and merge_same_named_actions(task, mutexes)
    remove_unread_rules(task)
    encoded = encode(task, choose_variables(task, invariants), mutexes.groups, ambiguous)
    obstacles = Obstacles(lifted, task, mutexes)
    reasons = {index: obstacles.reason(goal) for index, goal in enumerate(goals) if task.goals[index] is None}
    return replace(encoded, obstacles=reasons, warnings=obstacles.warnings())
