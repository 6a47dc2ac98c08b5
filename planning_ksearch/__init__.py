"""Exact top-k, one-to-many and estimated-cost search for classical planning.

The names in `__all__` are the public interface. Everything else may change.
"""

# Nothing is imported here, not even `typing`: the command can only handle Ctrl-C once this file has run.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from planning_ksearch.engines.registration import register as register
    from planning_ksearch.errors import EstimatorError as EstimatorError
    from planning_ksearch.errors import InputError as InputError
    from planning_ksearch.errors import KSearchError as KSearchError
    from planning_ksearch.errors import KSearchWarning as KSearchWarning
    from planning_ksearch.errors import LimitReached as LimitReached
    from planning_ksearch.errors import OptionError as OptionError
    from planning_ksearch.errors import UnsupportedError as UnsupportedError
    from planning_ksearch.estimators.layers import Estimator as Estimator
    from planning_ksearch.graphs.graph import Graph as Graph
    from planning_ksearch.model.path import Path as Path
    from planning_ksearch.model.plan import Action as Action
    from planning_ksearch.model.plan import Plan as Plan
    from planning_ksearch.output.plan_graph import to_dot as to_dot
    from planning_ksearch.output.summary import summarize as summarize
    from planning_ksearch.pddl.validation import Verdict as Verdict
    from planning_ksearch.search.estimation.progress import Iteration as Iteration
    from planning_ksearch.search.estimation.request import estimate as estimate
    from planning_ksearch.search.explanation.answers import Explanation as Explanation
    from planning_ksearch.search.explanation.request import explain as explain
    from planning_ksearch.search.goals.aggregation import Aggregation as Aggregation
    from planning_ksearch.search.goals.records import GoalAnswer as GoalAnswer
    from planning_ksearch.search.goals.request import one_to_many as one_to_many
    from planning_ksearch.search.recognition.answers import Recognition as Recognition
    from planning_ksearch.search.recognition.request import Recognizer as Recognizer
    from planning_ksearch.search.recognition.request import recognize as recognize
    from planning_ksearch.search.results import Results as Results
    from planning_ksearch.search.results import Statistics as Statistics
    from planning_ksearch.search.state_space import StateSpace as StateSpace
    from planning_ksearch.search.state_space import state_space as state_space
    from planning_ksearch.search.topk.anytime import anytime as anytime
    from planning_ksearch.search.topk.counting import count as count
    from planning_ksearch.search.topk.diverse.request import diverse as diverse
    from planning_ksearch.search.topk.request import top_k as top_k
    from planning_ksearch.search.topk.sampling import sample as sample
    from planning_ksearch.tasks.task import Task as Task
    from planning_ksearch.tasks.task import load as load
    from planning_ksearch.tasks.validation import validate as validate

__version__ = "0.2.0"

# Names are imported on first use, so that a short run pays only for what it needs.
_MODULES = {
    "engines.registration": ("register",),
    "model.plan": ("Action", "Plan"),
    "tasks.task": ("Task", "load"),
    "errors": (
        "KSearchError",
        "KSearchWarning",
        "EstimatorError",
        "InputError",
        "LimitReached",
        "OptionError",
        "UnsupportedError",
    ),
    "tasks.validation": ("validate",),
    "pddl.validation": ("Verdict",),
    "graphs.graph": ("Graph",),
    "model.path": ("Path",),
    "search.topk.anytime": ("anytime",),
    "search.topk.counting": ("count",),
    "search.topk.diverse.request": ("diverse",),
    "search.topk.sampling": ("sample",),
    "estimators.layers": ("Estimator",),
    "search.estimation.progress": ("Iteration",),
    "search.estimation.request": ("estimate",),
    "search.explanation.answers": ("Explanation",),
    "search.explanation.request": ("explain",),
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
__all__ = sorted(name for names in _MODULES.values() for name in names)


def __getattr__(name: str) -> object:
    import importlib

    for module, names in _MODULES.items():
        if name in names:
            value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
