"""The options of a search for diverse plans."""

from __future__ import annotations

from fractions import Fraction

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import function, optional, positive_integer
from planning_ksearch.runtime.options import Option
from planning_ksearch.search.approximation import Approximation
from planning_ksearch.search.request import BoundedRequest, CostBound
from planning_ksearch.search.topk.plan_sets import PlanSetRequest


class DiverseOptions(BoundedRequest, Approximation):
    k = Option(..., positive_integer, "how many plans", metavar="N", parse=int)
    loopless = PlanSetRequest.declared["loopless"]
    distance = Option(None, optional(function))

    def check(self) -> None:
        Approximation.check(self)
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
