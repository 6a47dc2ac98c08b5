from collections.abc import Callable, Iterable, Sequence
from typing import Any

from planning_ksearch.runtime.limits import Budget

_Literals = Sequence[int]
_Conjunction = tuple[int, ...]
_When = tuple[_Conjunction, int]
_Row = tuple[str, ...]
_PlainLiteral = tuple[dict[Any, int], Sequence[int], bool]
_Cost = int | list[tuple[_Conjunction, int]]
_Rules = Sequence[tuple[int, _Conjunction]]

def read_model(texts: Iterable[str], objects: tuple[str, ...], budget: Budget, /) -> dict[str, list[_Row]]:
    """The sorted arguments of each predicate's atoms, which clingo has printed. `o<i>` stands for `objects[i]`."""

class Database:
    def __init__(self) -> None: ...
    def add(self, rows: Iterable[_Row], numbers: dict[str, int], budget: Budget, /) -> int:
        """Store distinct rows by the `numbers` of their objects, and return the number of the new relation."""

    def join(
        self,
        types: Sequence[int],
        literals: Sequence[tuple[int, Sequence[int], bool]],
        max_rows: int | None,
        objects: tuple[str, ...],
        budget: Budget,
    ) -> list[_Row] | None:
        """The sorted bindings, or None if they exceed `max_rows`. grounding/join.hpp says what the numbers mean."""

class Actions:
    def __init__(self) -> None: ...
    def __len__(self) -> int: ...
    def add(
        self, label: int, cost: int, precondition: _Literals, effects: _Literals, conditional: Sequence[_When], /
    ) -> None: ...
    def instantiate(
        self,
        rows: list[_Row],
        constants: tuple[str, ...],
        first_label: int,
        required: Sequence[_PlainLiteral],
        effects: Sequence[_PlainLiteral],
        condition: tuple[Sequence[int], Callable[[_Row], _Conjunction]] | None,
        conditional: Sequence[tuple[Sequence[int], Callable[[_Row], list[_When]]]],
        cost: tuple[Sequence[int], Callable[[_Row, int, _Conjunction, bool], _Cost]],
        budget: Budget,
    ) -> None:
        """Add an action for each row whose precondition may hold and whose cost is defined. There must be a row.

        A place is an index into a row that is followed by the `constants`. A plain literal has its predicate's table,
        the places of its arguments and its sign. `condition` gives the rest of the precondition, and `conditional` the
        rest of the effects. These functions come with the places that they read, and are called once for all rows that
        agree there. So is `cost`, unless it returns cases. It also gets the label, the precondition and whether a
        plain effect changes anything.
        """

    def cost_examples(self) -> list[tuple[int, int]]:
        """Each cost in use, with the label of the last action that has it."""

    def reachable_literals(
        self, rules: _Rules, start: _Literals, granted: _Literals, budget: Budget, /
    ) -> list[int]: ...
    def replace_literals(self, replacements: Sequence[tuple[int, _Conjunction | None]], budget: Budget, /) -> bool: ...
    def keep_relevant(
        self, rules: _Rules, goals: _Literals, labels: Sequence[int], costs: Sequence[int], budget: Budget, /
    ) -> list[int]: ...
    def keep_effects_on(self, atoms: _Literals, budget: Budget, /) -> None: ...
    def split_by_cost(self, budget: Budget, /) -> None: ...
    def read_literals(self, budget: Budget, /) -> list[int]: ...
    def unguarded_deletes(self, budget: Budget, /) -> list[int]: ...
    def drop_overwritten_deletes(self, variables: Sequence[_Literals], budget: Budget, /) -> list[int]: ...
    def replace_by_facts(self, facts: Sequence[tuple[int, int]], budget: Budget, /) -> None: ...

class Exporter:
    def __init__(self) -> None: ...
    def columns(
        self, actions: Actions, start: int, stop: int, /
    ) -> tuple[list[int], list[int], list[_Conjunction], list[_Conjunction], list[tuple[_When, ...]]]:
        """The labels, costs, preconditions, effects and conditional effects of a range of the actions."""

class MutexGroups:
    def __init__(self, groups: Sequence[_Literals], budget: Budget, /) -> None: ...
    def simplify(self, condition: _Literals, /) -> list[int] | None: ...
    def simplify_actions(self, actions: Actions, budget: Budget, /) -> bool: ...

class BalanceCheck:
    def __init__(self, actions: Actions, atoms: Sequence[_Literals], initial: _Literals, budget: Budget, /) -> None: ...
    def define_part(self, predicate: int, groups: Sequence[int], /) -> int: ...
    def start(self, parts: Sequence[int], /) -> bool: ...
    def extend(self, part: int, /) -> None: ...
    def sole_sources(self, atoms: _Literals, budget: Budget, /) -> list[tuple[int, int]]: ...
    def ignore(self, group: int, /) -> None: ...
    def is_ignored(self, group: int, /) -> bool: ...
    def next_threat(self, budget: Budget, /) -> tuple[int, list[int]] | None: ...
    def take_effort(self) -> int: ...

def pack(actions: Actions, budget: Budget, /) -> bytes: ...
def unpack(actions: Actions, packed: bytes, budget: Budget, /) -> None:
    """Append the actions that `pack` has copied."""

def labels_of(actions: Actions, /) -> list[int]: ...
