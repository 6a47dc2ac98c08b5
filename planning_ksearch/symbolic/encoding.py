"""Sets of a task's states as decision diagrams.

A variable's value is written in binary. Each bit has a primed copy, next to it in the order, for its value after an
action.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from functools import cache
from itertools import accumulate, groupby

from planning_ksearch.grounding.task import Fact, GroundTask, Operator
from planning_ksearch.symbolic.diagrams import Diagram, Diagrams
from planning_ksearch.symbolic.messages import DistanceTable
from planning_ksearch.symbolic.ordering import order_variables


class Encoding:
    def __init__(self, task: GroundTask, operators: list[Operator], diagrams: Diagrams) -> None:
        self.task, self.diagrams = task, diagrams
        self.first_fact = list(accumulate(task.domains, initial=0))
        self.variable_of = [variable for variable, size in enumerate(task.domains) for _ in range(size)]
        self.order = order_variables(task, operators, self.variable_of)
        self.rank = {variable: rank for rank, variable in enumerate(self.order)}
        # The levels of each variable's bits, the lowest bit first. A primed copy lies one level deeper.
        self.levels: dict[int, range] = {}
        for variable in self.order:
            added = diagrams.manager.add_vars(2 * (task.domains[variable] - 1).bit_length())
            self.levels[variable] = added[::2][::-1]
        stored = range(self.first_fact[len(task.initial)])
        # For each fact, `now` has the states in which it holds, and `next` the transitions after which it holds.
        self.now = [self._value(fact, primed=0) for fact in stored]
        self.next = [self._value(fact, primed=1) for fact in stored]
        self.unchanged = cache(self._unchanged)
        self._derive()

    def facts(self, variable: int) -> range:
        return range(self.first_fact[variable], self.first_fact[variable + 1])

    def states(self, condition: Iterable[Fact]) -> Diagram:
        return self.diagrams.all(self.now[fact] for fact in condition)

    def bits(self, variables: Iterable[int], primed: int) -> list[tuple[int, Diagram]]:
        """The variables' levels, each with the diagram of its bit's other copy. `primed` picks the levels' copy."""
        var = self.diagrams.manager.var
        return [(level + primed, var(level + 1 - primed)) for variable in variables for level in self.levels[variable]]

    def table(self, goal: int, horizon: float, layers: Iterable[tuple[int, Diagram]]) -> DistanceTable:
        meaning = {level: (variable, bit) for variable in self.order for bit, level in enumerate(self.levels[variable])}
        numbers = {self.diagrams.false: 0, self.diagrams.true: 1}
        queue: list[Diagram] = []

        def number(node: Diagram) -> int:
            if (found := numbers.setdefault(node, len(numbers))) == len(queue) + 2:
                queue.append(node)
            return found

        roots = [(distance, number(states)) for distance, states in layers]
        nodes = array("I", [0] * 8)
        for node in queue:
            high, low = node.cofactors() or (node, node)
            nodes.extend((*meaning[node.node_var() or 0], number(low), number(high)))
        return DistanceTable(goal, horizon, nodes.tobytes(), roots)

    def _value(self, fact: Fact, primed: int) -> Diagram:
        variable, manager = self.variable_of[fact], self.diagrams.manager
        value = fact - self.first_fact[variable]
        return self.diagrams.all(
            (manager.var if value >> bit & 1 else manager.not_var)(level + primed)
            for bit, level in enumerate(self.levels[variable])
        )

    def _unchanged(self, variable: int) -> Diagram:
        var = self.diagrams.manager.var
        return self.diagrams.all(var(level).equiv(var(level + 1)) for level in self.levels[variable])

    def _derive(self) -> None:
        """A derived fact stands for the states that derive it (Speck, Geißer, Mattmüller and Torralba, 2019)."""
        now = self.now
        now += [self.diagrams.true, self.diagrams.false] * (len(self.task.domains) - len(self.task.initial))
        for _, layer in groupby(sorted(self.task.axioms, key=lambda axiom: axiom.layer), lambda axiom: axiom.layer):
            pending = axioms = list(layer)
            while pending:
                grown = set()
                for body, head, _ in pending:
                    if (states := now[head] | self.states(body)) != now[head]:
                        now[head], now[head - 1] = states, ~states
                        grown.add(head)
                    self.diagrams.end_operation()
                pending = [axiom for axiom in axioms if not grown.isdisjoint(axiom.body)]
