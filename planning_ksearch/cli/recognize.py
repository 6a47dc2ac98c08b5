"""Rank candidate goals by how well they explain some observed actions."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import OptionError
from planning_ksearch.heuristics.planning import NAMES
from planning_ksearch.output import recognition
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.recognition.answers import Recognition
from planning_ksearch.search.recognition.hypotheses import verdict
from planning_ksearch.search.recognition.request import RecognitionRequest
from planning_ksearch.search.results import Results
from planning_ksearch.tasks.archive import read_archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "domain",
        metavar="ARCHIVE|FOLDER|DOMAIN",
        help="a .tar.bz2 or a folder with domain.pddl, template.pddl, hyps.dat and obs.dat; or a domain file",
    )
    parser.add_argument("problem", metavar="PROBLEM", nargs="?", help="the problem file or template, after a domain")
    arguments.add_options(parser, RecognitionRequest, heuristic=NAMES)
    parser.add_argument("--plot", metavar="FILE", help="draw the probabilities against the observations")
    parser.add_argument("--plan-file", metavar="NAME", help="write the plan that explains goal G to NAME.G")


def run(args: argparse.Namespace, session: Session) -> int:
    if args.observations == Path("-"):
        args.observations = Path("/dev/stdin")
    request = arguments.given(RecognitionRequest, args, online=bool(args.online or args.plot))
    files = session.plan_files()
    if args.plot is not None:
        from planning_ksearch.output import plots

        plots.check("--plot", args.plot)
    task = _load(args, session)
    results = request.but(**session.limits()).answer(task)
    if files is not None and request.mode is not Mode.EXACT and not request.online:
        results._run.on_better_plans = lambda goal, plans: files.write(plans[0], str(goal + 1))
    history = _collect_results(results, session, show=bool(args.online), keep_all=args.plot is not None)
    result = history[-1]
    if session.json is not None:
        session.json.add_each("goals", recognition.goals_json(result))
        for name, value in recognition.other_fields(result).items():
            session.json.add(name, value)
    else:
        print(recognition.report(result), end="")
    for number, goal in enumerate(result.goals, 1):
        if files is not None and goal.plan is not None:
            files.remove_stale()
            files.write(goal.plan, str(number))
    if args.plot is not None:
        from planning_ksearch.output import recognition_plot

        session.paint = recognition_plot.painter(history)
    return session.finish(results.status, results.statistics, verdict(result.goals, result.best))


def _load(args: argparse.Namespace, session: Session) -> object:
    if args.problem is None and (os.path.isdir(args.domain) or not args.domain.lower().endswith(".pddl")):
        archive = read_archive(args.domain, Budget(**session.limits()).with_grace())
        session.loaded(archive.task._lifted.unit_cost)
        return archive
    if args.goals is None:
        raise OptionError("--goals is required with a domain and a problem")
    return arguments.load_task(args, session)


def _collect_results(results: Results[Recognition], session: Session, show: bool, keep_all: bool) -> list[Recognition]:
    """The results in their order. Without `keep_all`, only the last two."""
    history: list[Recognition] = []

    def updates() -> Iterator[Recognition]:
        for result in results:
            history.append(result)
            if not keep_all:
                del history[:-2]
            if show and result.observations:
                yield result

    with session.progress(results):
        if show and session.json is not None:
            session.json.add_each("updates", map(recognition.update_json, updates()))
        else:
            for update in updates():
                print(recognition.update_text(update))
    if show and session.json is None and len(history) > 1:
        print()
    return history
