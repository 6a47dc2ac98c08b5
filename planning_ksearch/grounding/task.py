"""The ground task: finite-domain variables and operators over integers, as the core reads them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

# Facts are numbered variable by variable: value j of variable i is sum(domains[:i]) + j.
Fact = int
# A conjunction of facts. It is sorted, and has at most one fact of each variable.
Condition = tuple[Fact, ...]


class ConditionalEffect(NamedTuple):
    condition: Condition
    fact: Fact


class Operator(NamedTuple):
    """One way to apply a ground action.

    Conditions are read in the old state. `effects` (sorted, one fact a variable) are written first, then the
    `conditional` ones that fire, in order, so that a later write wins: deletes stand before adds.
    """

    precondition: Condition
    effects: tuple[Fact, ...]
    conditional: tuple[ConditionalEffect, ...]
    cost: int  # in units of 1 / GroundTask.cost_scale
    action: int  # index into GroundTask.actions


class Axiom(NamedTuple):
    """`body` makes a derived variable true. The body reads false derived values of lower layers only."""

    body: Condition
    head: Fact
    layer: int


class GroundAction(NamedTuple):
    """A ground action as plans print it."""

    name: str
    arguments: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join((self.name, *self.arguments))


@dataclass(frozen=True)
class GroundTask:
    """Variables `0 .. len(initial) - 1` make up a state. The rest are derived: 0 is false, 1 is true.

    Derived variables also stand for disjunctions, so a disjunction never splits an operator.
    """

    domains: list[int]
    # For each fact, the atom it makes true, as in `on a b`. None for "none of these" and for auxiliary variables.
    atoms: list[str | None]
    initial: list[Fact]
    operators: list[Operator]
    axioms: list[Axiom]
    # One for each goal that was asked for, in order. None where grounding proved the goal unreachable.
    goals: list[Condition | None]
    actions: list[GroundAction]  # distinct
    cost_scale: int
    # Sets of facts of which at most one holds in a reachable state, beyond those that the variables express.
    mutex_groups: list[tuple[Fact, ...]]
    # Whether two operators of one action may apply in the same state, so that two paths may print as one plan.
    ambiguous: bool
    # The number of variables at the end of a state that only track constraints, and are not the task's own.
    monitors: int = 0
    # By operator, the number of the step that it is compared as, or IGNORED. Empty if whole actions are compared.
    compared: Sequence[int] = ()
    # These tell the user why each goal that is None cannot be reached, and what was left out.
    obstacles: dict[int, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def step_ids(self) -> Sequence[int]:
        """By operator, a number that is equal for those which are the same step to the user."""
        return self.compared or [operator.action for operator in self.operators]

    @property
    def h2_size(self) -> int:
        """The pairs that h² looks at, to which its work is roughly proportional. It is 0 if h² is not run."""
        return len(self.atoms) * (len(self.atoms) + len(self.operators)) if self.h2_affordable else 0

    @property
    def h2_affordable(self) -> bool:
        """h² keeps a bit for each pair of facts, and visits each operator with each fact."""
        return len(self.atoms) ** 2 <= 200_000_000 and len(self.atoms) * len(self.operators) <= 400_000_000
