"""The layout of an explanation, as text and as tables for a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planning_ksearch.model import html
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.wording import format_cost
from planning_ksearch.pddl.partial_order import OrderedStep
from planning_ksearch.search.explanation import sentences
from planning_ksearch.search.explanation.findings import GoalConflicts, Reachable, Why, unmatched


class Item(NamedTuple):
    label: str  # a number or a mark
    text: str
    notes: Sequence[str] = ()


class Section(NamedTuple):
    """Sentences, and the list that they introduce."""

    text: str
    items: Sequence[Item] = ()


def as_text(sections: Sequence[Section]) -> str:
    def lines(section: Section) -> Iterator[str]:
        yield section.text
        width = max((len(item.label) for item in section.items), default=0)
        for label, text, notes in section.items:
            yield f"  {label:>{width}} {text}"
            yield from (f"  {'':{width}}   {note}" for note in notes)

    return "\n\n".join("\n".join(lines(section)) for section in sections)


def as_html(sections: Sequence[Section]) -> str:
    def table(text: str, items: Sequence[Item]) -> str:
        return html.table(text, (), ((item.label, item.text, " ".join(item.notes)) for item in items), numbers=1)

    return "".join(table(*section) for section in sections)


def step_items(steps: Sequence[OrderedStep]) -> list[Item]:
    items = []
    for number, (step, others) in enumerate(zip(steps, sentences.swappable(steps), strict=True), 1):
        rules = [f"must come after {sentences.steps_named(step.after)}"] * bool(step.after)
        rules += [f"may come before or after {others}"] * bool(others)
        notes = [sentences.purpose(step), *[f"It {', and '.join(rules)}."] * bool(rules)]
        items.append(Item(f"{number}.", f"({step.action})", notes))
    return items


def plan_items(plan: Plan, other: Plan | None = None) -> list[Item]:
    """The steps that the other plan lacks are marked."""
    steps = enumerate(unmatched(plan, other), 1)
    return [Item(f"{'* ' * is_own}{number}.", f"({action})") for number, (action, is_own) in steps]


def why_sections(why: Why) -> Iterator[Section]:
    sides = ("with", why.best_with, why.best_without), ("without", why.best_without, why.best_with)
    for word, best, other in sides:
        if best.found is not None:
            heading = f"The best plan{' found' * (not best.proved)} {word} it"
            yield Section(
                heading + (":" if best.found.actions else " has no steps."), plan_items(best.found, other.found)
            )
    if why.only_with and why.best_without.found:
        yield Section("A * marks the steps that the other plan lacks.")


def conflict_sections(found: GoalConflicts) -> Iterator[Section]:
    def conflict(goals: Sequence[str]) -> Item:
        return Item("-", sentences.conflict_named(goals))

    def reachable(each: Reachable) -> Item:
        steps = " ".join(f"({action})" for action in each.plan.actions) or "no steps are needed"
        named = sentences.goals_named(each.goals, found.goals)
        return Item("-", named, [f"At cost {format_cost(each.plan.cost)}: {steps}"])

    sections = (
        Section("These goals cannot be reached together:", [*map(conflict, filter(None, found.conflicts))]),
        Section(
            "These cannot be reached together, and perhaps fewer of them conflict too:",
            [*map(conflict, found.other_conflicts)],
        ),
        Section("The most that one plan can reach:", [*map(reachable, found.reachable)]),
        Section("These can be reached, and perhaps more with them:", [*map(reachable, found.other_reachable)]),
    )
    return (section for section in sections if section.items)
