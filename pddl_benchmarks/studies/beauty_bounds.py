"""A-BEAUTY's first upper bound, and what its last iteration prunes: section 5.3 and Table 4 of the BEAUTY paper.

The paper's pruning for a single domain is what its Table 2 implies.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.published import FIRST_EXCESS, implied_pruning
from pddl_benchmarks.studies import _graphs, _tasks
from pddl_benchmarks.tasks.discovery import printable
from planning_ksearch.output import plots


class _Run(NamedTuple):
    excess: float  # of the first upper bound over l*, in percent
    pruned: float  # of the last iteration's evaluated successors, in percent
    capped: bool  # whether the cap ended it


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _tasks.add_tasks(parser)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 4, 8], metavar="N", help="default: 0 4 8")
    parser.add_argument("--max-iterations", type=positive, default=10, metavar="N", help="default: 10")
    _graphs.add_plot(parser, "beauty_bounds")


def run(args: argparse.Namespace) -> int:
    _graphs.require("matplotlib")
    domains = defaultdict[str, list[_Run]](list)
    with _tasks.chosen_tasks(args) as (tasks, limits):
        # An experiment may list a task once for each of its own seeds.
        for task in {task.files: task for task in tasks}.values():
            loaded = ks.load(*task.files)
            for seed in args.seeds:
                if measured := _measure(loaded, seed, args.max_iterations, limits):
                    domains[printable(task.domain)].append(measured)
                else:
                    print(f"left out: {printable(str(task.files[1]))} with seed {seed}")
    if not domains:
        raise ks.KSearchError("no task was solved at a cost above 0")
    print("In percent. A capped run is one that reaches the last iteration allowed.")
    _tasks.print_header("domain", "runs", "first bound over l*", "at worst", "pruned", "paper", "capped", "they pruned")
    everything = [each for runs in domains.values() for each in runs]
    for domain, runs in {**domains, "all domains": everything}.items():
        excesses, capped = [each.excess for each in runs], [each.pruned for each in runs if each.capped]
        figures = fmean(excesses), max(excesses), fmean(each.pruned for each in runs), implied_pruning(domain)
        cells = ("" if figure is None else f"{figure:.1f}" for figure in figures)
        _tasks.print_row(domain, len(runs), *cells, len(capped), f"{fmean(capped):.1f}" if capped else "")
    _plot(args.plot, domains)
    return 0


def _measure(task: ks.Task, seed: int, cap: int, limits: Limits) -> _Run | None:
    results = ks.estimate(
        task,
        "paper",
        seed=seed,
        algorithm="a-beauty",
        max_iterations=cap,
        time_limit=limits.seconds,
        memory_limit=limits.memory,
    )
    iterations = list(results)
    if results.status != "solved" or not (last := iterations[-1]).upper_bound:
        return None
    excess = float(iterations[0].upper_bound / last.upper_bound) - 1
    return _Run(100 * excess, 100 * last.pruned / max(1, last.evaluated), len(iterations) == cap)


def _plot(path: Path, domains: Mapping[str, Sequence[_Run]]) -> None:
    figure = plots.figure(10, 1.6 + 0.35 * len(domains), dpi=110)
    bounds, pruning = figure.subplots(1, 2, sharey=True)
    for row, (domain, runs) in enumerate(domains.items()):
        style = {"color": "C0", "alpha": 0.5}
        here = bounds.scatter([each.excess for each in runs], [row] * len(runs), **style)
        pruning.scatter([each.pruned for each in runs], [row] * len(runs), **style)
        if (implied := implied_pruning(domain)) is not None:
            pruning.scatter(implied, row, color="C1", marker="|", s=200)
    paper = bounds.axvline(FIRST_EXCESS, color="C1")
    bounds.set_yticks(range(len(domains)), domains, parse_math=False)
    bounds.set(xlabel="first upper bound over l*, %", ylim=(len(domains) - 0.5, -0.5))
    pruning.set(xlabel="pruned in the last iteration, %", xlim=(-3, 103))
    figure.legend([here, paper], ["a run", "the paper's mean"], loc="outside lower center", ncols=2)
    plots.save(figure, str(path))
    print(f"wrote {path}")
