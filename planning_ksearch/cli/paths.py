"""Print the k shortest paths in a graph, a map or a puzzle, to one target or to each of several."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import planning_ksearch as ks
from planning_ksearch.cli import arguments, count, goals
from planning_ksearch.cli.paths_output import Printer
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import InputError, LimitReached, OptionError
from planning_ksearch.graphs.opening import suffix
from planning_ksearch.output.json import counted
from planning_ksearch.runtime.limits import Budget

if TYPE_CHECKING:
    from planning_ksearch.graphs.movingai import Scenario

_ONE_TARGET = ("bela", "kstar", "ma", "eppstein")
_MANY_TARGETS = ("ka", "kxa", "kxa-shared", "dijkstra")
_HEURISTICS = ("auto", "blind", "great-circle", "manhattan", "octile", "differential", "gap")
_OPTIONS = ("weight", "directed", "coordinates", "moves", "diagonal_cost", "cut_corners", "passable", "costs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph", metavar="GRAPH", help="a DIMACS .gr, a MovingAI .map or .scen, a CSV edge list, pancake or tiles"
    )
    parser.add_argument("--source", metavar="S", help='a vertex: its name or number, x,y on a map, "3 1 2" in a puzzle')
    parser.add_argument(
        "--target", metavar="T", nargs="+", action="extend", help="one or more vertices (puzzles: the sorted position)"
    )
    parser.add_argument("-k", type=int, metavar="N", help="how many paths (default: 1, or all within a cost bound)")
    arguments.add_cost_bound(parser)
    parser.add_argument("--loopless", action="store_true", help="only paths that visit no vertex twice")
    parser.add_argument("--count", action="store_true", help="count the paths of each cost instead of listing them")
    parser.add_argument(
        "--algorithm",
        choices=("auto", *_ONE_TARGET, *_MANY_TARGETS),
        default="auto",
        help="up to eppstein for one target, from ka on for several (default: auto)",
    )
    goals.add_aggregation(parser)
    parser.add_argument("--heuristic", choices=_HEURISTICS, default="auto", help="all are consistent (default: auto)")
    arguments.add_limits(parser)

    files = parser.add_argument_group("edge lists and DIMACS")
    files.add_argument("--weight", metavar="COLUMN", help="the header's name for the weights")
    files.add_argument("--undirected", dest="directed", action="store_false", default=None, help="edges go both ways")
    files.add_argument("--coordinates", metavar="FILE", help="the .co file, if it is not beside the .gr file")
    maps = parser.add_argument_group("maps")
    maps.add_argument("--moves", type=int, choices=(4, 8), help="default: 8")
    maps.add_argument("--diagonal-cost", metavar="C", help="default: the square root of 2")
    maps.add_argument("--cut-corners", action="store_true", default=None, help="let diagonals pass blocked cells")
    maps.add_argument("--passable", metavar="CHARS", help="default: .GS")
    maps.add_argument("--scenario", type=int, metavar="N", help="only the Nth query of a .scen file, counted from 1")
    maps.add_argument("--plot", metavar="FILE", help="draw the paths on the map, as .png, .svg or .pdf")
    puzzles = parser.add_argument_group("puzzles")
    puzzles.add_argument("--costs", choices=("unit", "heavy"), help="heavy: a move costs its piece's number")


def run(args: argparse.Namespace, session: Session) -> int:
    scenarios = suffix(args.graph) == ".scen"
    many = len(args.target or ()) > 1 or args.algorithm in _MANY_TARGETS or bool(args.aggregate or args.update)
    _check(args, scenarios, many)
    field = (
        "queries" if scenarios and args.scenario is None else "goals" if many else "counts" if args.count else "paths"
    )
    try:
        if scenarios:
            return _run_scenarios(args, session)
        graph = _open(args.graph, args, session).between(args.source, args.target[0] if args.target else None)
        return _run_many(graph, args, session) if many else _run_one(graph, args, session)
    except LimitReached:
        if session.json is not None and field not in session.json:
            session.json.add(field, [])
        raise


def _check(args: argparse.Namespace, scenarios: bool, many: bool) -> None:
    def refuse(reason: str, *names: str) -> None:
        for name in names:
            if getattr(args, name) is not None and getattr(args, name) is not False:
                raise OptionError(f"{'-k' if name == 'k' else '--' + name.replace('_', '-')} {reason}")

    if scenarios:
        refuse("cannot go with a .scen file, whose queries have their own source and target", "source", "target")
        if many:
            raise OptionError("a scenario has one target, and these options are for several")
        if args.scenario is None:
            refuse("needs one query; choose it with --scenario", "count", "plot")
    else:
        refuse("is for .scen files", "scenario")
        if args.source is None:
            raise OptionError("--source is required")
        if args.target is None and (many or args.graph not in ("pancake", "tiles")):
            raise OptionError("--target is required")
    if many:
        refuse("is for one target", "quality", "max_cost", "loopless", "count")
        if args.algorithm in _ONE_TARGET:
            raise OptionError(f"{args.algorithm} is for one target; for several choose from {', '.join(_MANY_TARGETS)}")
    if args.count:
        refuse("cannot go with --count, which counts all paths within the bound", "k", "loopless", "plot")
        if args.algorithm != "auto":
            raise OptionError("--count has only one algorithm")


def _open(name: str, args: argparse.Namespace, session: Session) -> ks.Graph:
    options: dict[str, Any] = {
        option: getattr(args, option) for option in _OPTIONS if getattr(args, option) is not None
    }
    graph = ks.Graph(name, **options, **session.limits())
    for warning in graph.warnings:
        session.warn(warning)
    return graph


def _top_k(graph: ks.Graph, args: argparse.Namespace, session: Session) -> ks.Results[ks.Path]:
    return ks.top_k(
        graph,
        arguments.wanted_k(args),
        quality=args.quality,
        max_cost=args.max_cost,
        loopless=args.loopless,
        algorithm=args.algorithm,
        heuristic=args.heuristic,
        **session.limits(),
    )


def _run_one(graph: ks.Graph, args: argparse.Namespace, session: Session) -> int:
    if args.count:
        bound = {"quality": args.quality, "max_cost": args.max_cost}
        return count.deliver(ks.count(graph, heuristic=args.heuristic, **bound, **session.limits()), session)
    printer, results = Printer(graph, args.plot), _top_k(graph, args, session)
    with session.progress(results):
        if session.json is not None:
            session.json.add_each("paths", map(printer.json, results))
        else:
            for path in results:
                sys.stdout.write(printer.text(path) + "\n")
    printer.draw()
    return session.finish(results.status, results.statistics, counted(printer.count, "path"))


def _run_many(graph: ks.Graph, args: argparse.Namespace, session: Session) -> int:
    printer = Printer(graph, args.plot)
    results = ks.one_to_many(
        graph,
        args.target,
        1 if args.k is None else args.k,
        algorithm=args.algorithm,
        aggregate=args.aggregate,
        update=args.update,
        heuristic=args.heuristic,
        **session.limits(),
    )
    code = goals.deliver(results, session, printer.json, printer.text)
    printer.draw()
    return code


def _run_scenarios(args: argparse.Namespace, session: Session) -> int:
    from planning_ksearch.graphs.movingai import read_scenarios

    scenarios, maps = read_scenarios(args.graph, Budget(**session.limits())), dict[str, ks.Graph]()

    def aimed(scenario: Scenario) -> ks.Graph:
        if scenario.map not in maps:
            maps[scenario.map] = _open(scenario.map, args, session)
        try:
            scenario.check(maps[scenario.map]._kind)
            return maps[scenario.map].between(scenario.source, scenario.target)
        except OptionError as error:
            raise InputError(str(error), args.graph, scenario.line) from None

    if args.scenario is not None:
        if not 1 <= args.scenario <= len(scenarios):
            raise OptionError(f"--scenario must be from 1 to {len(scenarios)}")
        return _run_one(aimed(scenarios[args.scenario - 1]), args, session)

    graphs, statuses, effort = [aimed(scenario) for scenario in scenarios], list[str](), list[ks.Statistics]()

    def rows() -> Iterator[dict[str, Any]]:
        for scenario, graph in zip(scenarios, graphs, strict=True):
            printer, results = Printer(graph, None), _top_k(graph, args, session)
            paths = list(map(printer.text if session.json is None else printer.json, results))
            statuses.append(results.status)
            effort.append(results.statistics)
            ends = {"source": graph._kind.text(scenario.source), "target": graph._kind.text(scenario.target)}
            yield {**ends, "optimal": scenario.length, "status": results.status, "paths": paths}
            if results.status not in ("solved", "exhausted", "unsolvable"):
                return

    if session.json is not None:
        session.json.add_each("queries", rows())
    else:
        for number, row in enumerate(rows(), 1):
            heading = (
                f"; query {number} {row['status']}: {row['source']} to {row['target']}, listed as {row['optimal']}"
            )
            print(heading, *row["paths"], sep="\n", flush=True)
    seconds = {phase: sum(each.seconds[phase] for each in effort) for phase in effort[0].seconds}
    seconds["read"] = sum(graph._read_seconds for graph in maps.values())
    expanded, generated, states = map(sum, zip(*((e.expanded, e.generated, e.states) for e in effort), strict=True))
    # The last query's limit, or else the best that any query came to.
    answered = ("solved", "exhausted", "unsolvable")
    status = min(statuses, key=answered.index) if statuses[-1] in answered else statuses[-1]
    found = f"{sum(each in answered for each in statuses):,} of {len(scenarios):,} queries answered"
    return session.finish(status, ks.Statistics(expanded, generated, states, seconds, {}), found)
