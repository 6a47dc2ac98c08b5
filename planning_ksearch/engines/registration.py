"""Making the engines known to unified-planning, which imports them by name."""

from __future__ import annotations

from typing import Any

_GENERAL = {"ksearch": "KSearch", "ksearch-opt": "KSearchOpt"}
# These answer other questions than the problem's own, so they must never be selected automatically.
_SPECIAL = {"ksearch-goals": "KSearchGoals", "ksearch-beauty": "KSearchBeauty"}


def register(env: Any = None) -> None:
    """Add the engines `ksearch`, `ksearch-opt`, `ksearch-goals` and `ksearch-beauty` to unified-planning.

    Calling it again changes nothing. It raises no errors of its own.

    Args:
        env: The `Environment` that gets the engines. By default it is the global one.

    Examples:
        >>> import planning_ksearch as ks
        >>> from unified_planning.environment import Environment
        >>> env = Environment()
        >>> ks.register(env)
        >>> env.factory.engine("ksearch").is_anytime_planner()
        True
    """
    from unified_planning.environment import get_environment

    factory = get_environment(env).factory
    for name, class_name in (_GENERAL | _SPECIAL).items():
        if name not in factory.engines:
            preferred = list(factory.preference_list)
            factory.add_engine(name, "planning_ksearch.engines", class_name)
            if name in _SPECIAL:
                factory.preference_list = preferred
