"""A planning task as the searches see it: ground, and loaded into the core."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

from planning_ksearch import _core, pddl
from planning_ksearch.grounding.goal_relevance import GoalRelevance
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics import planning as heuristics
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.plan import Action, Plan, State
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.model.python_heuristic import python_heuristic
from planning_ksearch.model.scheduler import Scheduler, Supports
from planning_ksearch.model.step_patterns import IGNORED
from planning_ksearch.pddl.formulas import is_comparison
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import Technique
from planning_ksearch.scheduling.auto import AutoScheduler
from planning_ksearch.scheduling.symbolic_only import SymbolicScheduler
from planning_ksearch.symbolic.search import SymbolicSearch
from planning_ksearch.tasks.operator_names import OperatorNames
from planning_ksearch.tasks.step_patterns import read_comparison, read_pattern

if TYPE_CHECKING:
    from planning_ksearch.runtime.limits import Budget
    from planning_ksearch.satisficing.finder import PlanFinder

_LANDMARK_SHARE = 0.25


class TaskInstance(Estimable[Plan]):
    space: _core.planning.PlanningSpace
    has_plan_finder = True
    _spread: int | None = None  # set if searches run on sets of states

    def __init__(self, run: Run, ground: GroundTask, lifted: pddl.LiftedTask) -> None:
        self.run = run
        self.lifted = lifted
        self.ground = ground
        with run.phase("ground"):
            self.space = _core.planning.PlanningSpace(_core.planning.Task(ground, run.budget), run.budget)
            self.action_ids = [operator.action for operator in ground.operators]
        self._names = OperatorNames(ground)
        self._goal_relevance = GoalRelevance(ground)
        self._symbolic = SymbolicSearch(run, ground, self.space.task)
        self.cost_scale = ground.cost_scale
        self.ambiguous = ground.ambiguous
        self.shared_labels = len(ground.operators)

    @property
    def names(self) -> list[str]:
        """By label."""
        return self._names.all

    def branch(self) -> Self:
        # A space of its own, so that the states go when the search does.
        twin = super().branch()
        twin.space = _core.planning.PlanningSpace(self.space.task, self.run.budget)
        return twin

    def for_goals(self, goals: Iterable[int]) -> Self:
        with self.run.phase("ground"):
            labels = self._goal_relevance.labels(goals)
            if len(labels) > self.run.tuning.goals.most_actions_remaining * len(self.space.task.usable):
                return self
            twin = copy.copy(self)
            twin.space = _core.planning.PlanningSpace(self.space.task.restricted_to(labels), self.run.budget)
            return twin

    def determinised(self, max_cost: int) -> Self:
        twin = copy.copy(self)
        twin._spread = min(max_cost, _core.INFINITY - 1)
        return twin

    def comparing(self, patterns: Sequence[Any]) -> Self:
        twin, numbers = copy.copy(self), dict[str, int]()
        twin.comparison = read_comparison(patterns, self.lifted)
        with self.run.phase("ground"):
            steps = map(twin.comparison.step, self.run.budget.watch(self.names))
            twin.compared_ids = [IGNORED if step is None else numbers.setdefault(step, len(numbers)) for step in steps]
        twin.ground = replace(self.ground, compared=twin.compared_ids)
        return twin

    def merged(self) -> Estimable[Plan]:
        from planning_ksearch.tasks.determinised import Merged

        return Merged(self, [(operator.action, operator.cost) for operator in self.ground.operators])

    def results(self, batch: _core.PathBatch) -> list[Plan]:
        costs: list[Any] = batch.costs() if self.cost_scale == 1 else [self.cost(units) for units in batch.costs()]
        return list(map(Plan, costs, self._names.of_batch(batch)))

    def plan(self, units: int, labels: Sequence[int]) -> Plan:
        cost: Any = self.cost(units)
        return Plan(cost, self._names.of_labels(labels))

    def plan_finder(self, goal: int, max_cost: int, budget: Budget) -> PlanFinder:
        from planning_ksearch.satisficing.finder import PlanFinder
        from planning_ksearch.tasks.known_plan import labels_of

        finder = PlanFinder(self.ground, self.space.task, goal, max_cost, budget, self.run.tuning)
        if self.known_plan is not None:
            labels = labels_of(self.known_plan, self.space.task, self.names, goal, budget)
            if labels is not None:
                finder.add_plan(labels)
        return finder

    def estimate_optimum(self, goal: int, steps: int, work: int, costs: Sequence[int] | None = None) -> int:
        """A lower bound in units or under `costs`, for about this much work. A plan with so many `steps` is known."""
        start, budget = [self.space.initial_state()], self.run.budget
        hmax = _core.planning.HMax(self.space, goal, costs, budget)
        before = _core.spent()
        [estimate] = hmax.evaluate(start, budget)
        # LM-cut finds about one landmark for each step, and updates a part of h-max for each.
        if (_core.spent() - before) * steps * _LANDMARK_SHARE <= work:
            [estimate] = _core.planning.LandmarkCut(self.space, goal, costs, budget).evaluate(start, budget)
        return estimate

    def labels(self, pattern: Any) -> list[int]:
        matches = read_pattern(pattern, self.lifted).matches
        matching = [matches(*action) for action in self.ground.actions]
        return [label for label, action in enumerate(self.action_ids) if matching[action]]

    def edge(self, source: int, label: int, target: int) -> Action:
        operator = self.ground.operators[label]
        name, arguments = self.ground.actions[operator.action]
        cost = Fraction(operator.cost, self.cost_scale)
        return Action(name, arguments, cost.numerator if cost.denominator == 1 else cost)

    def state(self, state: int) -> State:
        return State(_atoms(self.ground, self.space, state), self._static_atoms)

    @cached_property
    def _static_atoms(self) -> frozenset[str]:
        """Right only if all actions were kept, since atoms that nothing reads are otherwise missing too."""
        tables = {name: rows for name, rows in self.lifted.initial.items() if not is_comparison(name)}
        initial = (" ".join((name, *row)) for name, rows in tables.items() for row in rows)
        return frozenset(initial).difference(self.ground.atoms)

    def heuristic_under(self, costs: Sequence[int], name: str) -> _core.Heuristic:
        with self.run.phase("heuristic"):
            return heuristics.build(name, self.ground, self.space, 0, self.run, costs)

    def misnamed(self, edge: str) -> str | None:
        name, *arguments = edge.split() or [""]
        arities = {len(schema.parameters) for schema in self.lifted.schemas if schema.name.lower() == name}
        if not arities:
            return f"the domain has no action {name!r}"
        if arguments and len(arguments) not in arities:
            return f"{name} takes {min(arities)} arguments"
        return next((f"the problem has no object {x!r}" for x in arguments if x not in self._objects), None)

    @cached_property
    def _objects(self) -> frozenset[str]:
        return frozenset(name.lower() for name in self.lifted.objects)

    def fingerprint(self) -> str:
        import hashlib

        lifted = self.lifted
        atoms = sorted((name, sorted(rows)) for name, rows in lifted.initial.items())
        values = sorted((name, sorted(rows.items())) for name, rows in lifted.values.items())
        text = ascii((lifted.domain_name, lifted.name, lifted.objects, atoms, values))
        return hashlib.sha256(text.encode()).hexdigest()

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        if callable(choice):
            view, scale = partial(_atoms, self.ground, self.space), self.cost_scale
            return python_heuristic(choice, view, lambda value: math.floor(Fraction(value) * scale))
        with self.run.phase("heuristic"):
            return heuristics.build(choice, self.ground, self.space, goal, self.run)

    def scheduler(self, choice: HeuristicChoice, supports: Supports, goal: int = 0) -> Scheduler:
        if self._spread is None:
            return self._own_scheduler(choice, supports, goal)
        from planning_ksearch.tasks.determinised import DeterminisedScheduler

        inner = self._own_scheduler(choice, supports & (Supports.PAUSES | Supports.INCONSISTENT_HEURISTICS), goal)
        return DeterminisedScheduler(inner, self.action_ids, self._spread, self.run.budget)

    def _own_scheduler(self, choice: HeuristicChoice, supports: Supports, goal: int) -> Scheduler:
        if choice not in ("auto", "scp") or Supports.PAUSES not in supports:
            return super().scheduler(choice, supports, goal)
        techniques = self.run.tuning.scheduler.techniques if choice == "auto" else Technique.H2 | Technique.PATTERNS
        return AutoScheduler(self.run, self.ground, self.space, self._symbolic, goal, supports, techniques)

    def release(self) -> None:
        """No further search will run on this task, though the request goes on."""
        self._symbolic.stop()

    def symbolic_scheduler(self, goal: int) -> Scheduler:
        if self._spread is None:
            return SymbolicScheduler(self._symbolic, goal)
        return self.scheduler("auto", Supports.USUAL, goal)


def _atoms(ground: GroundTask, space: _core.planning.PlanningSpace, state: int) -> frozenset[str]:
    return frozenset(filter(None, map(ground.atoms.__getitem__, space.facts(state))))
