"""What the studies of graphs share: generated testbeds, timing and plots."""

from __future__ import annotations

import argparse
import ctypes
import gc
import importlib.util
import math
import random
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pddl_benchmarks.arguments import positive
from planning_ksearch.errors import OptionError
from planning_ksearch.output import plots
from planning_ksearch.runtime.machine import resident_bytes

T = TypeVar("T")
# The points of each line in a plot, by the line's name.
Lines = Mapping[str, Sequence[tuple[float, float]]]


def add_plot(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument("--plot", type=Path, default=Path(f"{name}.png"), metavar="FILE", help="default: %(default)s")


def add_numbers(parser: argparse.ArgumentParser, flag: str, *default: int) -> None:
    text = f"default: {' '.join(map(str, default))}"
    parser.add_argument(flag, type=positive, nargs="+", default=list(default), metavar="N", help=text)


def require(*packages: str) -> None:
    if missing := [package for package in packages if importlib.util.find_spec(package) is None]:
        raise OptionError(f"this study needs {' and '.join(missing)}: pip install {' '.join(missing)}")


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """Return the CPU seconds of the work, and its result. Other load disturbs CPU time less than wall-clock time."""
    gc.collect()
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def bytes_in_use() -> int:
    """The resident memory, after glibc has released what it kept from earlier searches for later ones."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
    return resident_bytes()


def random_map(folder: Path, side: int, blocked: float, seed: int) -> Path:
    generator, path = random.Random(seed), folder / "random.map"
    rows = ("".join(generator.choices("@.", (blocked, 1 - blocked), k=side)) for _ in range(side))
    path.write_text(f"type octile\nheight {side}\nwidth {side}\nmap\n" + "\n".join(rows) + "\n")
    return path


def road_network(side: int, seed: int) -> tuple[Any, Any]:
    """A sparse matrix of lengths in metres, and each junction's place.

    The junctions form a shaken lattice with 100 m blocks. A fifth of the streets are missing, except along the rim, and
    the rest wind by up to a half.
    """
    import numpy as np
    import scipy.sparse

    generator = np.random.default_rng(seed)
    index = np.arange(side * side, dtype=np.int32).reshape(side, side)
    places = np.stack([index.ravel() % side, index.ravel() // side], axis=1) * 100.0
    places += generator.uniform(-35, 35, places.shape)
    ends = []
    for lattice in (index, index.T):
        kept = generator.random((side, side - 1)) > 0.2
        kept[0] = kept[-1] = True
        ends.append((lattice[:, :-1][kept], lattice[:, 1:][kept]))
    a, b = map(np.concatenate, zip(*ends, strict=True))
    lengths = np.hypot(*(places[a] - places[b]).T) * generator.uniform(1, 1.5, len(a))
    one_way = scipy.sparse.csr_array((lengths, (a, b)), shape=(side * side,) * 2)
    return one_way + one_way.T, places


def write_dimacs(folder: Path, matrix: Any, places: Any) -> Path:
    arcs, degrees_per_metre = matrix.tocoo(), 1 / 111_195
    with open(folder / "roads.gr", "w") as file:
        file.write(f"p sp {len(places)} {arcs.nnz}\n")
        rows = zip(arcs.row.tolist(), arcs.col.tolist(), arcs.data.tolist(), strict=True)
        file.writelines(f"a {tail + 1} {head + 1} {math.ceil(10 * metres)}\n" for tail, head, metres in rows)
    with open(folder / "roads.co", "w") as file:
        file.write(f"p aux sp co {len(places)}\n")
        points = (places * degrees_per_metre * 1e6).round().astype(int).tolist()
        file.writelines(f"v {number} {x} {y}\n" for number, (x, y) in enumerate(points, 1))
    return folder / "roads.gr"


def tabulate(
    title: str, columns: Mapping[int, str], measures: Sequence[str], rows: Mapping[str, Sequence[Sequence[float]]]
) -> dict[tuple[str, str], Lines]:
    """Print a table whose cells have all the measures, and return a panel for each measure. Rows may end early."""
    width = 11 * len(measures)
    print(f"\n{title:<26}" + "".join(f"{heading:>{width}}" for heading in columns.values()))
    for name, row in rows.items():
        cells = (" / ".join(f"{value:,.{1 if value < 100 else 0}f}" for value in cell) for cell in row)
        print(f"  {name:<24}" + "".join(f"{cell:>{width}}" for cell in cells), flush=True)
    return {
        (title, measure): {
            name: [(x, cell[i]) for x, cell in zip(columns, row, strict=False) if cell[i] > 0]
            for name, row in rows.items()
        }
        for i, measure in enumerate(measures)
    }


def plot(path: Path, panels: Mapping[tuple[str, str], Lines], columns: int, x: str, base: int = 10) -> None:
    """A log-log panel for each title and measure. A name has the same colour in all of them."""
    from matplotlib.ticker import LogLocator, StrMethodFormatter

    rows = math.ceil(len(panels) / columns)
    figure = plots.figure(4.2 * columns, 3.3 * rows + 0.4, dpi=110)
    names = list(dict.fromkeys(name for lines in panels.values() for name in lines))
    handles = {}
    for number, ((title, measure), lines) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        for name, points in lines.items():
            if points:
                i = names.index(name)
                style = {"color": f"C{i}", "marker": "osd^vxP*"[i % 8], "fillstyle": "none"}
                (handles[name],) = axes.plot(*zip(*points, strict=True), **style)
        axes.set_xscale("log", base=base)
        axes.set(title=title, xlabel=x, ylabel=measure, yscale="log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        low, high = axes.get_ylim()
        if high < 2 * low:  # On a narrow axis, a tiny difference would look large.
            low, high = axes.set_ylim(low / 1.4, high * 1.4)
        if high < 100 * low:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else range(1, 10)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.minorticks_off()
        axes.tick_params(labelsize=8)
        axes.grid(alpha=0.3)
    figure.legend(
        handles.values(), handles.keys(), loc="outside lower center", ncols=min(len(handles), 2 * columns) or 1
    )
    plots.save(figure, str(path))
    print(f"wrote {path}")
