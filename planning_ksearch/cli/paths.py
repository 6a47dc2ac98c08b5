"""Print the k shortest paths in a graph, a map or a puzzle, to one target or to each of several."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import planning_ksearch as ks
from planning_ksearch.cli import arguments, count, diverse, goals, graph_arguments
from planning_ksearch.cli.paths_output import PathDelivery, Printer
from planning_ksearch.cli.plans import Overview
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import InputError, LimitReached, OptionError
from planning_ksearch.graphs.opening import suffix
from planning_ksearch.output.json import finite
from planning_ksearch.output.recorder import Outputs
from planning_ksearch.runtime.checks import positive_integer
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.options import Options
from planning_ksearch.search.goals.request import ALGORITHMS as GOALS_ALGORITHMS
from planning_ksearch.search.goals.request import GoalsRequest
from planning_ksearch.search.topk.counting import CountRequest
from planning_ksearch.search.topk.diverse.request import DiverseRequest
from planning_ksearch.search.topk.options import ALGORITHMS as TOP_K_ALGORITHMS
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.sampling import SampleRequest

if TYPE_CHECKING:
    from planning_ksearch.graphs.formats.movingai import Scenario

# Symbolic search is in both lists. It is accepted as a choice so that the search can say why a graph cannot use it.
_ONE_TARGET = [name for name in TOP_K_ALGORITHMS if name not in GOALS_ALGORITHMS]
_MANY_TARGETS = [name for name in GOALS_ALGORITHMS if name not in TOP_K_ALGORITHMS]
_ANSWERED = ("solved", "exhausted", "unsolvable")  # from the best outcome to the worst
_QUESTIONS = ("count", "sample", "diverse")
_HEURISTICS = ("auto", "blind", "great-circle", "manhattan", "octile", "differential", "gap")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph", metavar="GRAPH", help="a DIMACS .gr, a MovingAI .map or .scen, an edge list, GraphML, pancake or tiles"
    )
    parser.add_argument("--source", metavar="S", help='a vertex: its name or number, x,y on a map, "3 1 2" in a puzzle')
    parser.add_argument(
        "--target", metavar="T", nargs="+", action="extend", help="one or more vertices (puzzles: the sorted position)"
    )
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--count", action="store_true", help="count the paths of each cost instead of listing them")
    instead("--sample", type=int, metavar="N", help="draw N paths uniformly from all within the cost bound")
    instead("--diverse", action="store_true", help="k paths within the cost bound that differ as much as possible")
    shared = [name for name in TopKRequest.declared if name not in ("keep_all_actions", "compare")]
    algorithms = ("auto", *_ONE_TARGET, *_MANY_TARGETS, "symbolic")
    arguments.add_options(parser, TopKRequest, only=shared, algorithm=algorithms, heuristic=_HEURISTICS)
    arguments.add_options(parser, GoalsRequest, only=("aggregate", "update"))
    arguments.add_options(parser, CountRequest, only=("by_action",))
    arguments.add_options(parser, SampleRequest, only=("seed",))
    arguments.add_options(parser, DiverseRequest, only=("allow_padding",))
    arguments.add_options(parser, Outputs, only=("summary", "dot"))
    parser.set_defaults(plan_file=None)

    maps = graph_arguments.add_options(parser)
    maps.add_argument("--scenario", type=int, metavar="N", help="only the Nth query of a .scen file, counted from 1")
    maps.add_argument("--plot", metavar="FILE", help="draw the paths on the map, as .png, .svg or .pdf")


def run(args: argparse.Namespace, session: Session) -> int:
    args.algorithm = None if args.algorithm == "auto" else args.algorithm
    scenarios = suffix(args.graph) == ".scen"
    many = len(args.target or ()) > 1 or args.algorithm in _MANY_TARGETS or bool(args.aggregate or args.update)
    _check(args, scenarios, many)
    field = (
        "queries" if scenarios and args.scenario is None else "goals" if many else "counts" if args.count else "paths"
    )
    try:
        if scenarios:
            return _run_scenarios(args, session)
        graph = graph_arguments.open_graph(args.graph, args, session)
        graph = graph.between(args.source, args.target[0] if args.target else None)
        return _run_many(graph, args, session) if many else _run_one(graph, args, session)
    except LimitReached:
        if session.json is not None and field not in session.json:
            session.json.add(field, [])
        raise


def _check(args: argparse.Namespace, scenarios: bool, many: bool) -> None:
    def refuse(reason: str, *names: str) -> None:
        for name in names:
            if getattr(args, name) is not None and getattr(args, name) is not False:
                raise OptionError(f"{arguments.spell(name)} {reason}")

    if scenarios:
        refuse("cannot go with a .scen file, whose queries have their own source and target", "source", "target")
        if many:
            raise OptionError("a scenario has one target, and these options are for several")
        if args.scenario is None:
            refuse("needs one query; choose it with --scenario", *_QUESTIONS, "plot", "summary", "dot")
    else:
        refuse("is for .scen files", "scenario")
        if args.source is None:
            raise OptionError("--source is required")
        if args.target is None and (many or args.graph not in ("pancake", "tiles")):
            raise OptionError("--target is required")
    if many:
        refuse("is for one target", *_QUESTIONS)
        if args.algorithm in _ONE_TARGET:
            raise OptionError(f"{args.algorithm} is for one target; for several choose from {', '.join(_MANY_TARGETS)}")
    if args.count:
        refuse("cannot go with --count, which counts all paths within the bound", "plot", *_beyond(CountRequest))
        refuse("cannot go with --count, which lists no paths; --by-action shows the edges they share", "summary", "dot")
    else:
        refuse("is for --count", "by_action")
    if args.sample is not None:
        refuse("cannot go with --sample, which draws N of all paths within the bound", *_beyond(SampleRequest))
    else:
        refuse("is for --sample", "seed")
    if args.diverse:
        refuse("cannot go with --diverse, which chooses among all paths within the bound", *_beyond(DiverseRequest))
        if args.k is None:
            raise OptionError("--diverse needs -k, the number of paths")
    else:
        refuse("is for --diverse", "allow_padding")


def _beyond(kind: type[Options]) -> list[str]:
    """The flags for listing the paths to one target that another request does not take."""
    return [name for name, option in TopKRequest.declared.items() if option.help and name not in kind.declared]


def _top_k(graph: ks.Graph, args: argparse.Namespace, session: Session) -> ks.Results[ks.Path]:
    return arguments.given(TopKRequest, args, **session.limits()).ending().answer(graph)


def _run_one(graph: ks.Graph, args: argparse.Namespace, session: Session) -> int:
    if args.count:
        return count.deliver(arguments.given(CountRequest, args, **session.limits()).answer(graph), session)
    delivery = (_DiversePaths if args.diverse else PathDelivery)(args, session, graph)
    if args.diverse:
        return delivery.deliver(arguments.given(DiverseRequest, args, **session.limits()).answer(graph))
    if args.sample is not None:
        n = positive_integer("--sample", args.sample)
        return delivery.deliver(arguments.given(SampleRequest, args, n=n, **session.limits()).answer(graph))
    return delivery.deliver(_top_k(graph, args, session))


class _DiversePaths(diverse.Comparison, PathDelivery):  # type: ignore[misc]
    """Each path with the edges that set it apart from the first."""


def _run_many(graph: ks.Graph, args: argparse.Namespace, session: Session) -> int:
    printer, overview = Printer(graph, session, args.plot), Overview(session, False, args.dot)
    results = arguments.given(GoalsRequest, args, goals=args.target, **session.limits()).answer(graph)
    return goals.deliver(results, session, overview, printer.json, printer.text, summary=bool(args.summary))


def _run_scenarios(args: argparse.Namespace, session: Session) -> int:
    from planning_ksearch.graphs.formats.movingai import read_scenarios

    scenarios, maps = read_scenarios(args.graph, Budget(**session.limits())), dict[str, ks.Graph]()

    def graph_for(scenario: Scenario) -> ks.Graph:
        if scenario.map not in maps:
            maps[scenario.map] = graph_arguments.open_graph(scenario.map, args, session)
        try:
            scenario.check(maps[scenario.map]._kind)
            return maps[scenario.map].between(scenario.source, scenario.target)
        except OptionError as error:
            raise InputError(str(error), args.graph, scenario.line) from None

    if args.scenario is not None:
        if not 1 <= args.scenario <= len(scenarios):
            raise OptionError(f"--scenario must be from 1 to {len(scenarios)}")
        return _run_one(graph_for(scenarios[args.scenario - 1]), args, session)

    graphs, statuses, effort = [graph_for(scenario) for scenario in scenarios], list[str](), list[ks.Statistics]()

    def rows() -> Iterator[dict[str, Any]]:
        for scenario, graph in zip(scenarios, graphs, strict=True):
            printer, results = Printer(graph, session, None), _top_k(graph, args, session)
            session.follow(results)
            paths = list(map(printer.text if session.json is None else printer.json, results))
            statuses.append(results.status)
            effort.append(results.statistics)
            ends = {"source": graph._kind.text(scenario.source), "target": graph._kind.text(scenario.target)}
            bound = {} if results.lower_bound is None else {"lower_bound": finite(results.lower_bound)}
            if results._run.is_approximate:
                bound["suboptimality"] = results.suboptimality
            yield {**ends, "optimal": scenario.length, "status": results.status, "paths": paths, **bound}
            if results.status not in _ANSWERED:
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
    status = min(statuses, key=_ANSWERED.index) if statuses[-1] in _ANSWERED else statuses[-1]
    found = f"{sum(each in _ANSWERED for each in statuses):,} of {len(scenarios):,} queries answered"
    return session.finish(status, ks.Statistics(expanded, generated, states, seconds, {}), found)
