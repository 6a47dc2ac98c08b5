"""Plots as inline SVG. They need no library, so the page can be made straight after install."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from pddl_benchmarks.report.results import Results, is_anytime
from pddl_benchmarks.report.scores import has_plan, seconds_to_answer
from pddl_benchmarks.report.tables import Curves
from pddl_benchmarks.tasks.discovery import printable
from planning_ksearch.model.wording import counted

# Okabe and Ito's colours stay distinct for colour-blind readers. Dashes tell further series apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
DASHES = ("none", "6 3", "2 3", "8 3 2 3")
LEFT, RIGHT, TOP, BOTTOM = 62, 462, 14, 334
MOST_SCATTERS = 12  # --baseline chooses others
LONGEST_LABEL = 44  # characters that fit along the shorter axis
_UNITS = (10**9, "G"), (10**6, "M"), (10**3, "k")
Point = tuple[float, float]


@dataclass
class Axis:
    label: str
    ticks: list[float]
    log: bool

    @classmethod
    def logarithmic(cls, label: str, values: Iterable[float]) -> Axis:
        values = list(values)
        low, high = math.floor(math.log10(min(values))), math.ceil(math.log10(max(values)))
        return cls(label, [10.0**power for power in range(low, max(low + 1, high) + 1)], True)

    @classmethod
    def count(cls, label: str, most: int) -> Axis:
        step = next(size * 10**power for power in range(12) for size in (1, 2, 5) if 8 * size * 10**power >= most)
        return cls(label, list(range(0, most + step, step)), False)

    def place(self, value: float, start: int, end: int) -> int:
        low, high = self.ticks[0], self.ticks[-1]
        share = math.log(value / low, high / low) if self.log else (value - low) / (high - low)
        return round(start + (end - start) * share)


def _pixel(x: Axis, y: Axis, point: Point) -> tuple[int, int]:
    return x.place(point[0], LEFT, RIGHT), y.place(point[1], BOTTOM, TOP)


def _tick(value: float) -> str:
    """A short label for a tick, so that it does not overlap the label of the axis."""
    return next((f"{value / size:g}{unit}" for size, unit in _UNITS if value >= max(size, 10_000)), f"{value:,.10g}")


def _label(text: str) -> str:
    """Shorten a long name in the middle, since names tend to differ at their ends. A tooltip shows all of it."""
    text, half = printable(text), LONGEST_LABEL // 2
    if len(text) <= LONGEST_LABEL:
        return escape(text)
    return f"<title>{escape(text)}</title>{escape(text[: half - 3])}…{escape(text[-half - 2 :])}"


def _figure(title: str, x: Axis, y: Axis, marks: Iterable[str], legend: str) -> str:
    parts = []
    for tick in x.ticks:
        at = x.place(tick, LEFT, RIGHT)
        parts.append(
            f'<path class="grid" d="M{at} {TOP}V{BOTTOM}"/><text x="{at}" y="{BOTTOM + 17}">{_tick(tick)}</text>'
        )
    for tick in y.ticks:
        at = y.place(tick, BOTTOM, TOP)
        parts.append(f'<path class="grid" d="M{LEFT} {at}H{RIGHT}"/>')
        parts.append(f'<text class="end" x="{LEFT - 6}" y="{at + 4}">{_tick(tick)}</text>')
    parts.append(f'<text x="{(LEFT + RIGHT) // 2}" y="{BOTTOM + 38}">{_label(x.label)}</text>')
    parts.append(f'<text transform="translate(14 {(TOP + BOTTOM) // 2}) rotate(-90)">{_label(y.label)}</text>')
    return (
        f'<figure><figcaption>{escape(title)}</figcaption><svg viewBox="0 0 490 382" role="img"'
        f' aria-label="{escape(title)}">{"".join(parts)}{"".join(marks)}</svg><p class="note">{legend}</p></figure>'
    )


def _lines(title: str, x: Axis, y: Axis, series: dict[str, list[Point]]) -> str:
    marks, legend = [], []
    for index, (name, points) in enumerate(series.items()):
        colour, dash = COLOURS[index % len(COLOURS)], DASHES[index // len(COLOURS) % len(DASHES)]
        stroke = f'class="line" stroke="{colour}" stroke-dasharray="{dash}"'
        pixels = list(dict.fromkeys(_pixel(x, y, point) for point in points))
        path = " ".join(f"{a},{b}" for a, b in pixels)
        marks.append(f'<polyline {stroke} points="{path}"><title>{escape(name)}</title></polyline>')
        marks += [f'<circle cx="{a}" cy="{b}" r="2.5" fill="{colour}"/>' for a, b in pixels if len(pixels) <= 50]
        legend.append(f'<span><svg width="24" height="8"><path {stroke} d="M0 4H24"/></svg> {escape(name)}</span>')
    return _figure(title, x, y, marks, " ".join(legend))


def _cactus(title: str, times: dict[str, list[float]]) -> str:
    if not any(times.values()):
        return ""
    x = Axis.logarithmic("seconds", (time for column in times.values() for time in column))
    series: dict[str, list[Point]] = {c: [(time, n) for n, time in enumerate(column, 1)] for c, column in times.items()}
    return _lines(title, x, Axis.count("tasks", max(map(len, times.values()))), series)


def _scatter(results: Results, config: str, baseline: str) -> str:
    points: dict[str, tuple[Point, bool]] = {}
    ours, theirs, others = results.solved[config], results.solved[baseline], results.runs[baseline]
    for task, row in results.runs[config].items():
        mine, other = task in ours, task in theirs
        if task in others and (mine or other):
            point = (
                others[task]["wall_seconds" if other else "time_limit"],
                row["wall_seconds" if mine else "time_limit"],
            )
            points["/".join(task)] = point, mine and other
    if not points:
        return ""
    x = Axis.logarithmic(f"{baseline} (seconds)", (time for point, _ in points.values() for time in point))
    y = Axis(f"{config} (seconds)", x.ticks, True)
    dots = {(*_pixel(x, y, point), both): name for name, (point, both) in points.items()}
    marks = [f'<path class="diagonal" d="M{LEFT} {BOTTOM}L{RIGHT} {TOP}"/>']
    marks += [
        f'<circle class="{"dot" if both else "ring"}" cx="{a}" cy="{b}" r="3.5"><title>{escape(name)}</title></circle>'
        for (a, b, both), name in dots.items()
    ]
    legend = (
        f"Below the diagonal, {escape(config)} is faster. Rings are tasks that only one solves, drawn at the limit."
    )
    return _figure(f"{config} against {baseline}", x, y, marks, legend)


def _against_k(curves: Curves) -> str:
    series: dict[str, list[Point]] = {name: [(p.k, p.seconds) for p in points] for name, points in curves.items()}
    ks, times = zip(*(point for points in series.values() for point in points), strict=True)
    title = f"Time against k, on {counted(next(iter(curves.values()))[0].tasks, 'task')} that all solve"
    return _lines(title, Axis.logarithmic("k", ks), Axis.logarithmic("seconds", times), series)


def plots(results: Results, pairs: list[tuple[str, str]], curves: list[Curves]) -> list[str]:
    solved = {config: sorted(row["wall_seconds"] for row in runs.values()) for config, runs in results.solved.items()}
    figures = [_cactus("Tasks solved within a time", solved)]
    if any(map(is_anytime, results.made)):
        first = {c: sorted(map(seconds_to_answer, filter(has_plan, runs.values()))) for c, runs in results.runs.items()}
        figures.append(_cactus("Tasks with a plan within a time", first))
    return [*figures, *map(_against_k, curves), *(_scatter(results, *pair) for pair in pairs[:MOST_SCATTERS])]
