"""The options of a search for the k best plans. Other questions use them too, for searches of their own."""

from __future__ import annotations

from typing import Self

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import function, optional, positive_integer, word
from planning_ksearch.runtime.options import Option
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import Approximation
from planning_ksearch.search.topk.plan_sets import ComparingPlanSetRequest

ALGORITHMS = ("auto", "bela", "kstar", "ma", "eppstein", "symbolic")


class TopKOptions(ComparingPlanSetRequest, Approximation):
    k = Option(
        None, optional(positive_integer), "how many plans (default: 1, or all within a bound)", metavar="N", parse=int
    )
    filter = Option(None, optional(function))
    algorithm = Option(
        "auto", word, "BELA*, K*, mA*, on a graph Eppstein's, on a task symbolic search", choices=ALGORITHMS
    )

    def check(self) -> None:
        super().check()
        Approximation.check(self)
        if self.mode is not Mode.EXACT and (self.minimal or self.minimal_sets):
            raise OptionError(
                f"{self.spell(self.mode.value)} cannot go with {self.spell(self.merging_options[0])}: only an exact "
                "search can tell that no other plan is contained in a plan"
            )
        if self.plan_set_options and self.algorithm in ("bela", "ma", "eppstein"):
            raise OptionError(
                f"{self.spell(self.plan_set_options[0])} is built on kstar, and cannot use {self.algorithm}"
            )
        if self.algorithm in ("eppstein", "symbolic") and self.heuristic not in ("auto", "blind"):
            raise OptionError(f"{self.algorithm} finds exact distances, and uses no heuristic")
        if self.filter is not None and self.merging_options:
            raise OptionError(
                f"a filter cannot go with {self.merging_options[0]}: it would see only one ordering of each plan"
            )

    def refuse_unused_comparison(self, has_summary: bool) -> None:
        """Only a front end knows whether there will be a summary."""
        if self.compare and not self.unordered and not has_summary:
            raise OptionError(
                f"{self.spell('compare')} needs {self.spell('unordered')}: otherwise plans differ if any step does"
            )

    @property
    def takes_all(self) -> bool:
        return self.k is None and bool(self.bound)

    def ending(self) -> Self:
        """For front ends that cannot leave a stream open: one plan, unless k or a cost bound asks for more."""
        takes_all = self.bound and self.mode in (Mode.EXACT, Mode.ANYTIME)
        return self if self.k is not None or takes_all else self.but(k=1)
