"""Ways to look at many plans at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from planning_ksearch.output.json import counted
from planning_ksearch.runtime.bulk import release_later
from planning_ksearch.runtime.limits import Budget

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.progress import Iteration
    from planning_ksearch.search.goals.ledger import GoalAnswer

    Answers = Iterable["HasActions | Iteration[Any] | GoalAnswer[Any]"]

Item = TypeVar("Item")


class HasActions(Protocol):
    @property
    def actions(self) -> Sequence[str]: ...


def _plans_of(answers: Iterable[Any]) -> Iterator[HasActions]:
    """An answer is a plan, or holds one as those of `estimate` do, or several as a goal's does."""
    for answer in answers:
        if hasattr(answer, "actions"):
            yield answer
        else:
            yield from answer.plans if hasattr(answer, "plans") else [answer.plan] * (answer.plan is not None)


def summarize(plans: Answers) -> dict[str, int]:
    """For each action, the number of plans it occurs in, commonest first.

    >>> from planning_ksearch import Plan
    >>> summarize([Plan(2, ("walk", "pay")), Plan(3, ("ride", "ride", "pay"))])
    {'pay': 2, 'ride': 1, 'walk': 1}
    """
    return commonest_first(Counter(action for plan in _plans_of(plans) for action in set(plan.actions)))


def commonest_first(counts: Mapping[str, int]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def usage_text(uses: Mapping[str, int], total: int) -> str:
    """The actions that are in all, in some and in none of `total` plans."""
    lines = [
        f"In all {counted(total, 'plan')}:",
        *(f"  ({action})" for action, plans in uses.items() if plans == total > 0),
    ]
    width = len(str(total))
    if some := [f"  {n:>{width}}  {100 * n // total:>2}%  ({action})" for action, n in uses.items() if 0 < n < total]:
        lines += ["In some:", *some]
    if none := [f"  ({action})" for action, plans in uses.items() if not plans]:
        lines += ["In none:", *none]
    return "\n".join([*lines, ""])


def to_dot(plans: Answers) -> str:
    """The plans as one Graphviz graph, with common beginnings and endings merged.

    Its paths from the start to a double circle are exactly the plans. An edge shows how many of them use it.
    """
    return merged_graph(_plans_of(plans), None)


def merged_graph(plans: Iterable[HasActions], budget: Budget | None, caption: str = "") -> str:
    def checked(items: Iterable[Item]) -> Iterable[Item]:
        return items if budget is None else budget.watch(items)

    children: list[dict[str, int]] = [{}]
    through, ends = [0], set()
    classes: dict[object, int] = {}
    uses = Counter[tuple[int, str, int]]()
    try:
        for plan in checked(plans):
            node = 0
            for action in plan.actions:
                if action not in children[node]:
                    children[node][action] = len(children)
                    children.append({})
                    through.append(0)
                node = children[node][action]
                through[node] += 1
            ends.add(node)

        # Nodes of the prefix tree with the same continuations become one. Children have higher numbers than parents.
        merged = [0] * len(children)
        for node in checked(reversed(range(len(children)))):
            continuations = frozenset((action, merged[child]) for action, child in children[node].items())
            merged[node] = classes.setdefault((node in ends, continuations), len(classes))
            for action, child in children[node].items():
                uses[merged[node], action, merged[child]] += through[child]

        lines = ["digraph plans {", '  node [shape=circle, label="", width=0.2];', f'  n{merged[0]} [xlabel="start"];']
        lines += [f'  label="{caption}";'] if caption else []
        lines += [f"  n{node} [shape=doublecircle];" for node in sorted({merged[end] for end in ends})]
        for (source, action, target), number in checked(reversed(uses.items())):
            text = action.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;").replace("\n", "\\n")
            lines.append(f'  n{source} -> n{target} [label="{text} ({number})"];')
        return "\n".join([*lines, "}", ""])
    finally:
        release_later(children, classes, uses)
