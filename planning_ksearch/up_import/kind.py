"""The problem kinds of classical planning."""

from __future__ import annotations

from typing import Any

from unified_planning.model import Problem, ProblemKind

from planning_ksearch.errors import UnsupportedError
from planning_ksearch.up_import.expressions import is_numeric

_FEATURES = (
    "ACTION_BASED",
    "FLAT_TYPING",
    "HIERARCHICAL_TYPING",
    "NEGATIVE_CONDITIONS",
    "DISJUNCTIVE_CONDITIONS",
    "EXISTENTIAL_CONDITIONS",
    "UNIVERSAL_CONDITIONS",
    "EQUALITIES",
    "CONDITIONAL_EFFECTS",
    "FORALL_EFFECTS",
    "STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
    "FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
    "OBJECT_FLUENTS",
    "STATIC_FLUENTS_IN_OBJECT_ASSIGNMENTS",
    "FLUENTS_IN_OBJECT_ASSIGNMENTS",
    "BOOL_FLUENT_PARAMETERS",
    "BOUNDED_INT_FLUENT_PARAMETERS",
    "BOOL_ACTION_PARAMETERS",
    "BOUNDED_INT_ACTION_PARAMETERS",
    "PLAN_LENGTH",
    "MAKESPAN",
    "ACTIONS_COST",
    "INT_NUMBERS_IN_ACTIONS_COST",
    "REAL_NUMBERS_IN_ACTIONS_COST",
    "STATIC_FLUENTS_IN_ACTIONS_COST",
    # Without INT_FLUENTS and REAL_FLUENTS, these two can only describe the fluents that costs read.
    "BOUNDED_TYPES",
    "UNDEFINED_INITIAL_NUMERIC",
)
# A kind cannot say that a number never changes, or only adds up to the metric. Conversion accepts such numbers, but
# claiming these features would have unified-planning choose us for every numeric problem.
_ACCEPTED_BUT_NOT_ADVERTISED = (
    "SIMPLE_NUMERIC_PLANNING",
    "GENERAL_NUMERIC_PLANNING",
    "INT_FLUENTS",
    "REAL_FLUENTS",
    "INCREASE_EFFECTS",
    "DECREASE_EFFECTS",
    "STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS",
    "FLUENTS_IN_NUMERIC_ASSIGNMENTS",
    "FINAL_VALUE",
)


def supported_kind() -> ProblemKind:
    return ProblemKind(_FEATURES, version=2)


def may_be_classical_despite_numbers(problem: Any) -> bool:
    """Whether the problem has numbers, so that only its conversion can tell if it is supported."""
    return isinstance(problem, Problem) and any(map(is_numeric, problem.fluents))


def check_kind(problem: Any) -> None:
    beyond = sorted(problem.kind.features.difference(_FEATURES))
    if not set(beyond).issubset(_ACCEPTED_BUT_NOT_ADVERTISED):
        hint = "; give each fluent a default_initial_value" if "UNDEFINED_INITIAL_SYMBOLIC" in beyond else ""
        raise UnsupportedError(f"the problem is outside classical planning: it has {', '.join(beyond)}{hint}")
    if len(problem.quality_metrics) > 1:
        raise UnsupportedError("the problem has several quality metrics, and plans are ranked by one")
