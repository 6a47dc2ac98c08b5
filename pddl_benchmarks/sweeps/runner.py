"""Running one job, on whichever machine, and turning it into a row."""

from __future__ import annotations

import platform
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.outcome import ANSWERED, Outcome, read_json
from pddl_benchmarks.planners.peers import PEERS
from pddl_benchmarks.planners.process import Scratch
from pddl_benchmarks.sweeps import checks
from pddl_benchmarks.sweeps.jobs import Job, version
from pddl_benchmarks.tasks.archives import domain_and_share, location
from planning_ksearch.errors import InputError

GRACE_SECONDS = 2  # for ksearch to stop at its own limit and deliver its plans and statistics
ITERATION = ("lower_bound", "upper_bound", "pruned", "evaluated")
# A search passes its memory limit by a little before it notices and makes room, and must not be killed for that.
MEMORY_SHARE = 0.98
FAILURES = {2: "refused", 22: "memout", 23: "timeout", 31: "malformed", 34: "unsupported"}


def run_ksearch(
    args: tuple[str, ...],
    files: list[str],
    scratch: Scratch,
    executable: str | None = None,
    launch: tuple[str, str] = ("-m", "planning_ksearch"),
) -> Outcome:
    """Run another installed ksearch, or else ours, by starting Python with `launch`."""
    memory = int(scratch.limits.memory * MEMORY_SHARE) >> 20
    limits = ["--time-limit", str(scratch.limits.seconds), "--memory-limit", f"{memory}M"]
    command = [args[0], *files, *args[1:], "--json", *limits]
    if executable:
        ended = scratch.run(executable, *command, grace=GRACE_SECONDS)
    else:
        ended = scratch.python(*launch, *command, grace=GRACE_SECONDS)
    if ended.limit:
        try:  # it may have been killed after its answer, while it gave back its memory
            return Outcome(ended.limit, read_json(ended.out))
        except ValueError:
            return Outcome(ended.limit)
    if ended.exit_code in (130, 143):
        raise InterruptedError("ksearch was stopped from outside")
    if 0 <= ended.exit_code < 30 and ended.exit_code not in (1, 2):
        try:
            fields = read_json(ended.out)
            return Outcome(fields["status"], fields)
        except (ValueError, KeyError):
            pass
    status = FAILURES.get(ended.exit_code, "crash")
    return Outcome(status, message="" if status in ("timeout", "memout") else ended.output_tail())


def _recognition(outcome: Outcome, problem: Path) -> dict[str, Any]:
    """`correct` is None if the problem is known to have no true goal."""
    best, true_goal = outcome.fields.get("best", []), outcome.fields.get("true_goal", -1)
    found = dict(zip(("domain", "observed"), domain_and_share(problem), strict=True))
    correct = None if true_goal is None else true_goal in best
    return found | {"goals": len(outcome.fields.get("goals", ())), "returned": len(best), "correct": correct}


def run_job(job: Job) -> dict[str, Any]:
    """Run a job and return its row.

    Whatever the planner does counts as a result. An exception means that the run could not be made, so nothing is
    stored.
    """
    started, planner = datetime.now(UTC).isoformat(timespec="seconds"), version(job.executable or job.args[0])
    with tempfile.TemporaryDirectory(prefix="ksearch-bench-", ignore_cleanup_errors=True) as folder:
        local = job.unpacked(Path(folder, "inputs"))
        options, files = configs.options(local.args), [str(file) for file in local.task_files]
        files = [str(location(local.task_files))] if options.command == "recognize" else files
        scratch, peer = Scratch(Path(folder), job.limits), PEERS.get(job.args[0])
        try:
            outcome = (
                peer.run(options, files, scratch) if peer else run_ksearch(local.args, files, scratch, job.executable)
            )
        except InputError as error:
            outcome = Outcome("malformed", message=str(error))
        except (ValueError, IndexError, KeyError) as error:
            outcome = Outcome("crash", message=f"unreadable output: {error!r}")
        if outcome.status not in ANSWERED:
            for file in (*local.task_files, *(() if job.contents else job.other_files)):
                file.open("rb").close()  # the planner is not to blame for an input that has gone
        # An answer that broke a limit does not count, even if the monitor did not stop the planner in time.
        if outcome.status in ANSWERED and scratch.wall_seconds > job.limits.seconds:
            outcome.status = "timeout"
        elif outcome.status in ANSWERED and scratch.peak_bytes > job.limits.memory:
            outcome.status = "memout"
        # The same worker checks the plans after the clock has stopped, so checking never takes a core from a run.
        checked = checks.check(outcome, options, local.task_files, job.replays)
    if job.args[0] == "recognize":
        checked["recognition"] = _recognition(outcome, location(job.task_files))
    return {
        "template": list(job.template),
        "command": list(job.args),
        "executable": job.executable,
        "question": configs.question(options),
        "task": job.task,
        "inputs": job.inputs,
        "status": outcome.status,
        "exit_code": scratch.exit_code,
        "message": outcome.message,
        "wall_seconds": round(scratch.wall_seconds, 4),
        "cpu_seconds": round(scratch.cpu_seconds, 4),
        "peak_bytes": scratch.peak_bytes,
        "time_limit": job.limits.seconds,
        "memory_limit": job.limits.memory,
        **checked,
        **{name: outcome.fields.get(name) for name in ("lower_bound", "suboptimality", "actions", "atoms")},
        "statistics": outcome.fields.get("statistics", {}),
        "iterations": [{name: step.get(name) for name in ITERATION} for step in outcome.fields.get("iterations", ())],
        "version": planner,
        "python": platform.python_version(),
        "host": platform.node(),
        "started": started,
    }
