"""Planning tasks as users hold them, and as searches receive them."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from planning_ksearch import _core, grounding, pddl
from planning_ksearch._limits import Budget
from planning_ksearch._problem import HeuristicChoice, Instance, Problem
from planning_ksearch._run import Run
from planning_ksearch.errors import LimitReached, OptionError
from planning_ksearch.grounding.narrowing import Narrowing
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics import adaptive
from planning_ksearch.heuristics import planning as heuristics
from planning_ksearch.heuristics.guide import Freedom, Guide

_WORTH_NARROWING = 0.95


@dataclass(frozen=True, slots=True)
class Plan:
    """A sequence of ground actions, such as `("pick-up b", "stack b a")`, and its exact cost."""

    cost: int | Fraction
    actions: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Action:
    """A ground action as an estimator receives it. `cost` is the task's own, and `str` gives `stack b a`."""

    name: str
    arguments: tuple[str, ...]
    cost: int | Fraction

    def __str__(self) -> str:
        return " ".join((self.name, *self.arguments))


class State(Set[str]):
    """The true atoms, such as `on a b`. Those that never change are shared, since they may be very many."""

    __slots__ = ("_changing", "_static")

    def __init__(self, changing: frozenset[str], static: frozenset[str]) -> None:
        self._changing, self._static = changing, static

    @classmethod
    def _from_iterable(cls, atoms: Iterable[Any]) -> frozenset[Any]:
        return frozenset(atoms)

    def __contains__(self, atom: object) -> bool:
        return atom in self._changing or atom in self._static

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._changing) + sorted(self._static))

    def __len__(self) -> int:
        return len(self._changing) + len(self._static)

    def __hash__(self) -> int:
        return hash(self._changing)

    def __repr__(self) -> str:
        return "{" + ", ".join(sorted(self._changing)) + "}"


class Task(Problem[Plan]):
    """A planning task, as `load` returns it. The first search grounds it, within that search's limits."""

    # Whether states also hold the atoms that cannot matter to the goal.
    _keep_all_atoms = False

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
            ground = grounding.ground(
                self._lifted,
                run.budget,
                goals=goals,
                keep_all_actions=keep_all_actions,
                keep_all_atoms=self._keep_all_atoms,
            )
        if goals is None:
            self._grounded[keep_all_actions] = ground
        return ground

    def _prepare(
        self, run: Run, *, goals: Sequence[pddl.Goal] | None = None, keep_all_actions: bool = False
    ) -> TaskInstance:
        return TaskInstance(run, self._ground(run, goals, keep_all_actions), self._lifted)

    def _goals(self, given: Any, budget: Budget) -> list[tuple[Any, Any]]:
        if isinstance(given, os.PathLike):
            given = pddl.read_goals(pddl.Source.from_file(given, budget), self._lifted, budget)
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


class TaskInstance(Instance[Plan]):
    space: _core.planning.PlanningSpace
    ready_heuristic = "lmcut"

    def __init__(self, run: Run, ground: GroundTask, lifted: pddl.LiftedTask) -> None:
        self.run = run
        self.lifted = lifted
        self.ground = ground
        with run.phase("ground"):
            self.core_task = _core.planning.Task(ground, run.budget)
            self.space = _core.planning.PlanningSpace(self.core_task, run.budget)
            names = [str(action) for action in ground.actions]
            self.action_ids = [operator.action for operator in ground.operators]
            self.names = [names[action] for action in self.action_ids]
        self._narrowing = Narrowing(ground)
        self.cost_scale = ground.cost_scale
        self.ambiguous = ground.ambiguous
        self.shared_labels = len(ground.operators)

    def branch(self) -> Self:
        # A space of its own, so that the states go when the search does.
        twin = super().branch()
        twin.space = _core.planning.PlanningSpace(self.core_task, self.run.budget)
        return twin

    def narrowed(self, goals: Iterable[int]) -> TaskInstance:
        with self.run.phase("ground"):
            operators = self._narrowing.operators(goals)
        if len(operators) > _WORTH_NARROWING * len(self.ground.operators):
            return self
        return TaskInstance(self.run, replace(self.ground, operators=operators), self.lifted)

    def results(self, batch: _core.PathBatch) -> list[Plan]:
        names = self.names
        costs: list[Any] = batch.costs() if self.cost_scale == 1 else [self.cost(units) for units in batch.costs()]
        return [Plan(cost, batch.names(i, names)) for i, cost in enumerate(costs)]

    def edge(self, source: int, label: int, target: int) -> Action:
        operator = self.ground.operators[label]
        name, arguments = self.ground.actions[operator.action]
        cost = Fraction(operator.cost, self.cost_scale)
        return Action(name, arguments, cost.numerator if cost.denominator == 1 else cost)

    def state(self, state: int) -> State:
        atoms = self.ground.atoms
        return State(frozenset(filter(None, map(atoms.__getitem__, self.space.facts(state)))), self._static_atoms)

    @cached_property
    def _static_atoms(self) -> frozenset[str]:
        """Right only if all actions were kept, since atoms that nothing reads are otherwise missing too."""
        initial = (" ".join((name, *row)) for name, rows in self.lifted.initial.items() for row in rows)
        return frozenset(initial).difference(self.ground.atoms)

    def heuristic_under(self, costs: Sequence[int], name: str) -> _core.Heuristic:
        with self.run.phase("heuristic"):
            return heuristics.build(name, self.ground, self.space, 0, self.run.budget, costs=costs)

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
        with self.run.phase("heuristic"):
            return heuristics.build(choice, self.ground, self.space, goal, self.run.budget)

    def guide(self, choice: HeuristicChoice, freedom: Freedom, goal: int = 0) -> Guide:
        if choice not in ("auto", "scp") or Freedom.GROW not in freedom:
            return super().guide(choice, freedom, goal)
        techniques = adaptive.AUTO if choice == "auto" else adaptive.Technique.H2 | adaptive.Technique.PATTERNS
        return adaptive.AdaptiveGuide(self.run, self.ground, self.space, goal, freedom, techniques)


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
        return pddl.read(_source(domain, "<domain>", budget), _source(problem, "<problem>", budget), budget)
    if isinstance(domain, str | os.PathLike):
        source = _source(domain, "<problem>", budget)
        if source.name == "<problem>":
            raise OptionError("give both the domain and the problem when they are text")
        return pddl.read(pddl.Source.from_file(pddl.find_domain(domain), budget), source, budget)
    packages = {kind.__module__.partition(".")[0] for kind in type(domain).__mro__}
    if "tarski" in packages:
        return pddl.from_tarski(domain)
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
