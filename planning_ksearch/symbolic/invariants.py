"""What holds in every state on a plan. Without it, a backward search fills with states that cannot be reached."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from planning_ksearch._core import planning
from planning_ksearch.grounding.task import Fact, GroundTask, Operator
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.symbolic.diagrams import Diagram, merge
from planning_ksearch.symbolic.encoding import Encoding


def analyse(task: GroundTask) -> tuple[list[int], list[int], list[int]]:
    """The operators that may be in a plan, and two lists with a bit set of facts for each fact.

    The first has the facts that may hold together with it in a reachable state, and the second in a state on a plan.
    """
    facts = range(sum(task.domains[: len(task.initial)]))
    if not task.h2_affordable:
        anything = [-1] * len(facts)
        return list(range(len(task.operators))), anything, anything
    # What holds on all plans for the empty goal holds for every goal.
    common = task if len(task.goals) == 1 else replace(task, goals=[()])
    h2 = planning.H2(planning.Task(common, Budget()), 0, Budget())
    reachable = [int.from_bytes(h2.reachable_with(fact), "little") for fact in facts]
    return h2.task.usable, reachable, [int.from_bytes(h2.alive_with(fact), "little") for fact in facts]


def mutex_free_states(encoding: Encoding, allowed: list[int]) -> list[Diagram]:
    """The states with no mutex pair. For each fact, `allowed` is the bit set of facts that may hold with it."""
    diagrams, now = encoding.diagrams, encoding.now
    parts, deeper = [], 0
    possible = sum(1 << fact for fact, others in enumerate(allowed) if others >> fact & 1)
    for variable in reversed(encoding.order):
        values = [fact for fact in encoding.facts(variable) if possible >> fact & 1]
        parts.append(
            diagrams.any(
                now[fact] & ~diagrams.any(now[i] for i in _set_bits(deeper & ~allowed[fact])) for fact in values
            )
        )
        deeper |= sum(1 << fact for fact in values)
        diagrams.end_operation()
    return parts


def exactly_one_groups(encoding: Encoding, operators: list[Operator]) -> list[Diagram]:
    """For each mutex group that always has a fact that holds, the states in which it does."""
    task, variable_of = encoding.task, encoding.variable_of
    writers: dict[int, list[Operator]] = {}
    for operator in operators:
        for fact in (*operator.effects, *(effect.fact for effect in operator.conditional)):
            writers.setdefault(variable_of[fact], []).append(operator)

    def may_empty(operator: Operator, variable: int, group: set[Fact]) -> bool:
        if any(variable_of[effect.fact] == variable for effect in operator.conditional):
            return True
        held = group.intersection(operator.precondition)
        spares = any(variable_of[fact] == variable and fact not in group for fact in operator.precondition)
        spares = spares or any(variable_of[fact] != variable for fact in held)
        return not spares and group.isdisjoint(operator.effects)

    return [
        encoding.diagrams.any(encoding.now[fact] for fact in sorted(group))
        for group in map(set, task.mutex_groups)
        if not group.isdisjoint(task.initial)
        and max(group) < len(encoding.next)
        and not any(
            may_empty(operator, variable, group)
            for variable in {variable_of[fact] for fact in group}
            for operator in writers.get(variable, ())
        )
    ]


def merge_conjuncts(parts: Iterable[Diagram], most_nodes: int) -> list[Diagram]:
    """The same conjunction in few parts."""

    def join(first: Diagram, second: Diagram) -> Diagram | None:
        if first.node_count() * second.node_count() > 100 * most_nodes:
            return None
        return both if (both := first & second).node_count() <= most_nodes else None

    return merge((part for part in parts if not part.valid()), join)


def _set_bits(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1
