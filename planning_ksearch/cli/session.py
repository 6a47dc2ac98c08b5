"""One run of the command: its limits, its signals, its output and its exit code."""

from __future__ import annotations

import argparse
import codecs
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from planning_ksearch.model.wording import beyond_bound_text, bound_text, counted, factor_text
from planning_ksearch.output.graphviz import is_picture
from planning_ksearch.output.json import JsonObject, finite
from planning_ksearch.output.pictures import seconds_to_search
from planning_ksearch.runtime import limits
from planning_ksearch.runtime.checks import exact
from planning_ksearch.runtime.machine import resident_bytes

if TYPE_CHECKING:
    from fractions import Fraction

    from planning_ksearch.estimators.calling.threads import Threads
    from planning_ksearch.output.plan_files import PlanFiles
    from planning_ksearch.runtime.checks import Number
    from planning_ksearch.search.results import Results, Statistics

EXIT_CODES = {"solved": 0, "exhausted": 0, "unsolvable": 11, "memout": 22, "timeout": 23, "bounded": 0, "budget": 25}
_STATUS_EXPLANATIONS = {
    "exhausted": "there are no more",
    "unsolvable": "proved to have no solution",
    "memout": "stopped at the memory limit",
    "timeout": "stopped at the time limit",
    "budget": "stopped at the limit on calls",
    "bounded": "l_est or l_prune is too low to prove more",
    "interrupted": "stopped by a signal",
}
# A command's JSON has these fields even if it stops before the search starts.
_RESULT_FIELDS: dict[str, dict[str, object]] = {
    "topk": {"plans": []},
    "sample": {"plans": []},
    "diverse": {"plans": [], "spread": None},
    "validate": {"plans": []},
    "estimate": {"plans": [], "lower_bound": None, "iterations": []},
    "count": {"counts": []},
    "goals": {"goals": []},
    "recognize": {"goals": [], "best": [], "true_goal": None, "observations": []},
    "inspect": dict.fromkeys(
        ("actions", "atoms", "variables", "derived_variables", "axioms", "conditional_effects", "zero_cost_actions")
    ),
}
# It also has these fields if the option is given.
_OPTION_FIELDS: dict[str, dict[str, object]] = {"by_action": {"by_action": None}, "online": {"updates": []}}
# `estimate` and `recognize` report bounds of their own.
_WITH_LOWER_BOUND = ("topk", "count", "sample", "diverse", "goals", "paths")
_WITH_QUICK = ("topk", "diverse", "goals", "recognize", "estimate")


class Session:
    def __init__(self) -> None:
        self.started = time.monotonic()
        # This is set with --json. Commands add their fields to it, and `finish` closes it.
        self.json: JsonObject | None = None
        # This function makes the figure for --plot, and `finish` saves it.
        self.paint: Callable[[], Any] | None = None
        # This is set once the main thread is lent to the user's code.
        self.main_thread: Threads | None = None
        self._args = argparse.Namespace()
        self._files: PlanFiles | None = None
        self._results: Results[Any] | None = None
        self._configured_at = self.started
        self._signal = int(signal.SIGINT)
        self._warned: set[str] = set()

    def take_over_process(self) -> None:
        """Count time from the process's start, and turn Ctrl-C and SIGTERM into the status `interrupted`."""
        _use_utf8()
        self.started -= time.process_time()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._interrupt)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace", write_through=False)

    def lend_main_thread(self, command: Callable[[], object]) -> None:
        """Run the command on a new thread, which can end the process even if the user's code hangs on this one.

        That code may need the main thread, for signal handlers or its event loop. Returns if no thread can be started.
        """
        from planning_ksearch.estimators.calling.threads import Threads

        self.main_thread, thread = Threads(), threading.Thread(target=command, name="ksearch command")
        with suppress(RuntimeError):
            if sys.platform != "win32":
                reader, writer = os.pipe()
                os.set_blocking(writer, False)
                signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
                os.register_at_fork(after_in_child=lambda: signal.set_wakeup_fd(-1))  # a fork's signals are its own
                threading.Thread(target=self._await_signal, args=[reader], name="ksearch signals", daemon=True).start()
            self.main_thread.serve_beside(thread)
            thread.join()
        self.main_thread = None

    def _await_signal(self, reader: int) -> None:
        """Python runs no handler while the main thread is in compiled code, but it writes the signal to this pipe."""
        while (number := os.read(reader, 1)[0]) not in (signal.SIGINT, signal.SIGTERM):
            pass
        self._signal = number
        limits.interrupted.set()

    def _interrupt(self, number: int, frame: object) -> None:
        self._signal = number
        limits.interrupted.set()
        signal.signal(number, signal.SIG_DFL)  # a second signal ends the process, even in a blocked read or write

    def configure(self, args: argparse.Namespace) -> None:
        self._args, self._configured_at = args, time.monotonic()
        self.json = JsonObject(sys.stdout) if args.json else None

    def limits(self, drawing: bool = False) -> limits.Limits:
        """What is left of the process's limits, as arguments for the Python interface."""
        seconds, size = getattr(self._args, "time_limit", None), getattr(self._args, "memory_limit", None)
        pictures = getattr(self._args, "plot", None) is not None or is_picture(getattr(self._args, "dot", None))
        if seconds is not None and pictures and not drawing:
            seconds = seconds_to_search(seconds)
        return {
            "time_limit": None if seconds is None else max(0.0, seconds - (time.monotonic() - self.started)),
            "memory_limit": None if size is None else max(0, size - resident_bytes()),
        }

    def plan_files(self, numbers: int = 1) -> PlanFiles | None:
        """The files of `--plan-file`. An earlier run's files are removed by the end of this run, in any case."""
        from planning_ksearch.output.plan_files import PlanFiles

        if self._args.plan_file is not None:
            self._files = PlanFiles("--plan-file", self._args.plan_file, numbers=numbers)
        return self._files

    def loaded(self, unit_cost: bool) -> None:
        if self._files is not None:
            self._files.unit_cost = unit_cost

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            print(f"ksearch: warning: {message}", file=sys.stderr)

    def follow(self, results: Results[Any]) -> None:
        """These results give the run its statistics, its lower bound and the reason why it is unsolvable."""
        self._results = results

    @contextmanager
    def progress(self, results: Results[Any], found: Callable[[], str] = str) -> Iterator[None]:
        """Show a progress line while the block runs, if standard error is a terminal.

        `found` returns text such as `3 plans`. Output is flushed whenever the search resumes, so that a reader sees
        each answer when it is proved.
        """
        self.follow(results)
        results._before_resuming = sys.stdout.flush
        if not sys.stderr.isatty():
            yield
            return
        from planning_ksearch.cli.progress import ProgressLine, describe

        with ProgressLine(lambda: describe(results, found(), time.monotonic() - self.started)) as line:
            if self.json is not None:
                self.json.stream = line.stdout
            try:
                yield
            finally:
                if self.json is not None:
                    self.json.stream = line.real_stdout

    def finish(self, status: str, statistics: Statistics | None = None, found: str = "", is_empty: bool = False) -> int:
        """Report how the search ended, and return the exit code. `found` is text such as `3 plans`.

        `is_empty` says that the search, which was for one goal, has given no plan.
        """
        if self._files is not None:
            self._files.finish()
        if (limit := self.draw()) and EXIT_CODES.get(status) == 0:
            status = limit
        if reason := status == "unsolvable" and self._results is not None and self._results.reason:
            sys.stdout.flush()
            print(f"ksearch: {reason}", file=sys.stderr)
        bound, factor = self._lower_bound(status), None if self._results is None else self._results.suboptimality
        if self.json is not None:
            if reason:
                self.json.add("reason", reason)
            if bound is not None:
                self.json.add("lower_bound", finite(bound))
                if self._is_approximate:
                    self.json.add("suboptimality", factor and float(factor))
            self.close_json(status, statistics)
        else:
            sys.stdout.flush()
            effort = f"{counted(statistics.expanded, 'state')} expanded" if statistics else ""
            proved = bound_text(bound) if bound and status != "unsolvable" else ""
            if factor is not None and factor > 1 and self._results is not None and self._results._run.goals:
                proved = f"each {factor_text(factor)}"  # the lowest bound may be another goal's
            elif factor is not None:
                proved = "proved to be the best" if factor == 1 else f"{factor_text(factor)}, since {proved}"
            explanation = _STATUS_EXPLANATIONS.get(status)
            if is_empty and EXIT_CODES.get(status) == 0 and self._results is not None and self.max_cost is not None:
                noun = "path" if self._args.command == "paths" else "plan"
                explanation, proved = None, beyond_bound_text(self._results._run.lower_bound, self.max_cost, noun)
            elapsed = f"{time.monotonic() - self.started:.2f} s"
            parts = found, explanation, proved, effort, elapsed
            print(f"{status}: {', '.join(filter(None, parts))}{self._advice(status)}", file=sys.stderr)
        return 128 + self._signal if status == "interrupted" else EXIT_CODES[status]

    @property
    def max_cost(self) -> Fraction | None:
        return exact("--max-cost", getattr(self._args, "max_cost", None), 0)

    @property
    def _is_approximate(self) -> bool:
        return any(getattr(self._args, name, None) for name in ("quick", "suboptimality", "anytime"))

    def _advice(self, status: str) -> str:
        if status not in ("timeout", "memout") or self._is_approximate or self._args.command not in _WITH_QUICK:
            return ""
        refusing = ["minimal", "minimal_sets"]
        if self._args.command == "estimate":
            refusing = ["k", "quality", "max_cost", "algorithm", "heuristic"]
        refused = any(getattr(self._args, name, None) not in (None, "auto") for name in refusing)
        return "" if refused else "; --quick finds good plans without proving them the best"

    def _lower_bound(self, status: str) -> Number | None:
        at_limit = status in ("timeout", "memout", "interrupted")
        if self._args.command not in _WITH_LOWER_BOUND or not (at_limit or self._is_approximate):
            return None
        # The search may not have begun, or the limit came while its answer was being drawn.
        return 0 if self._results is None else self._results._run.lower_bound

    def draw(self) -> str | None:
        """Write the plot, if there is one. If a limit leaves no room for it, return that limit's status."""
        if (paint := self.paint) is None:
            return None
        from planning_ksearch.output import plots

        self.paint = None
        sys.stdout.flush()
        return plots.save_within(self.limits(drawing=True), paint, self._args.plot)

    def fail(self, message: str, code: int) -> int:
        self.close_json("error", error=message)
        sys.stdout.flush()
        print(f"ksearch: error: {message}", file=sys.stderr)
        return code

    def close_json(self, status: str, statistics: Statistics | None = None, error: str | None = None) -> None:
        if self.json is None:
            return
        fields = _RESULT_FIELDS.get(self._args.command, {})
        if self._args.command == "paths" and "paths" not in self.json and "goals" not in self.json:
            fields = {"paths": [], "goals": []}  # how many targets there are is not known yet
        if self._args.command == "topk" and status in ("timeout", "memout", "interrupted") and not self._is_approximate:
            fields = fields | {"unproved": []}
        for option, more in _OPTION_FIELDS.items():
            if getattr(self._args, option, None):
                fields = fields | more
        for name, empty in fields.items():
            if name not in self.json:
                self.json.add(name, empty)
        self.json.add("status", status)
        if error is not None:
            self.json.add("error", error)
        if statistics is None and self._results is not None:
            statistics = self._results.statistics
        self.json.add("statistics", _statistics_json(statistics, time.monotonic() - self._configured_at))
        self.json.close()


def _use_utf8() -> None:
    """Names are read as Unicode, and must come out whole under any locale. Only a terminal keeps its own encoding."""
    if sys.getfilesystemencoding() == "ascii" and not "".join(sys.argv).isascii() and "utf8" not in sys._xoptions:
        # Python cannot change how it reads arguments and file names once it runs.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and (
            not stream.isatty() or codecs.lookup(stream.encoding).name == "ascii"
        ):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _statistics_json(statistics: Statistics | None, elapsed: float) -> dict[str, object]:
    if statistics is None:  # the command got no further than reading
        seconds = {"read": round(elapsed, 6)} | dict.fromkeys(("ground", "heuristic", "search"), 0.0)
        return {"expanded": 0, "generated": 0, "states": 0, "seconds": seconds}
    return {
        "expanded": statistics.expanded,
        "generated": statistics.generated,
        "states": statistics.states,
        "seconds": {phase: round(seconds, 6) for phase, seconds in statistics.seconds.items()},
        **statistics.details,
    }
