"""Exact top-k, one-to-many and estimated-cost search for classical planning.

The names in `__all__` are the public interface. Everything else may change.
"""

# Nothing is imported here, not even `typing`: the command can only handle Ctrl-C once this file has run.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from planning_ksearch.engines.registration import register
    from planning_ksearch.errors import (
        EstimatorError,
        InputError,
        KSearchError,
        KSearchWarning,
        LimitReached,
        OptionError,
        UnsupportedError,
    )
    from planning_ksearch.estimators.layers import Estimator
    from planning_ksearch.graphs.graph import Graph
    from planning_ksearch.model.path import Path
    from planning_ksearch.model.plan import Action, Plan
    from planning_ksearch.output.plan_graph import to_dot
    from planning_ksearch.output.summary import summarize
    from planning_ksearch.pddl.validation import Verdict
    from planning_ksearch.search.estimation.progress import Iteration
    from planning_ksearch.search.estimation.request import estimate
    from planning_ksearch.search.goals.aggregation import Aggregation
    from planning_ksearch.search.goals.records import GoalAnswer
    from planning_ksearch.search.goals.request import one_to_many
    from planning_ksearch.search.recognition.answers import Recognition
    from planning_ksearch.search.recognition.request import Recognizer, recognize
    from planning_ksearch.search.results import Results, Statistics
    from planning_ksearch.search.state_space import StateSpace, state_space
    from planning_ksearch.search.topk.counting import count
    from planning_ksearch.search.topk.diverse.request import diverse
    from planning_ksearch.search.topk.request import top_k
    from planning_ksearch.search.topk.sampling import sample
    from planning_ksearch.tasks.task import Task, load
    from planning_ksearch.tasks.validation import validate

__version__ = "0.2.0"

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
    "KSearchWarning",
    "LimitReached",
    "OptionError",
    "Path",
    "Plan",
    "Recognition",
    "Recognizer",
    "Results",
    "StateSpace",
    "Statistics",
    "Task",
    "UnsupportedError",
    "Verdict",
    "count",
    "diverse",
    "estimate",
    "load",
    "one_to_many",
    "recognize",
    "register",
    "sample",
    "state_space",
    "summarize",
    "to_dot",
    "top_k",
    "validate",
]

# Names are imported on first use, so that a short run pays only for what it needs.
_MODULES = {
    "engines.registration": ("register",),
    "model.plan": ("Action", "Plan"),
    "tasks.task": ("Task", "load"),
    "errors": (
        "EstimatorError",
        "InputError",
        "KSearchError",
        "KSearchWarning",
        "LimitReached",
        "OptionError",
        "UnsupportedError",
    ),
    "tasks.validation": ("validate",),
    "pddl.validation": ("Verdict",),
    "graphs.graph": ("Graph",),
    "model.path": ("Path",),
    "search.topk.counting": ("count",),
    "search.topk.diverse.request": ("diverse",),
    "search.topk.sampling": ("sample",),
    "estimators.layers": ("Estimator",),
    "search.estimation.progress": ("Iteration",),
    "search.estimation.request": ("estimate",),
    "search.goals.request": ("one_to_many",),
    "search.goals.aggregation": ("Aggregation",),
    "search.goals.records": ("GoalAnswer",),
    "search.recognition.answers": ("Recognition",),
    "search.recognition.request": ("Recognizer", "recognize"),
    "search.results": ("Results", "Statistics"),
    "search.state_space": ("StateSpace", "state_space"),
    "output.plan_graph": ("to_dot",),
    "output.summary": ("summarize",),
    "search.topk.request": ("top_k",),
}


def __getattr__(name: str) -> object:
    import importlib

    for module, names in _MODULES.items():
        if name in names:
            value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
