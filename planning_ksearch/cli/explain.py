"""Say what each step of a plan is for, what one step is worth, or which parts of the goal exclude each other."""

from __future__ import annotations

import argparse
import sys

from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import KSearchError, warn
from planning_ksearch.files.writing import write_whole
from planning_ksearch.model.wording import counted
from planning_ksearch.output import graphviz
from planning_ksearch.output.explanation import explanation_json
from planning_ksearch.output.plan_graph import to_dot
from planning_ksearch.search.explanation.answers import Explanation
from planning_ksearch.search.explanation.request import ExplainRequest

# Each line is a step or an arrow. Laying out more soon takes minutes.
_MOST_LINES_DRAWN = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, ExplainRequest)
    parser.add_argument(
        "--dot",
        metavar="FILE",
        help="draw the order of the steps, or the plans of --why or --conflicts: a .png, .svg or .pdf, or else text",
    )


def run(args: argparse.Namespace, session: Session) -> int:
    request = arguments.given(ExplainRequest, args)
    if args.dot is not None:
        graphviz.check("--dot", args.dot)
    try:
        results = arguments.answer(request, args, session)
        with session.progress(results):
            [explanation] = results
    except KSearchError:
        _add_json(request.nothing_known(), session)
        raise
    _add_json(explanation, session)
    if session.json is None:
        print(explanation)
    status = results.status
    if args.dot is not None and (limit := _draw(explanation, args.dot, session)):
        status = limit if status == "solved" else status
    return session.finish(status, results.statistics, _summary(explanation, request))


def _add_json(explanation: Explanation, session: Session) -> None:
    if session.json is not None:
        for name, value in explanation_json(explanation).items():
            if isinstance(value, list | tuple):
                session.json.add_each(name, value)
            else:
                session.json.add(name, value)


def _draw(explanation: Explanation, path: str, session: Session) -> str | None:
    """Returns the status of a limit that left no room for the picture."""
    sys.stdout.flush()
    graph = to_dot(explanation)
    if not graphviz.is_picture(path):
        write_whole(path, graph)
    elif graph.count("\n") <= _MOST_LINES_DRAWN:
        return graphviz.save(session.limits(drawing=True), graph, path)
    else:
        warn(f"{path} was not drawn: the graph is too large for a picture; a .dot file has room for it")
    return None


def _summary(explanation: Explanation, request: ExplainRequest) -> str:
    if request.conflicts:
        return counted(len(explanation.conflicts), "conflict")
    return "" if explanation.why else f"{counted(len(explanation.steps), 'step')} explained"
