"""kA*, Algorithm 3 of "Heuristic Search for One-to-Many Shortest Path Queries" (Stern and others).

One A* serves all goals. Its key is F = g + Φ, where Φ aggregates the heuristics of the goals that are still active.
When a goal is answered, the keys become out of date. Eager kA* recomputes them all at once, and lazy kA* (Section 6.1)
recomputes each when its node is taken from the queue. This code differs from the paper as follows:

- Line 15 compares with ≤, which goes round a cycle of free edges for ever. It must be <.
- The paper's conclusion allows lazy updating for every Φ. It is right only if Φ is antitone, as min is.
- One state may answer several goals, and may be a dead end for some of them.
"""

from __future__ import annotations

import itertools
import math
import os
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import Any

from planning_ksearch._core import INFINITY
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import HeuristicChoice, Result
from planning_ksearch.reference.space import Edge, Edges, Searchable, Space, Vertex, trace
from planning_ksearch.runtime.checks import Number, check_choice
from planning_ksearch.search.goals.aggregation import Rule
from planning_ksearch.search.goals.records import GoalAnswer
from planning_ksearch.search.results import Batches, Results
from planning_ksearch.search.state_space import Heuristic

Phi = Callable[[list[Any]], Number]
AGGREGATIONS: dict[str, Phi] = {
    "min": min,
    "max": max,
    "mean": lambda estimates: statistics.mean(map(Fraction, estimates)),
    "median": lambda estimates: statistics.median(map(Fraction, estimates)),
    "projection": lambda estimates: estimates[0],
}


def ka_star(
    problem: Searchable[Result],
    goals: Iterable[Any] | os.PathLike[str] | None = None,
    *,
    aggregate: str = "min",
    update: str | None = None,
    heuristic: str | Callable[[Any, Any], float | None] = "auto",
) -> Results[GoalAnswer[Result]]:
    """Find a cheapest plan for each of many goals with kA*, in plain Python.

    Args:
        problem: A task from `load`, a `Graph` or a `StateSpace`.
        goals: The goals, as for `one_to_many`. Leave them out for a `StateSpace`, which has its own.
        aggregate: How the goals' estimates are combined: `min`, `max`, `mean`, `median` or `projection`.
        update: When the open states are estimated again after a goal is answered: `lazy` or `eager`. The default is
            `lazy` for `min`, and `eager` for the others.
        heuristic: A name as for `top_k`, or a function that maps a state and a goal to a lower bound on the cost
            between them.

    Returns:
        An iterator with one `GoalAnswer` for each goal, in the order in which they are proved.

    Raises:
        OptionError: If there are no goals, if a name is unknown, or if the aggregation could lead to a suboptimal plan
            with this update or this heuristic.
        InputError: If a goal is malformed.

    Examples:
        >>> import planning_ksearch as ks
        >>> from planning_ksearch import reference
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> [(answer.goal, answer.plans[0].cost) for answer in reference.ka_star(graph, ["work", "park"])]
        [('park', 1), ('work', 3)]

    References:
        Stern, Goldenberg, Saffidine and Felner, "Heuristic Search for One-to-Many Shortest Path Queries".
    """
    rule = Rule(aggregate, update)  # refuses what the paper's theorems do not allow
    check_choice("aggregation", aggregate, AGGREGATIONS)
    check_choice("update", update or "lazy", ("lazy", "eager"))
    space = Space(problem, goals)
    if (names := space.goals) is None:
        raise OptionError("there are no goals; give them to ka_star() or to state_space()")

    def choice(goal: Any) -> HeuristicChoice:
        return (lambda state: heuristic(state, goal)) if callable(heuristic) else heuristic

    heuristics: list[Any] = [space.heuristic(choice(goal), i) for i, goal in enumerate(names)]
    for h in heuristics:
        rule.check(h)
    search = KAStar(space, heuristics, AGGREGATIONS[aggregate], rule.lazy)

    def answers() -> Batches[GoalAnswer[Result]]:
        for i, path in search.solution():
            yield [GoalAnswer(i, names[i], "solved", (space.result(path),))]
        yield [GoalAnswer(i, names[i], "unsolvable", (), space.run.reason(i)) for i in search.active]
        return "solved" if len(search.active) < len(names) else "unsolvable"

    return Results(space.run, answers())


class KAStar:
    def __init__(self, space: Space[Any], heuristics: Sequence[Heuristic], phi: Phi, lazy: bool) -> None:
        self.space, self.heuristics, self.phi, self.lazy = space, heuristics, phi, lazy
        self.g = {space.initial: 0}  # line 1
        self.parent: dict[Vertex, Edge] = {}
        self.active = list(range(len(heuristics)))  # line 2
        # OPEN maps each node to its latest entry in the queue. Older entries are skipped.
        self.open: dict[Vertex, int] = {}
        self.queue: list[tuple[Number, Number, int, Vertex]] = []
        self.responsible: dict[Vertex, int] = {}
        self.order = itertools.count()

    def solution(self) -> Iterator[tuple[int, Edges]]:
        self.add(self.space.initial)  # line 3
        while self.open:
            *_, entry, best = heappop(self.queue)  # line 4
            if self.open.get(best) != entry:
                continue
            if self.lazy and self.responsible[best] not in self.active:  # Section 6.1.1: only then can F be stale
                self.add(best)
                continue
            del self.open[best]  # line 5
            if reached := [i for i in self.active if self.space.is_goal(best, i)]:  # line 6
                for i in reached:
                    yield i, trace(self.parent, best)  # line 7
                    self.active.remove(i)  # line 8
                if not self.active:  # line 11
                    return
                if not self.lazy:  # lines 9 and 10
                    for m in list(self.open):
                        self.add(m)
            for edge in self.space.edges(best):  # line 12
                c, g_new = edge.head, self.g[best] + edge.cost  # line 13
                if g_new < self.g.get(c, math.inf):  # lines 14, 15 and 18
                    self.g[c], self.parent[c] = g_new, edge  # lines 16 and 19
                    self.add(c)  # lines 17 and 20. Only an inconsistent heuristic reopens a closed node

    def add(self, n: Vertex) -> None:
        """Put n into OPEN with an up-to-date key, unless it is a dead end for every active goal."""
        # A dead end counts as a huge number. Leaving that goal out would let max fall by more than an edge costs.
        h = {i: min(self.heuristics[i](n), INFINITY) for i in self.active}
        self.responsible[n] = min(h, key=h.__getitem__)  # Definition 10, for min
        if h[self.responsible[n]] == INFINITY:
            self.open.pop(n, None)
            return
        estimate, self.open[n] = self.phi(list(h.values())), next(self.order)
        heappush(self.queue, (self.g[n] + estimate, estimate, self.open[n], n))
