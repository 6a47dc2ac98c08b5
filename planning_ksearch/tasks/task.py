"""Planning tasks as users hold them."""

from __future__ import annotations

import copy
import os
import time
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self

from planning_ksearch import pddl
from planning_ksearch.errors import LimitReached, OptionError, warn
from planning_ksearch.grounding.monitors import constrain
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.plan import Plan, State
from planning_ksearch.model.problem import Problem
from planning_ksearch.model.step_patterns import UNCONSTRAINED, ActionPattern, Constraints
from planning_ksearch.pddl.formulas import canonical
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.run import Run
from planning_ksearch.tasks.diagnosis import Diagnosis
from planning_ksearch.tasks.groundings import Groundings
from planning_ksearch.tasks.instance import TaskInstance
from planning_ksearch.tasks.step_patterns import read_pattern


class Task(Problem[Plan]):
    """A planning task, as `load` returns it.

    The first search grounds the task, within the limits of that search. Any number of searches and threads may share
    one task. It never changes: `after` and `changed` make new tasks.
    """

    # Whether states also hold the atoms that cannot matter to the goal.
    _keep_all_atoms = False

    def __init__(self, lifted: pddl.LiftedTask, read_seconds: float = 0.0) -> None:
        self._lifted = lifted
        self._read_seconds = read_seconds
        self._groundings = Groundings()
        self._warnings: list[str] = []
        self._warn(lifted.warnings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Oddities of the input that did not stop it from being read or, after a search, from being grounded."""
        return tuple(self._warnings)

    def after(self, steps: object) -> Task:
        """Make the task that starts where some steps end. It reuses this task's grounding where that still holds.

        Args:
            steps: A list of steps such as `"drive depot market"`, or a plan in any form that `validate` takes. The
                steps need not reach the goal or help with it.

        Returns:
            A new task with the same goal. The costs of its plans do not include the steps.

        Raises:
            InputError: If a step is unknown or does not apply, or if the steps may end in several states.
            OptionError: If `steps` is of the wrong kind.

        Examples:
            >>> from importlib.resources import files
            >>> import planning_ksearch as ks
            >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
            >>> next(ks.top_k(task.after(["pick-up books depot", "drive depot market"]))).cost
            11
        """
        from planning_ksearch.tasks import progression

        start = time.perf_counter()
        lifted = progression.after(self._lifted, steps, self._groundings.instantiation)
        return self._relative(lifted, self._groundings.after_steps(), start)

    def changed(self, *, add: Iterable[str] = (), remove: Iterable[str] = (), goal: str | None = None) -> Task:
        """Make a task with another initial state or goal. It reuses this task's grounding where that still holds.

        Args:
            add: Atoms that become true at the start, such as `"(road depot harbour)"`. The parentheses are optional.
            remove: Atoms that become false at the start.
            goal: A PDDL formula that replaces the goal.

        Returns:
            A new task, which has the plans that loading the changed problem would give.

        Raises:
            InputError: If an atom or the goal is malformed or has an unknown name, or if an atom is derived, or is both
                added and removed.
            OptionError: If an argument is of the wrong kind.

        Examples:
            >>> from importlib.resources import files
            >>> import planning_ksearch as ks
            >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
            >>> next(ks.top_k(task.changed(remove=["(road school harbour)"]))).cost
            14
            >>> next(ks.top_k(task.changed(goal="(at books market)"))).cost
            4
        """
        from planning_ksearch.pddl.changes import with_atoms

        if not isinstance(goal, str | None):
            raise OptionError(f"the goal must be a PDDL formula as text, not {type(goal).__name__}")
        start = time.perf_counter()
        lifted = with_atoms(self._lifted, add, remove)
        if goal is not None:
            lifted.goal = lifted.goal_formula(pddl.parse_goal(goal, lifted))
        return self._relative(lifted, self._groundings.after_change(), start)

    def states(self, plan: object) -> list[State]:
        """List the atoms that hold before the first step of a plan, and after each step.

        Args:
            plan: A plan in any form that `validate` takes. It need not reach the goal.

        Returns:
            One more state than there are steps. A state is a set of atoms such as `"at fish market"`, including those
            that are derived and those that never change. If actions with one name differ in their outcome, the states
            are those of a cheapest way to the goal.

        Raises:
            InputError: If a step is unknown or does not apply.
            OptionError: If `plan` is of the wrong kind.

        Examples:
            >>> from importlib.resources import files
            >>> import planning_ksearch as ks
            >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
            >>> before, after = task.states(["drive depot market"])
            >>> sorted(before - after), sorted(after - before)
            (['van-at depot'], ['van-at market'])
        """
        from planning_ksearch.tasks import progression

        return progression.states(self._lifted, plan, self._groundings.instantiation)

    def _relative(self, lifted: pddl.LiftedTask, groundings: Groundings, start: float) -> Task:
        task = Task(lifted, time.perf_counter() - start)
        # The user has seen this task's warnings, and need not see them again.
        task._groundings, task._warnings = groundings, list(dict.fromkeys([*self._warnings, *task._warnings]))
        return task

    def _warn(self, warnings: Sequence[str]) -> None:
        for warning in warnings:
            if warning not in self._warnings:
                self._warnings.append(warning)
                warn(warning)

    def __repr__(self) -> str:
        return f"<Task {self._lifted.name!r} of domain {self._lifted.domain_name!r}>"

    def _with_all_atoms(self) -> Self:
        twin = copy.copy(self)
        twin._keep_all_atoms, twin._groundings = True, Groundings()
        return twin

    def _ground(
        self,
        run: Run,
        goals: Sequence[pddl.Goal] | None,
        keep_all_actions: bool,
        asked_for: Sequence[ActionPattern] = (),
    ) -> GroundTask:
        run.charge("read", self._read_seconds)
        with run.phase("ground"):
            ground = self._groundings.ground(
                self._lifted, run.budget, goals, keep_all_actions, self._keep_all_atoms, asked_for
            )
        self._warn(ground.warnings)
        return ground

    def _prepare(
        self,
        run: Run,
        *,
        goals: Sequence[pddl.Goal] | None = None,
        keep_all_actions: bool = False,
        constraints: Constraints = UNCONSTRAINED,
        observed: Sequence[ActionPattern] = (),
    ) -> TaskInstance:
        using, avoiding = ([read_pattern(given, self._lifted) for given in patterns] for patterns in constraints)
        ground = self._ground(run, goals, keep_all_actions, [*using, *observed])
        with run.phase("ground"):
            ground = constrain(ground, using, avoiding, run.budget)
        run.diagnosis = Diagnosis(ground, run.budget, constrained=bool(using or avoiding))
        return TaskInstance(run, ground, self._lifted)

    def _goals(self, given: Any, budget: Budget) -> list[tuple[Any, Any]]:
        if isinstance(given, os.PathLike | pddl.Source):
            given = pddl.read_goals(_source(given, "<goals>", budget), self._lifted, budget)
        elif isinstance(given, str):
            raise OptionError("the goals must be a list of formulas, or a file's pathlib.Path, not one string")
        goals = []
        for number, (_, goal) in enumerate(budget.watch(super()._goals(given, budget)), 1):
            if isinstance(goal, str):
                goals.append((goal, pddl.parse_goal(goal, self._lifted, f"<goal {number}>")))
            elif isinstance(goal, pddl.Goal):
                goals.append((goal.text, goal))
            else:
                raise OptionError(f"goal {number} must be a PDDL formula as text, not {type(goal).__name__}")
        return goals

    def _goal_identity(self, goal: pddl.Goal) -> Hashable:
        return canonical(goal.formula)


def load(
    domain: object,
    problem: object = None,
    *,
    time_limit: float | str | None = None,
    memory_limit: int | str | None = None,
) -> Task:
    """Read a planning task from PDDL, or take it from tarski or unified-planning.

    Args:
        domain: The domain, as a path or as PDDL text. If it is the only argument, it is either the path of a problem,
            whose domain is looked for in the same file or beside it, or a `Problem` of tarski or unified-planning.
        problem: The problem, as a path or as PDDL text.
        time_limit: The wall-clock time for reading, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow while reading, in bytes or as text such as `"500M"`.

    Returns:
        The task, which every search takes.

    Raises:
        InputError: If a file cannot be read or is malformed. The error names the file, the line and the cause.
        UnsupportedError: If the task is not one of classical planning.
        OptionError: If an argument is of the wrong kind.
        LimitReached: If a limit is reached.

    Examples:
        >>> import planning_ksearch as ks
        >>> domain = "(define (domain lamp) (:predicates (on)) (:action switch :effect (on)))"
        >>> ks.load(domain, "(define (problem dark) (:domain lamp) (:init) (:goal (on)))")
        <Task 'dark' of domain 'lamp'>
    """
    start = time.perf_counter()
    try:
        lifted = _read(domain, problem, Budget(time_limit, memory_limit))
    except MemoryError:
        raise LimitReached("memout") from None
    return Task(lifted, time.perf_counter() - start)


def _read(domain: object, problem: object, budget: Budget) -> pddl.LiftedTask:
    if problem is not None:
        return pddl.read(_source(domain, "<domain>", budget), _source(problem, "<problem>", budget), budget)
    if isinstance(domain, str | os.PathLike):
        source = _source(domain, "<problem>", budget)
        if {"domain", "problem"} <= pddl.defined_in(source):
            return pddl.read(source, source, budget)
        if source.name == "<problem>":
            raise OptionError("give both the domain and the problem when they are text")
        return pddl.read(pddl.Source.from_file(pddl.find_domain(domain), budget), source, budget)
    packages = {kind.__module__.partition(".")[0] for kind in type(domain).__mro__}
    if "tarski" in packages:
        from planning_ksearch.pddl.tarski_import import from_tarski

        return from_tarski(domain, budget)
    if "unified_planning" in packages and hasattr(domain, "normalize_plan"):
        from planning_ksearch import up_import

        return up_import.convert(domain, budget).lifted
    raise OptionError(f"cannot load a task from {type(domain).__name__}")


def _source(given: object, name: str, budget: Budget) -> pddl.Source:
    if isinstance(given, pddl.Source):
        return given
    looks_like_text = isinstance(given, str) and ("\n" in given or given.lstrip("\ufeff \t").startswith(("(", ";")))
    if isinstance(given, str) and looks_like_text and not os.path.exists(given):
        return pddl.Source(name, given)
    if isinstance(given, str | os.PathLike):
        return pddl.Source.from_file(given, budget)
    raise OptionError(f"expected a path or PDDL text, not {type(given).__name__}")
