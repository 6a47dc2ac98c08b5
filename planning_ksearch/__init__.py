"""Exact top-k, one-to-many and estimated-cost search for classical planning.

The names in `__all__` are the public interface. Everything else may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planning_ksearch._plan import Action, Plan
    from planning_ksearch._registration import register
    from planning_ksearch._task import Task, load
    from planning_ksearch.errors import (
        EstimatorError,
        InputError,
        KSearchError,
        LimitReached,
        OptionError,
        UnsupportedError,
    )
    from planning_ksearch.graphs.graph import Graph
    from planning_ksearch.graphs.path import Path
    from planning_ksearch.search.counting import count, sample
    from planning_ksearch.search.estimation import Estimator, Iteration, estimate
    from planning_ksearch.search.goals import one_to_many
    from planning_ksearch.search.goals.aggregation import Aggregation
    from planning_ksearch.search.goals.ledger import GoalAnswer
    from planning_ksearch.search.results import Results, Statistics
    from planning_ksearch.search.summary import summarize, to_dot
    from planning_ksearch.search.topk import top_k

__version__ = "0.1.0"

__all__ = [
    "Action",
    "Aggregation",
    "Estimator",
    "EstimatorError",
    "GoalAnswer",
    "Graph",
    "InputError",
    "Iteration",
    "KSearchError",
    "LimitReached",
    "OptionError",
    "Path",
    "Plan",
    "Results",
    "Statistics",
    "Task",
    "UnsupportedError",
    "count",
    "estimate",
    "load",
    "one_to_many",
    "register",
    "sample",
    "summarize",
    "to_dot",
    "top_k",
]

# Names are imported on first use, so that a short run pays only for what it needs.
_MODULES = {
    "_registration": ("register",),
    "_plan": ("Action", "Plan"),
    "_task": ("Task", "load"),
    "errors": ("EstimatorError", "InputError", "KSearchError", "LimitReached", "OptionError", "UnsupportedError"),
    "graphs.graph": ("Graph",),
    "graphs.path": ("Path",),
    "search.counting": ("count", "sample"),
    "search.estimation": ("Estimator", "Iteration", "estimate"),
    "search.goals": ("one_to_many",),
    "search.goals.aggregation": ("Aggregation",),
    "search.goals.ledger": ("GoalAnswer",),
    "search.results": ("Results", "Statistics"),
    "search.summary": ("summarize", "to_dot"),
    "search.topk": ("top_k",),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
