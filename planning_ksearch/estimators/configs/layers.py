"""What a config describes: layers, each of which finds its bounds in one of several sources."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from planning_ksearch.estimators.configs import paper

Number = int | float | Fraction
# A lower bound, and an upper one if there is any.
Bounds = tuple[Number, Number | None]


def normal_name(text: str) -> str:
    """`(Stack  B A)` and `stack(b, a)` as plans print them."""
    return " ".join(text.lower().replace("(", " ").replace(")", " ").replace(",", " ").split())


class Rule(NamedTuple):
    """Bounds as they stand or, if `relative`, factors on the action's cost. `file` and `line` say where from."""

    lower: Number
    upper: Number | None
    relative: bool
    file: str
    line: int | None

    def bounds(self, cost: Number) -> Bounds:
        if not self.relative:
            return self.lower, self.upper
        return self.lower * cost, None if self.upper is None else self.upper * cost


class Synthesis(NamedTuple):
    """One layer of the paper's preset. The upper bound is `slack` times the third layer's lower bound."""

    layer: int
    seed: int
    slack: Number | None

    def bounds(self, cost: Number) -> Bounds | None:
        if cost == 0:
            return (0, 0) if self.layer == 0 else None
        factors = paper.factors(cost, self.seed)
        return cost * factors[self.layer], None if self.slack is None else cost * factors[-1] * self.slack


@dataclass(frozen=True)
class Layer:
    """One layer of a config, as `load` and `preset` make it. It can stand beside functions in a list of estimators.

    An action's bounds come from the first of `actions`, `table`, and `default` or `function` that has any.

    Attributes:
        name: What errors call the layer.
        actions: The bounds that the config itself lists, by ground action or by an action's name alone.
        table: The bounds that the layer's table lists, in the same form.
        function: The Python function that the config names.
        default: The rule that derives the bounds of all other actions from their costs.
        latency: The seconds that each call is made to wait.
        price: How many seconds of search are worth spending to save one call. By default it is the latency.
        state_dependent: Whether the layer is called again in every state.
        batch: The largest number of actions in one call.
        identity: The text that stands for the function in a cache.
        concurrency: The largest number of calls that may run at once.
        timeout: The seconds after which a call counts as failed.
        retries: How often a call that raises or times out is tried again.
    """

    name: str | None = None
    # Both by ground action, or by an action's name alone.
    actions: dict[str, Rule] = field(default_factory=dict)
    table: dict[str, Rule] = field(default_factory=dict)
    function: Callable[..., Any] | None = None
    default: Rule | Synthesis | None = None
    latency: float = 0.0
    price: float | None = None
    state_dependent: bool | None = None
    batch: int | None = None
    identity: str | None = None
    concurrency: int | None = None
    timeout: float | None = None
    retries: int = 0

    def listed(self, action: Any) -> Bounds | None:
        """Look up the bounds that the layer has for an action without calling its function. It raises no errors.

        Args:
            action: An `Action`, or an edge of a graph.

        Returns:
            The pair `(lower, upper)`, in which an unknown upper bound is None. If the layer lists nothing for the
            action, None.

        Examples:
            >>> import estimators
            >>> from planning_ksearch import Action
            >>> estimators.preset().layers[0].listed(Action("drive", (), 10))
            (20, None)
        """
        if self.actions or self.table:
            name = normal_name(str(action))
            for rules in (self.actions, self.table):
                if rule := rules.get(name) or rules.get(name.partition(" ")[0]):
                    return rule.bounds(action.cost)
        return None if self.default is None else self.default.bounds(action.cost)


@dataclass(frozen=True)
class Config:
    """A loaded config, which `estimate` takes as its estimators.

    Attributes:
        layers: The layers, cheapest first.
    """

    layers: tuple[Layer, ...]
