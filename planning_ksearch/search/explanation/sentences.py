"""The findings of an explanation in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from planning_ksearch.model.bit_sets import below, bit_set, members
from planning_ksearch.model.wording import beyond_bound_text, counted, format_cost
from planning_ksearch.pddl.partial_order import OrderedStep, closure
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.explanation.findings import BestPlan, GoalConflicts, Why

# A longer run of numbers is shown by its ends.
_LONGEST_RUN = 3
# The steps that may swap with one step are only counted if they lie in more runs than this.
_MOST_RUNS = 8


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def steps_named(numbers: Iterable[int]) -> str:
    """
    >>> steps_named([2]), steps_named([1, 2, 4, 5, 6, 7])
    ('step 2', 'steps 1, 2 and 4 to 7')
    """
    return _bit_set_named(bit_set(numbers))


def _bit_set_named(steps: int) -> str:
    parts: list[str] = []
    for first, last in zip(members(steps & ~(steps << 1)), members(steps & ~(steps >> 1)), strict=True):
        parts += [f"{first} to {last}"] if last - first >= _LONGEST_RUN else map(str, range(first, last + 1))
    return f"step{'s' * (steps.bit_count() > 1)} {listing(parts)}" if steps else ""


def purpose(step: OrderedStep) -> str:
    if not step.enables:
        return "It serves nothing."
    # Conditions that go to the same steps are named together.
    users, conditions = dict[str, list[int | str]](), dict[tuple[int | str, ...], list[str]]()
    for link in step.enables:
        users.setdefault(link.condition, []).append(link.step)
    for condition, some in users.items():
        conditions.setdefault(tuple(some), []).append(condition)
    parts = [f"{listing(named)} for {_users_named(some)}" for some, named in conditions.items()]
    provided = f"{', '.join(parts[:-1])}, and {parts[-1]}" if len(parts) > 1 else parts[0]
    return f"It provides {provided}." + " That does not help to reach the goal." * (not step.needed)


def _users_named(users: Sequence[int | str]) -> str:
    steps = steps_named([user for user in users if isinstance(user, int)])
    return " and ".join(filter(None, (steps, "the goal" * ("goal" in users))))


def swappable(steps: Sequence[OrderedStep]) -> Iterator[str]:
    """For each step, those that may come before it or after it."""
    count = len(steps)
    earlier, _ = closure([0, *(bit_set(step.after) for step in steps)])
    later = [0] * (count + 1)
    for number in range(count, 0, -1):
        for parent in steps[number - 1].after:
            later[parent] |= later[number] | 1 << number
    for number in range(1, count + 1):
        others = below(count + 1) & ~(1 | 1 << number | earlier[number] | later[number])
        runs = (others & ~(others << 1)).bit_count()
        yield _bit_set_named(others) if runs <= _MOST_RUNS else counted(others.bit_count(), "other step")


def about_constraints(using: Sequence[str], avoiding: Sequence[str]) -> str:
    """All that follows is true only of these plans, so it must be said first."""
    rules = [f"use {listing(using)}"] * bool(using) + [f"avoid {listing(avoiding)}"] * bool(avoiding)
    return f"This answer is only about the plans that {', and that '.join(rules)}." if rules else ""


def about_plan(best: BestPlan, is_given: bool, max_cost: Number | None) -> str:
    if (plan := best.found) is None:
        if is_given:
            return "The plan could not be explained before the run was stopped."
        if best.proved and max_cost is not None and best.lower_bound < math.inf:
            return f"There is no plan{_within(max_cost)}: {beyond_bound_text(best.lower_bound, max_cost)}."
        return "There is no plan." if best.proved else f"No plan has been found.{_bound(best)}"
    size = f"costs {format_cost(plan.cost)} and has {counted(len(plan.actions), 'step')}"
    if is_given or best.proved:
        return f"{'The plan' if is_given else 'This optimal plan'} {size}."
    return f"The best plan found {size}. It is not proved to be optimal.{_bound(best)}"


def about_order(steps: Sequence[OrderedStep]) -> list[str]:
    sentences = []
    if any(number - 1 not in step.after for number, step in enumerate(steps[1:], 2)):
        sentences.append("Every order that keeps to these rules is a plan of the same cost.")
    elif len(steps) > 1:
        sentences.append("These rules allow no other order of the steps.")
    if needless := [number for number, step in enumerate(steps, 1) if not step.needed]:
        sentences.append(f"The goal is also reached without {steps_named(needless)}.")
    return sentences


def about_why(why: Why, max_cost: Number | None) -> str:
    sides = [("with", why.best_with), ("without", why.best_without)]
    sides.sort(key=lambda side: (0, side[1].found.cost) if side[1].found else (1, 0))
    (word, first), (other_word, second) = sides
    outcome, other_outcome = _outcome(first, max_cost), _outcome(second, max_cost)
    text = f"{word.capitalize()} ({why.step}) {outcome}, and {other_word} it {other_outcome}"
    if first.found is None and outcome == other_outcome:
        text = f"With or without ({why.step}), {outcome}"
    if why.proved and first.plan and second.plan:
        extra = second.plan.cost - first.plan.cost
        text += f", which is {format_cost(extra)} more" if extra else " too"
    bounds = [
        f" No plan {word} it costs less than {format_cost(best.lower_bound)}."
        for word, best in sides
        if _bound_says_more(best, max_cost)
    ]
    if len(bounds) == 2 and first.lower_bound == second.lower_bound:
        bounds = [_bound(first)]
    is_unproved = any(best.found and not best.proved for _, best in sides)
    return f"{text}.{' Cheaper plans may exist.' * is_unproved}{''.join(bounds)}"


def _bound_says_more(best: BestPlan, max_cost: Number | None) -> bool:
    if not best.proved:
        return best.lower_bound > 0
    return best.plan is None and max_cost is not None and max_cost < best.lower_bound < math.inf


def _outcome(best: BestPlan, max_cost: Number | None) -> str:
    if best.found is None:
        within = _within(max_cost) * (best.lower_bound < math.inf)
        return f"there is no plan{within}" if best.proved else "no plan has been found yet"
    return f"the best plan{' found' * (not best.proved)} costs {format_cost(best.found.cost)}"


def about_conflicts(found: GoalConflicts, max_cost: Number | None) -> str:
    count = len(found.goals)
    everything = "the goal" if count < 2 else "both goals" if count == 2 else f"all {count:,} goals"
    if not found.complete:
        return f"The search did not finish, so this answer about the plans{_within(max_cost)} is incomplete."
    if found.conflicts == ((),):
        return f"No plan{_within(max_cost)} meets the constraints, whatever its goal."
    if found.conflicts:
        return f"No plan{_within(max_cost)} reaches {everything}."
    return f"One plan{_within(max_cost)} reaches {everything}, so there are no conflicts."


def conflict_named(goals: Sequence[str]) -> str:
    return f"{goals[0]}, even by itself" if len(goals) == 1 else listing(goals) or "any goal at all"


def goals_named(goals: Sequence[str], all_goals: Iterable[str]) -> str:
    """A set that lacks only a few of many goals is named by those."""
    reached = set(goals)
    missing = [goal for goal in all_goals if goal not in reached]
    if 2 * len(missing) + 2 < len(goals):
        return f"all goals but {listing(missing)}" if missing else "all goals"
    return listing(goals) or "none of the goals"


def reaching(goals: Sequence[str], all_goals: Iterable[str]) -> str:
    """For a picture, in which a long line would push the plans apart."""
    return "This plan reaches\n" + goals_named(goals, all_goals).replace("), (", "),\n(").replace(") and (", ") and\n(")


def _within(max_cost: Number | None) -> str:
    return "" if max_cost is None else f" of cost at most {format_cost(max_cost)}"


def _bound(best: BestPlan) -> str:
    return f" No plan costs less than {format_cost(best.lower_bound)}." if best.lower_bound else ""
