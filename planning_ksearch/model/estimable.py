"""What cost estimators need from an instance, beyond what a search does."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from planning_ksearch import _core
from planning_ksearch.errors import OptionError
from planning_ksearch.model.problem import Instance, Result


class Estimable(Instance[Result]):
    # The number of labels, if it is fixed and a label means the same `edge` in every state, as an action does. Else 0.
    shared_labels = 0

    @abstractmethod
    def edge(self, source: int, label: int, target: int) -> Any:
        """What an estimator is handed. It has a `cost`. Errors and tables name it by `str`, the cache by `repr`.

        Unless `shared_labels`, it is asked for once for each edge and layer.
        """

    @abstractmethod
    def state(self, state: int) -> Any:
        """What a state-dependent estimator is handed beside the edge. Its `repr` is the same on every run."""

    def heuristic_under(self, costs: Sequence[int], name: str) -> _core.Heuristic:
        """A heuristic for the first goal if each of the `shared_labels` cost as given."""
        if name not in ("auto", "blind"):
            raise OptionError(f"the heuristic {name!r} knows nothing of these estimators; give a function instead")
        return _core.ZeroHeuristic()

    def merged(self) -> Estimable[Result]:
        """The instance in which edges that an estimator cannot tell apart are one. It may have no `state`."""
        return self

    def misnamed(self, edge: str) -> str | None:
        """Why no edge can print like this, in lower case, or begin with it if it is one word. None if one might."""
        return None

    def fingerprint(self) -> str:
        """Tells this problem from others in a cache of estimates, on every run alike."""
        raise OptionError("estimates for this kind of problem cannot be cached")
