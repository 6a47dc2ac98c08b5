"""Plans, actions and states as users receive them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from planning_ksearch.model import html
from planning_ksearch.model.wording import counted, format_cost


@dataclass(frozen=True, slots=True)
class Plan:
    """A sequence of ground actions with its cost.

    Attributes:
        cost: The exact cost, as an `int` or a `Fraction`.
        actions: The actions as text, such as `("pick-up b", "stack b a")`.
    """

    cost: int | Fraction
    actions: tuple[str, ...]

    @property
    def padded(self) -> bool | None:
        """For a plan from `diverse`, whether it has needless steps. Other searches do not check, and give None."""
        return None

    def _repr_html_(self) -> str:
        caption = f"Cost {format_cost(self.cost)}, {counted(len(self.actions), 'step')}"
        return html.table(caption + ", padded" * bool(self.padded), (), enumerate(self.actions, 1), numbers=1)


# A third field in `Plan` itself would slow the searches that make millions of them.
@dataclass(frozen=True, slots=True, eq=False, repr=False)
class MarkedPlan(Plan):
    """A plan that is known to be padded or not. It equals the plain plan."""

    _padded: bool = False

    @property
    def padded(self) -> bool:
        return self._padded

    def __eq__(self, other: object) -> bool:
        return (self.cost, self.actions) == (other.cost, other.actions) if isinstance(other, Plan) else NotImplemented

    def __hash__(self) -> int:
        return Plan.__hash__(self)

    def __repr__(self) -> str:
        return repr(Plan(self.cost, self.actions))


def plan_text(plan: Plan) -> str:
    """The IPC format, which `ksearch validate` and VAL read."""
    steps = "(" + ")\n(".join(plan.actions) + ")\n" if plan.actions else ""
    return f"{steps}; cost = {format_cost(plan.cost)}\n"


@dataclass(frozen=True, slots=True)
class Action:
    """A ground action, as an estimator receives it. `str(action)` gives text such as `stack b a`.

    Attributes:
        name: The name of the action's schema.
        arguments: The objects that it is applied to.
        cost: Its cost in the task.
    """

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

    def __eq__(self, other: object) -> bool:
        if isinstance(other, State) and other._static is self._static:
            return self._changing == other._changing
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self._changing)

    def __repr__(self) -> str:
        return "{" + ", ".join(sorted(self._changing)) + "}"
