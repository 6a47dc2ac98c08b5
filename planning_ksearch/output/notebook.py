"""Results as a notebook shows them. Every name stays text, and the colours suit light and dark themes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import singledispatch
from html import escape
from typing import Any

from planning_ksearch.errors import LimitReached
from planning_ksearch.model.path import Path
from planning_ksearch.model.plan import Plan
from planning_ksearch.output import graphviz, recognition
from planning_ksearch.output.json import counted
from planning_ksearch.output.plan_graph import Dot
from planning_ksearch.output.summary import Summary
from planning_ksearch.output.text import bound_text, format_cost
from planning_ksearch.search.estimation.progress import Iteration
from planning_ksearch.search.goals.ledger import GoalAnswer
from planning_ksearch.search.recognition.answers import Recognition

_MOST_ROWS, _MOST_PLANS = 200, 10
_SECONDS_TO_DRAW = 10


class _Html(str):
    """Text that needs no escaping."""


@singledispatch
def view(result: object) -> str | None:
    return None


@view.register
def _plan(plan: Plan) -> str:
    caption = f"Cost {format_cost(plan.cost)}, {counted(len(plan.actions), 'step')}"
    return _table(caption, (), enumerate(plan.actions, 1), numbers=1)


@view.register
def _path(path: Path) -> str:
    vertices = path.vertices
    shown = [*vertices[: _MOST_ROWS - 1], "…", vertices[-1]] if len(vertices) > _MOST_ROWS else vertices
    caption = f"Cost {format_cost(path.cost)}, {counted(len(vertices) - 1, 'edge')}"
    return _table(caption, (), [[" → ".join(map(str, shown))]], numbers=0)


@view.register
def _summary(summary: Summary) -> str:
    rows = ((f"{plans:,}", _bar(plans / summary.total), action) for action, plans in summary.items())
    return _table(f"The actions of {counted(summary.total, 'plan')}", ("plans", "", "action"), rows, numbers=1)


@view.register(GoalAnswer)
def _goal(answer: GoalAnswer[Any]) -> str:
    notes = [f"{answer.goal}: {answer.status}", answer.reason, answer.lower_bound and bound_text(answer.lower_bound)]
    if len(answer.plans) > _MOST_PLANS:
        notes.append(f"the first {_MOST_PLANS} of {len(answer.plans):,} plans")
    plans = "".join(view(plan) or "" for plan in answer.plans[:_MOST_PLANS])
    row = f'<div style="display:flex;flex-wrap:wrap;gap:0 2em;align-items:start">{plans}</div>'
    return f"<p>{escape('; '.join(str(note) for note in notes if note))}</p>{row}"


@view.register(Iteration)
def _iteration(iteration: Iteration[Any]) -> str:
    least, most = iteration.cost_interval
    interval = f"{format_cost(least)} " + ("or more" if most == math.inf else f"to {format_cost(most)}")
    bound = f"No plan costs less than {format_cost(iteration.lower_bound)}."
    return f"<p>This plan truly costs {interval}. {bound}</p>{view(iteration.plan)}"


@view.register
def _recognition(result: Recognition) -> str:
    rows = []
    for index, goal in recognition.ranked(result):
        rank, probability, _, *rest = recognition.row(result, index, goal)
        rows.append((rank, probability, *rest[:2], _bar(*goal.bounds.probability), rest[2]))
    caption = f"After {counted(len(result.observations), 'observation')}, {recognition.verdict(result)}"
    caption += "" if result.status == "solved" else f" ({result.status})"
    return _table(caption, ("rank", "probability", "cost with", "cost without", "", "goal"), rows, numbers=4)


@view.register
def _graph(dot: Dot) -> str:
    if graphviz.program() is None:
        return "<p>Install Graphviz to see this graph, or print it to see its text.</p>"
    if dot.count("\n") <= 3 * graphviz.MOST_EDGES:
        try:
            limits: Any = {"time_limit": _SECONDS_TO_DRAW, "memory_limit": None}
            image = graphviz.draw(limits, dot, "svg", "the plans").decode()
            return image[image.index("<svg") :].replace("<svg", '<svg style="max-width:100%;height:auto"', 1)
        except LimitReached:
            pass
    return "<p>This graph is too large to draw. Take fewer plans, or print it to see its text.</p>"


def _bar(least: float, most: float | None = None) -> _Html:
    """A bar of length `least`, continued in a fainter colour up to `most`."""
    part = '<span style="display:inline-block;height:.8em;width:{:.1f}px;background:#0072b2;opacity:{}"></span>'
    return _Html(part.format(100 * least, 1) + part.format(100 * ((most or least) - least), 0.3))


def _table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], numbers: int) -> str:
    """The first `numbers` columns hold numbers, and are aligned to the right."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (cell if isinstance(cell, _Html) else escape(str(cell)) for cell in cells)
        sides = ["right"] * numbers + ["left"] * len(cells)
        return "".join(f'<{tag} style="text-align:{side}">{x}</{tag}>' for x, side in zip(texts, sides, strict=False))

    rows = list(rows)
    body = "".join(f"<tr>{line('td', cells)}</tr>" for cells in rows[:_MOST_ROWS])
    head = f"<thead><tr>{line('th', header)}</tr></thead>" if header else ""
    more = f"<p>And {len(rows) - _MOST_ROWS:,} more.</p>" if len(rows) > _MOST_ROWS else ""
    table = f"<p><b>{escape(caption)}</b></p><table>{head}<tbody>{body}</tbody></table>{more}"
    # The classes keep MathJax from reading a name with dollars as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}</div>'
