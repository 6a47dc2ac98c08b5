"""Planning tasks as users hold them, and as searches receive them."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch import _core, grounding, pddl
from planning_ksearch._limits import Budget
from planning_ksearch._problem import HeuristicChoice, Instance, Problem
from planning_ksearch._run import Run
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics import planning as heuristics
from planning_ksearch.heuristics.guide import Freedom, Guide


@dataclass(frozen=True, slots=True)
class Plan:
    """A sequence of ground actions, such as `("pick-up b", "stack b a")`, and its exact cost."""

    cost: int | Fraction
    actions: tuple[str, ...]


class Task(Problem[Plan]):
    """A planning task, as `load` returns it. The first search grounds it, within that search's limits."""

    def __init__(self, lifted: pddl.LiftedTask, read_seconds: float = 0.0) -> None:
        self._lifted = lifted
        self._read_seconds = read_seconds
        self._grounded: dict[bool, GroundTask] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Oddities of the input that did not stop it from being read."""
        return tuple(self._lifted.warnings)

    def __repr__(self) -> str:
        return f"<Task {self._lifted.name!r} of domain {self._lifted.domain_name!r}>"

    def _ground(self, run: Run, goals: Sequence[pddl.Goal] | None, keep_all_actions: bool) -> GroundTask:
        run.charge("read", self._read_seconds)
        if goals is None and keep_all_actions in self._grounded:
            return self._grounded[keep_all_actions]
        with run.phase("ground"):
            ground = grounding.ground(self._lifted, run.budget, goals=goals, keep_all_actions=keep_all_actions)
        if goals is None:
            self._grounded[keep_all_actions] = ground
        return ground

    def _prepare(
        self, run: Run, *, goals: Sequence[pddl.Goal] | None = None, keep_all_actions: bool = False
    ) -> TaskInstance:
        return TaskInstance(run, self._ground(run, goals, keep_all_actions))


class TaskInstance(Instance[Plan]):
    space: _core.planning.PlanningSpace

    def __init__(self, run: Run, ground: GroundTask) -> None:
        self.run = run
        self.ground = ground
        with run.phase("ground"):
            self.core_task = _core.planning.Task(ground, run.budget)
            self.space = _core.planning.PlanningSpace(self.core_task, run.budget)
            names = [str(action) for action in ground.actions]
            self.action_ids = [operator.action for operator in ground.operators]
            self.names = [names[action] for action in self.action_ids]
        self.cost_scale = ground.cost_scale
        self.ambiguous = ground.ambiguous

    def results(self, batch: _core.PathBatch) -> list[Plan]:
        names = self.names
        costs: list[Any] = batch.costs() if self.cost_scale == 1 else [self.cost(units) for units in batch.costs()]
        return [Plan(cost, batch.names(i, names)) for i, cost in enumerate(costs)]

    def heuristic(self, choice: HeuristicChoice, goal: int = 0) -> _core.Heuristic:
        with self.run.phase("heuristic"):
            return heuristics.build(choice, self.ground, self.space, goal, self.run.budget)

    def guide(self, choice: HeuristicChoice, freedom: Freedom, goal: int = 0) -> Guide:
        return super().guide(choice, freedom, goal)


def load(
    domain: object, problem: object = None, *, time_limit: float | None = None, memory_limit: int | str | None = None
) -> Task:
    """Read a planning task.

    Give a domain and a problem, each a path or PDDL text; or only a problem's path, and its domain is looked for beside
    it; or a tarski or unified-planning Problem. Raises InputError, UnsupportedError or LimitReached.

    >>> load("(define (domain d) (:predicates (on)) (:action switch :effect (on)))",
    ...      "(define (problem p) (:domain d) (:init) (:goal (on)))")
    <Task 'p' of domain 'd'>
    """
    start = time.perf_counter()
    try:
        lifted = _read(domain, problem, Budget(time_limit, memory_limit))
    except MemoryError:
        raise LimitReached("memout") from None
    return Task(lifted, time.perf_counter() - start)


def _read(domain: object, problem: object, budget: Budget) -> pddl.LiftedTask:
    if problem is not None:
        return pddl.read(_source(domain, "<domain>"), _source(problem, "<problem>"), budget)
    if isinstance(domain, str | os.PathLike):
        source = _source(domain, "<problem>")
        if source.name == "<problem>":
            raise OptionError("give both the domain and the problem when they are text")
        return pddl.read(pddl.Source.from_file(pddl.find_domain(domain)), source, budget)
    packages = {kind.__module__.partition(".")[0] for kind in type(domain).__mro__}
    if "tarski" in packages:
        return pddl.from_tarski(domain)
    raise OptionError(f"cannot load a task from {type(domain).__name__}")


def _source(given: object, name: str) -> pddl.Source:
    if isinstance(given, pddl.Source):
        return given
    looks_like_text = isinstance(given, str) and ("\n" in given or given.lstrip("\ufeff \t").startswith(("(", ";")))
    if isinstance(given, str) and looks_like_text and not os.path.exists(given):
        return pddl.Source(name, given)
    if isinstance(given, str | os.PathLike):
        return pddl.Source.from_file(given)
    raise OptionError(f"expected a path or PDDL text, not {type(given).__name__}")
