"""Functions, `Estimator`s and configs, brought into one form."""

from __future__ import annotations

import inspect
import math
import operator
import os
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.estimators.configs import layers as configs
from planning_ksearch.files.text import read_text
from planning_ksearch.model.estimable import Estimable
from planning_ksearch.runtime.checks import exact, integer, positive_integer, shown
from planning_ksearch.runtime.limits import Budget

# None where a layer has no estimator for the edge.
Answer = tuple[int | Fraction | float, int | Fraction | float] | None


@dataclass(frozen=True)
class Estimator:
    """A function that estimates costs, together with what the search should know about it.

    Args:
        function: It takes an `Action`, or an edge of a graph. It returns a lower bound on the cost, a pair
            `(lower, upper)`, or None if this layer cannot estimate it. It may be `async`.
        state_dependent: Whether the function also takes the state. By default it does if it needs two arguments.
        batch: If this is set, the function takes a list of up to this many actions, and returns a list of answers.
        price: How many seconds of search are worth spending to save one call.
        identity: The text that stands for the function in a cache. Change it when the function's answers change.
        name: What errors call the layer. By default this is the function's name.
        concurrency: The largest number of calls that may run at once.
        timeout: The seconds after which a call counts as failed.
        retries: How often a call that raises or times out is tried again. The pauses between the attempts grow.

    Raises:
        OptionError: If `function` cannot be called, or if a number is out of range.

    Examples:
        >>> import planning_ksearch as ks
        >>> roads = {"home": {"park": 1, "work": 4}, "park": {"home": 1, "work": 2}, "work": {}}
        >>> graph = ks.Graph(roads.get, "home", "work")
        >>> doubled = ks.Estimator(lambda edges: [2 * edge.cost for edge in edges], batch=64)
        >>> *_, best = ks.estimate(graph, [doubled])
        >>> best.plan.cost
        6
    """

    function: Callable[..., Any]
    _: KW_ONLY
    state_dependent: bool | None = None
    batch: int | None = None
    price: float | None = None
    identity: str | None = None
    name: str | None = None
    concurrency: int | None = None
    timeout: float | None = None
    retries: int = 0

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise OptionError(f"an estimator must be a function, not {type(self.function).__name__}")
        if self.batch is not None:
            positive_integer("the batch size", self.batch)
        exact("the price", self.price, 0)
        if self.concurrency is not None:
            positive_integer("the concurrency", self.concurrency)
        if exact("the timeout", self.timeout, 0) == 0:
            raise OptionError("the timeout must be more than 0 seconds")
        if integer("the number of retries", self.retries) < 0:
            raise OptionError(f"the number of retries cannot be negative, as {shown(self.retries)} is")


@dataclass(frozen=True)
class Layer:
    """An edge's bounds come from the `config` if that lists them, and else from the `function`."""

    name: str | None = None
    function: Callable[..., Any] | None = None
    config: configs.Layer | None = None
    # Whether it is called for each edge anew, and whether the function is then handed the state.
    per_edge: bool = False
    reads_state: bool = False
    batch: int | None = None
    price: float | None = None
    # The user's text, or what the cache has derived from the function.
    identity: object = None
    latency: float = 0.0
    # Its own limit on the calls in flight, if it has one.
    own_concurrency: int | None = None
    workers: int | None = None
    timeout: float | None = None
    retries: int = 0
    # What the edge and the state go through on their way to the function.
    translations: Sequence[Callable[[Any], Any]] = ()

    @cached_property
    def waits(self) -> bool:
        """Whether a call can take any time."""
        return self.function is not None or self.latency > 0

    @cached_property
    def concurrency(self) -> int:
        return min(filter(None, (self.own_concurrency, self.workers)), default=1) if self.waits else 1


def resolve(given: object, seed: int | None = None, budget: Budget | None = None) -> list[Layer]:
    """The layers for whatever `estimate` takes as its estimators."""
    if seed is not None and (isinstance(seed, bool) or not hasattr(seed, "__index__")):
        raise OptionError(f"the seed must be a whole number, not {shown(seed)}")
    if isinstance(given, str | os.PathLike):
        given = _load(given, None if seed is None else operator.index(seed), budget or Budget())
    elif seed is not None:
        raise OptionError("a seed belongs to the paper's preset, and has no effect on functions or a loaded config")
    items = given.layers if isinstance(given, configs.Config) else given
    if not isinstance(items, Sequence):
        raise OptionError(f"the estimators must be a list, a config, its path or 'paper', not {type(given).__name__}")
    layers = [_from_config(item) if isinstance(item, configs.Layer) else _from_estimator(item) for item in items]
    if not 1 <= len(layers) <= _core.estimation.MAX_LAYERS:
        raise OptionError(f"expected 1 to {_core.estimation.MAX_LAYERS} layers of estimators, not {len(layers)}")
    return layers


def check_listed_actions(layers: Sequence[Layer], instance: Estimable[Any]) -> None:
    """A misspelt action would silently go without its bounds."""
    for config in filter(None, (layer.config for layer in layers)):
        for name, rule in instance.run.budget.watch((*config.actions.items(), *config.table.items())):
            if fault := instance.misnamed(name):
                raise InputError(f"({name}) is not an action of this task: {fault}", rule.file, rule.line)


def _from_estimator(given: Layer | Estimator | Callable[..., Any]) -> Layer:
    if isinstance(given, Layer):
        return given
    estimator = given if isinstance(given, Estimator) else Estimator(given)
    function = estimator.function
    name = estimator.name or getattr(function, "__name__", "<lambda>")
    reads_state = _needs_two_arguments(function) if estimator.state_dependent is None else estimator.state_dependent
    return Layer(
        name=None if name == "<lambda>" else name,
        function=function,
        per_edge=reads_state,
        reads_state=reads_state,
        batch=estimator.batch,
        price=None if estimator.price is None else _as_float(estimator.price),
        identity=estimator.identity,
        own_concurrency=estimator.concurrency,
        timeout=None if estimator.timeout in (None, math.inf) else _as_float(estimator.timeout),
        retries=estimator.retries,
    )


def _as_float(seconds: Any) -> float:
    """A whole number may be too large for a float."""
    return float(min(seconds, 10**100) if isinstance(seconds, int | Fraction) else seconds)


def _from_config(config: configs.Layer) -> Layer:
    function, price = config.function, (config.latency or None) if config.price is None else config.price
    shared = ("state_dependent", "batch", "identity", "name", "concurrency", "timeout", "retries")
    options = {name: getattr(config, name) for name in shared}
    layer = _from_estimator(Estimator((lambda: None) if function is None else function, price=price, **options))
    reads_state = layer.reads_state and function is not None
    return replace(layer, function=function, reads_state=reads_state, config=config, latency=config.latency)


def _needs_two_arguments(function: Callable[..., Any]) -> bool:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    return sum(p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) and p.default is p.empty for p in parameters) > 1


def _load(source: str | os.PathLike[str], seed: int | None, budget: Budget) -> configs.Config:
    from planning_ksearch.estimators.configs.reading import load_within, preset

    if source == "paper":
        return preset(seed or 0)
    return load_within(budget, os.fspath(source), seed, lambda file: read_text(file, budget))
