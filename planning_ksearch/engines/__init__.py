"""The unified-planning engines. An `up.ini` names this module and these classes."""

from planning_ksearch.engines.anytime import KSearchAnytime
from planning_ksearch.engines.beauty import KSearchBeauty
from planning_ksearch.engines.goals import KSearchGoals
from planning_ksearch.engines.topk import KSearch, KSearchOpt

__all__ = ["KSearch", "KSearchAnytime", "KSearchBeauty", "KSearchGoals", "KSearchOpt"]
