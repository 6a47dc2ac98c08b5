"""An explanation as JSON."""

from __future__ import annotations

from planning_ksearch.model.plan import Plan
from planning_ksearch.output.json import finite, plan_json
from planning_ksearch.pddl.partial_order import OrderedStep
from planning_ksearch.search.explanation.answers import Explanation
from planning_ksearch.search.explanation.findings import BestPlan, Reachable, Why


def explanation_json(explanation: Explanation) -> dict[str, object]:
    if (why := explanation.why) is not None:
        return {"why": _why_json(why)}
    if explanation._goals is None:
        return {"steps": [*map(_step_json, explanation.steps)]} | _best_json(explanation._best)
    return {
        "conflicts": explanation.conflicts,
        "reachable": [*map(_reachable_json, explanation.reachable)],
        "complete": explanation.proved,
        "other_conflicts": explanation.other_conflicts,
        "other_reachable": [*map(_reachable_json, explanation.other_reachable)],
    }


def _step_json(step: OrderedStep) -> dict[str, object]:
    return step._asdict() | {"enables": [link._asdict() for link in step.enables]}


def _why_json(why: Why) -> dict[str, object]:
    names = "step", "cost_with", "cost_without", "proved", "only_with", "only_without"
    sides = {"best_with": _best_json(why.best_with), "best_without": _best_json(why.best_without)}
    return {name: getattr(why, name) for name in names} | sides


def _best_json(best: BestPlan) -> dict[str, object]:
    unproved: list[Plan] = [best.unproved] if best.unproved else []
    return {
        "plan": best.plan and plan_json(best.plan),
        "proved": best.proved,
        "lower_bound": finite(best.lower_bound),
        "unproved": [*map(plan_json, unproved)],
    }


def _reachable_json(reachable: Reachable) -> dict[str, object]:
    return {"goals": reachable.goals, "plan": plan_json(reachable.plan)}
