"""Candidate goals that are given as expressions."""

from __future__ import annotations

from typing import Any

from unified_planning.model import Fluent, FNode

from planning_ksearch.errors import OptionError


def goal_expression(goal: Any) -> FNode:
    node = goal() if isinstance(goal, Fluent) and goal.arity == 0 else goal
    if not isinstance(node, FNode) or not node.type.is_bool_type():
        raise OptionError(f"a goal must be a Boolean expression or PDDL text, not {goal!r}")
    return node
