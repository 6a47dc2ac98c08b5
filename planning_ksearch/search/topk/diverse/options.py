"""The options of a search for diverse plans."""

from __future__ import annotations

from fractions import Fraction

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import flag, function, optional, positive_integer
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.approximation import Approximation
from planning_ksearch.search.request import CostBound
from planning_ksearch.search.topk.plan_sets import ComparingRequest, PlanSetRequest


class DiverseOptions(ComparingRequest, Approximation):
    k = Option(..., positive_integer, "how many plans", metavar="N", parse=int)
    loopless = PlanSetRequest.declared["loopless"]
    allow_padding = Option(False, flag, "let plans differ by needless steps, even if there are enough without any")
    distance = Option(None, optional(function))

    def check(self) -> None:
        Approximation.check(self)
        if self.compare and self.distance is not None:
            raise OptionError(
                f"{self.spell('compare')} cannot go with {self.spell('distance')}: each says how plans differ, so "
                "choose one"
            )
        if self.loopless and self.using:
            raise OptionError(
                f"diverse cannot take {self.spell('loopless')} with {self.spell('using')}: its first plan is an "
                "optimal one, and all of those may need a loop to meet the constraint"
            )

    @property
    def bound(self) -> CostBound:
        """A `suboptimality` is a bound on the quality too, since every plan is measured against the optimum."""
        bound = CostBound(min(filter(None, (self.quality, self.suboptimality)), default=None), self.max_cost)
        return bound if bound or self.quick else CostBound(Fraction(6, 5))
