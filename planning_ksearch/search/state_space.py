"""A task or a graph as an implicit graph, for searches that are written in Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

from planning_ksearch.errors import OptionError
from planning_ksearch.graphs.kind import GraphInstance
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.model.path import Edge
from planning_ksearch.model.problem import HeuristicChoice, Problem, Result
from planning_ksearch.runtime.checks import Number, flag, integer, name_or_function
from planning_ksearch.runtime.run import Run
from planning_ksearch.tasks.task import Task


class Successor(NamedTuple):
    """`action` is as in `Plan.actions`, or for a graph as in `Path.edges`."""

    action: Any
    state: Any
    cost: Number


@dataclass(frozen=True)
class Heuristic:
    """A function from a state to a lower bound on its cost to the goal, which is `math.inf` at a dead end."""

    _estimate: Callable[[Any], Number] = field(repr=False)
    consistent: bool

    def __call__(self, state: Any) -> Number:
        return self._estimate(state)


class StateSpace(Generic[Result]):
    """The states of a task or a graph, as `state_space` returns them.

    A state of a task is a set of atoms such as `on a b`, and a state of a graph is a vertex. The space keeps every
    state that it has handed out.

    Attributes:
        initial: The initial state.
    """

    def __init__(self, instance: Estimable[Result], goals: Sequence[Any] | None) -> None:
        self._instance, self._goals = instance, goals
        self._states: dict[int, Any] = {}
        self._ids: dict[Any, int] = {}
        self.initial = self._state(instance.space.initial_state())
        for target in instance.targets if isinstance(instance, GraphInstance) else ():
            if target is not None:
                self._state(target)

    def successors(self, state: Any) -> list[Successor]:
        """List the steps that lead out of a state, always in the same order.

        Args:
            state: The `initial` state, or a state that `successors` has returned.

        Returns:
            A named tuple `(action, state, cost)` for each step. The action is as in `Plan.actions`, or for a graph as
            in `Path.edges`.

        Raises:
            OptionError: If the state did not come from this space.

        Examples:
            >>> import planning_ksearch as ks
            >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
            >>> graph = ks.Graph(roads.get, "home", "work")
            >>> space = ks.state_space(graph)
            >>> [(step.state, step.cost) for step in space.successors(space.initial)]
            [('park', 1), ('work', 4)]
        """
        source = self._id(state)
        return [
            Successor(self._action(source, label, target), self._state(target), self._instance.cost(units))
            for label, target, units in self._instance.space.expand(source)
        ]

    def is_goal(self, state: Any, goal: int = 0) -> bool:
        """Test whether a state satisfies a goal.

        Args:
            state: The `initial` state, or a state that `successors` has returned.
            goal: The goal's place in the list that `state_space` was given, counted from 0.

        Returns:
            Whether the goal holds in the state.

        Raises:
            OptionError: If the state did not come from this space, or if there is no such goal.

        Examples:
            >>> import planning_ksearch as ks
            >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
            >>> graph = ks.Graph(roads.get, "home", "work")
            >>> space = ks.state_space(graph)
            >>> [space.is_goal(step.state) for step in space.successors(space.initial)]
            [False, True]
        """
        return self._instance.space.is_goal(self._id(state), self._checked(goal))

    def heuristic(self, name: HeuristicChoice = "auto", goal: int = 0) -> Heuristic:
        """Build one of the heuristics that `top_k` takes. That may take a while, so keep the result.

        Args:
            name: The heuristic's name, or your own function of a state.
            goal: The goal's place in the list that `state_space` was given, counted from 0.

        Returns:
            A function that maps a state to a lower bound on its cost to the goal, which is `math.inf` at a dead end.
            Its attribute `consistent` says whether the heuristic is consistent.

        Raises:
            OptionError: If the name is unknown, or if there is no such goal.

        Examples:
            >>> from importlib.resources import files
            >>> import planning_ksearch as ks
            >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
            >>> space = ks.state_space(task)
            >>> lmcut = space.heuristic("lmcut")
            >>> 0 < lmcut(space.initial) <= 13, lmcut.consistent
            (True, False)
        """
        heuristic = self._instance.heuristic(name_or_function("the heuristic", name), self._checked(goal))

        def estimate(state: Any) -> Number:
            [units] = heuristic.evaluate([self._id(state)], self._instance.run.budget)
            return self._estimate(units)

        return Heuristic(estimate, heuristic.consistent)

    def _estimate(self, units: int) -> Number:
        """In the same measure as the costs of edges, which a subclass may change."""
        return self._instance.cost_or_infinity(units)

    def _action(self, source: int, label: int, target: int) -> Any:
        edge = self._instance.edge(source, label, target)
        return (edge.tail, edge.head, edge.key) if isinstance(edge, Edge) else str(edge)

    def _state(self, number: int) -> Any:
        if number not in self._states:
            state = self._states[number] = self._instance.state(number)
            self._ids[state] = number
        return self._states[number]

    def _id(self, state: Any) -> int:
        try:
            return self._ids[state]
        except (KeyError, TypeError):
            raise OptionError(f"{state!r} is not a state that this space's initial or successors() gave") from None

    def _checked(self, goal: int) -> int:
        count = self._instance.space.goal_count
        if not 0 <= (index := integer("the goal", goal)) < count:
            raise OptionError(f"the goals are numbered from 0 to {count - 1}, so there is no goal {goal}")
        return index


def state_space(
    problem: Problem[Result], *, goals: Iterable[Any] | os.PathLike[str] | None = None, keep_all_actions: bool = False
) -> StateSpace[Result]:
    """Give access to the states of a task or a graph, for a search that you write in Python.

    Args:
        problem: A task from `load`, or a `Graph`.
        goals: Goals that replace the problem's own, given as for `one_to_many`.
        keep_all_actions: Also keep the actions that cannot help to reach any goal.

    Returns:
        A `StateSpace`, which has `initial`, `successors`, `is_goal` and `heuristic`.

    Raises:
        OptionError: If `problem` is neither a task nor a graph, if `goals` is empty, or if a graph lacks its source or
            target.
        InputError: If a goal is malformed or a cost is negative.
        LimitReached: If the machine runs out of memory while the task is grounded.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> space = ks.state_space(task)
        >>> "van-at depot" in space.initial, space.is_goal(space.initial)
        (True, False)
    """
    if not isinstance(problem, Problem):
        raise OptionError(f"expected a task from load() or a graph, not {type(problem).__name__}")
    run, names, formulas = Run(), None, None
    if goals is not None:
        if not (pairs := problem._goals(goals, run.budget)):
            raise OptionError("there are no goals")
        names, formulas = zip(*pairs, strict=True)
    # A user's search may look at any atom, and not only at those that matter to the goal.
    whole: Problem[Any] = problem._with_all_atoms() if isinstance(problem, Task) else problem
    instance = whole._prepare(run, goals=formulas, keep_all_actions=flag("keep_all_actions", keep_all_actions))
    assert isinstance(instance, Estimable)
    return StateSpace(instance, names)
