"""The partial order of a plan's steps, in Graphviz's language."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from planning_ksearch.output.graphviz import escaped

if TYPE_CHECKING:
    from planning_ksearch.pddl.partial_order import OrderedStep

_STYLE = (
    'graph [fontname="Helvetica", fontsize=12, labelloc=t, nodesep=0.35, ranksep=0.3, pad=0.15];',
    'node [shape=box, style=rounded, height=0.3, color="#57606a", fontname="Helvetica", fontsize=11];',
    'edge [color="#0072b2", fontcolor="#005a8c", fontname="Helvetica", fontsize=10, arrowsize=0.6];',
)
_ONLY_ORDER = 'style=dashed, color="#8c959f"'
_NEEDLESS = ', style="rounded,dashed", color="#8c959f", fontcolor="#6e7781"'
# An arrow names only so many conditions.
_MOST_CONDITIONS = 4


def order_graph(steps: Sequence[OrderedStep]) -> str:
    """Arrows that repeat what others imply are left out, unless they say what a step provides."""
    caption = "Any order that follows the arrows is a plan of the same cost.\\n"
    caption += "A blue arrow provides a condition, and a dashed one only keeps two steps in order.\\n "
    lines = [*_STYLE, f'label="{caption}";']
    for number, step in enumerate(steps, 1):
        label, style = f"{number}. {escaped(step.action)}", ""
        if not step.needed:
            label, style = label + "\\n(not needed)", _NEEDLESS
        lines += [f'n{number} [label="{label}"{style}];', *_arrows(number, step, steps)]
    if any(link.step == "goal" for step in steps for link in step.enables):
        lines.append('ngoal [label="goal", peripheries=2];')
    return "digraph order {\n  " + "\n  ".join(lines) + "\n}\n"


def _arrows(number: int, step: OrderedStep, steps: Sequence[OrderedStep]) -> Iterator[str]:
    for earlier in step.after:
        if all(link.step != number for link in steps[earlier - 1].enables):
            yield f"n{earlier} -> n{number} [{_ONLY_ORDER}];"
    conditions: dict[int | str, list[str]] = {}
    for link in step.enables:
        conditions.setdefault(link.step, []).append(escaped(link.condition))
    for user, named in conditions.items():
        if len(named) > _MOST_CONDITIONS:
            named[_MOST_CONDITIONS - 1 :] = [f"and {len(named) - _MOST_CONDITIONS + 1:,} more"]
        # The spaces separate the text from the line. There are two, because an SVG drops the first.
        label = "".join(f"  {condition}\\l" for condition in named)
        yield f'n{number} -> n{user} [label="{label}"];'
