"""Which actions many plans share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from planning_ksearch.errors import OptionError, warn
from planning_ksearch.model import html
from planning_ksearch.model.step_patterns import ActionPattern, Comparison, patterns
from planning_ksearch.model.wording import counted

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.progress import Iteration
    from planning_ksearch.search.goals.records import GoalAnswer

    Answers = Iterable["HasActions | Iteration[Any] | GoalAnswer[Any]"]


class HasActions(Protocol):
    @property
    def actions(self) -> Sequence[str]: ...


class Summary(dict[str, int]):
    """A dictionary that a notebook shows as shares of a `total`."""

    total = 0

    def _repr_html_(self) -> str:
        rows = ((f"{plans:,}", html.bar(plans / self.total), action) for action, plans in self.items())
        return html.table(f"The actions of {counted(self.total, 'plan')}", ("plans", "", "action"), rows, numbers=1)


def plans_of(answers: object) -> Iterator[HasActions]:
    """An answer is a plan, an iteration of `estimate` with one plan, or a goal's answer with several."""
    if isinstance(answers, str | bytes) or not isinstance(answers, Iterable):
        raise OptionError(f"expected a list of plans, not {type(answers).__name__}")
    for answer in answers:
        if (steps := getattr(answer, "actions", None)) is not None:
            if steps and not isinstance(first := next(iter(steps)), str):
                raise OptionError(f"expected a plan with steps such as 'move a b', not {type(first).__name__}")
            yield answer
        elif hasattr(answer, "plans"):
            yield from plans_of(answer.plans)
        elif hasattr(answer, "plan"):
            yield from plans_of([answer.plan] * (answer.plan is not None))
        else:
            raise OptionError(f"expected a plan or an answer that holds plans, not {type(answer).__name__}")


def summarize(plans: Answers, *, compare: Iterable[Any] = ()) -> dict[str, int]:
    """Count, for each action, how many of the plans use it.

    Args:
        plans: Plans or paths, or the results of `one_to_many` or `estimate`. The iterable must come to an end.
        compare: Count only the steps that match one of these patterns. An argument `_`, as in `"drive _ * *"`, matches
            anything and is then ignored. A pattern that matches no step of the plans gives a warning.

    Returns:
        A dictionary from each action to its number of plans, with the commonest action first.

    Raises:
        OptionError: If an item is neither a plan nor an answer that holds plans, or if a pattern is of the wrong kind.

    Examples:
        >>> import planning_ksearch as ks
        >>> ks.summarize([ks.Plan(2, ("walk", "pay")), ks.Plan(3, ("ride", "ride", "pay"))])
        {'pay': 2, 'ride': 1, 'walk': 1}
    """
    uses, total = Counter[str](), 0
    all_steps: Iterable[Sequence[str]] = (plan.actions for plan in plans_of(plans))
    if given := patterns("compare", compare):
        all_steps = list(all_steps)
        all_steps = map(_comparison(given, set().union(*all_steps)).steps, all_steps)
    for steps in all_steps:
        uses.update(set(steps))
        total += 1
    summary = Summary(commonest_first(uses))
    summary.total = total
    return summary


def _comparison(given: Sequence[Any], actions: set[str]) -> Comparison:
    """Plans do not know their task, so the patterns are checked against their own steps."""
    from planning_ksearch.pddl.syntax import spelling
    from planning_ksearch.tasks.step_patterns import words_of

    known, read = {word for action in actions for word in action.split(" ")}, []
    for words in map(words_of, given):
        read.append(ActionPattern(spelling(words[0], known), tuple(spelling(word, known) for word in words[1:])))
        if actions and not Comparison(read[-1:]).steps(actions):
            warn(f"no step of these plans matches {' '.join(words)!r}")
    return Comparison(read)


def commonest_first(counts: Mapping[str, int]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def usage_text(uses: Mapping[str, int], total: int) -> str:
    """The actions that are in all, in some and in none of `total` plans."""
    shared = [f"  ({action})" for action, plans in uses.items() if plans == total > 0]
    lines = [f"In all {counted(total, 'plan')}:", *shared]
    if total > 1 and not shared:
        lines = [f"No action is in all {counted(total, 'plan')}."]
    width = len(str(total))
    if some := [f"  {n:>{width}}  {100 * n // total:>2}%  ({action})" for action, n in uses.items() if 0 < n < total]:
        lines += ["In some:", *some]
    if none := [f"  ({action})" for action, plans in uses.items() if not plans]:
        lines += ["In none:", *none]
    return "\n".join([*lines, ""])
