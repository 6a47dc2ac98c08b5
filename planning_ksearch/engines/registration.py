"""Making the engines known to unified-planning, which imports them by name."""

from __future__ import annotations

from typing import Any

_GENERAL = {"ksearch": "KSearch", "ksearch-opt": "KSearchOpt"}
# These are never selected automatically. The last two answer other questions than the problem's own, and the first
# would take the place of an anytime planner that a program adds after ours.
_SPECIAL = {"ksearch-anytime": "KSearchAnytime", "ksearch-goals": "KSearchGoals", "ksearch-beauty": "KSearchBeauty"}


def register(env: Any = None) -> None:
    """Add our engines to unified-planning.

    They are `ksearch`, `ksearch-opt`, `ksearch-anytime`, `ksearch-goals` and `ksearch-beauty`. Calling it again changes
    nothing. It raises no errors of its own.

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
