"""Print the plans whose tightest lower bounds are the smallest, with as few expensive calls as possible."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import Any

import planning_ksearch as ks
from planning_ksearch.cli import arguments, graph_arguments
from planning_ksearch.cli.estimate_output import Output
from planning_ksearch.cli.plans import Overview
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import EstimatorError, OptionError
from planning_ksearch.estimators.calling.threads import Threads
from planning_ksearch.files.writing import check_destination
from planning_ksearch.output.recorder import Outputs
from planning_ksearch.search.estimation.request import EstimateRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, EstimateRequest)
    add = parser.add_argument
    add("--plan-file", metavar="NAME", help="also write the plans to NAME.1, NAME.2, ... in IPC format")
    add("--plot", metavar="FILE", help="draw the bounds closing in, as .png, .svg or .pdf")
    arguments.add_options(parser, Outputs, only=("summary", "dot"))
    graphs = parser.add_argument_group("a graph in place of DOMAIN and PROBLEM, read as by `ksearch paths`")
    graphs.add_argument("--source", metavar="S", help="the vertex to start from")
    graphs.add_argument("--target", metavar="T", help="the vertex to reach")
    graph_arguments.add_options(parser)


def run(args: argparse.Namespace, session: Session) -> int:
    request = arguments.given(EstimateRequest, args)
    _check(args, request)
    output = Output(session, session.plan_files())
    overview = Overview(session, bool(args.summary), args.dot)
    with redirect_stdout(sys.stderr):
        results = _start(request, args, session, output)
    fault = None
    with session.progress(results, output.found):
        try:
            if request.ranks:
                output.plans(_with_prints_on_stderr(results), overview.recorder.add, listed=not args.summary)
            else:
                output.iterations(_with_prints_on_stderr(results))
        except EstimatorError as error:
            fault = error
    statistics = results.statistics
    summary = output.conclude(statistics.details, failed=fault is not None)
    if args.plot is not None and output.history:
        from planning_ksearch.output import bounds_plot

        session.paint = bounds_plot.painter(output.history, statistics.details)
    if fault is not None:
        session.draw()
        raise fault
    return overview.finish(results, summary, statistics)


def _start(request: EstimateRequest, args: argparse.Namespace, session: Session, output: Output) -> ks.Results[Any]:
    problem: ks.Task | ks.Graph
    if args.source is None:
        problem = arguments.load_task(args, session)
    else:
        problem = graph_arguments.open_graph(args.domain, args, session).between(args.source, args.target)
        output.show_paths_of(problem)
    request = request.but(**session.limits())
    request.worker = session.main_thread or Threads()
    return request.answer(problem)


def _check(args: argparse.Namespace, request: EstimateRequest) -> None:
    if args.source is None:
        if any(getattr(args, name) is not None for name in ("target", *graph_arguments.OPTIONS)):
            raise OptionError("--target and the flags for reading a graph need --source")
    elif args.problem is not None or args.plan_file is not None:
        raise OptionError("--source is for one graph file, and cannot go with a PROBLEM or --plan-file")
    if (args.summary or args.dot is not None) and not request.ranks:
        raise OptionError("--summary and --dot are for several plans; add -k, --quality or --max-cost")
    if args.cache is not None:
        check_destination("--cache", args.cache, None)
    if args.plot is not None:
        from planning_ksearch.output import plots

        if request.ranks:
            raise OptionError("--plot draws the bounds on one plan, and cannot go with -k, --quality or --max-cost")
        plots.check("--plot", args.plot)


def _with_prints_on_stderr(results: ks.Results[ks.Iteration[Any]]) -> Iterator[ks.Iteration[Any]]:
    """What an estimator prints must not end up among the results."""
    while True:
        sys.stdout.flush()
        with redirect_stdout(sys.stderr):
            iteration = next(results, None)
        if iteration is None:
            return
        yield iteration
