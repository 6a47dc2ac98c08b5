"""The planners that we compare with. They are GPL, so they only ever run as separate processes."""

from __future__ import annotations

import re
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from pddl_benchmarks.planners.compilation import compiled_tasks, single_goal_problems
from pddl_benchmarks.planners.outcome import ANSWERED, Outcome, Plan, read_json
from pddl_benchmarks.planners.process import Ended, Scratch

# Fast Downward's exit codes. Its optimal searches are complete, so 12 (stopped without a plan) is a proof too.
STATUS = {0: "solved", 31: "malformed", 34: "unsupported", 37: "unsupported"}
STATUS |= dict.fromkeys((10, 11, 12), "unsolvable")
STATUS |= dict.fromkeys((1, 20, 22), "memout") | dict.fromkeys((2, 3, 21, 23, 24), "timeout")
STATISTICS = {
    "expanded": r"\] Expanded (\d+) state",
    "generated": r"\] Generated (\d+) state",
    "states": r"Number of registered states: (\d+)",
    "search": r"\] Search time: ([\d.e+-]+)s",
}
# What kstar-planner's own Python functions ask for.
SYMMETRIES = (
    "sym=structural_symmetries(time_bound=0,search_symmetries=oss,"
    "stabilize_initial_state=false,keep_operator_symmetries=true)"
)
STUBBORN_SETS = (
    "limited_pruning(pruning=atom_centric_stubborn_sets(use_sibling_shortcut=true,atom_selection_strategy=quick_skip))"
)


def _installed(package: str, path: str) -> str:
    return str(metadata.distribution(package).locate_file(path))


def _outcome(ended: Ended) -> Outcome:
    log = ended.out.read_text("utf-8", "replace")
    status = ended.limit or STATUS.get(ended.exit_code, "crash")
    if ended.exit_code in (1, 2) and "exit code" not in log:  # Python's own codes: the driver never got going
        status = "crash"
    found = {name: float(hits[-1]) for name, pattern in STATISTICS.items() if (hits := re.findall(pattern, log))}
    seconds = {"search": found.pop("search")} if "search" in found else {}
    statistics = {name: int(number) for name, number in found.items()}
    message = "" if status in (*ANSWERED, "timeout", "memout") else ended.output_tail()
    return Outcome(status, {"statistics": {**statistics, "seconds": seconds}}, message)


def _with_plans(outcome: Outcome, plans: list[Plan], options: Namespace) -> Outcome:
    if outcome.status in ANSWERED:
        # The peers promise neither an order nor to stop at exactly k.
        outcome.fields["plans"] = sorted(plans, key=lambda plan: plan.cost)[: options.k]
        short = options.quality is None and len(plans) < options.k
        outcome.status = "unsolvable" if not plans else "exhausted" if short else "solved"
    return outcome


def _read_plan(file: Path) -> Plan:
    *steps, cost = file.read_text("utf-8", "replace").splitlines()
    return Plan(int(cost.split()[3]), "\n".join(step.strip("() ") for step in steps))


def _plan_files(outcome: Outcome, folder: Path, name: str) -> list[Plan]:
    files = sorted([*folder.glob(name), *folder.glob(f"{name}.*")]) if outcome.status in ANSWERED else []
    return [_read_plan(file) for file in files]


def _kstar_planner(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    settings = [f"{options.heuristic}({'transform=undo_to_origin()' if options.symmetries else ''})"]
    settings += [f"{name}={value}" for name, value in (("k", options.k), ("q", options.quality)) if value]
    settings += [f"find_unordered_plans={str(options.unordered).lower()}"]
    settings += ["dump_plan_files=false", "json_file_to_dump=plans.json"]
    settings += ["symmetries=sym"] * options.symmetries + [f"pruning={STUBBORN_SETS}"] * options.unordered
    build = _installed("kstar-planner", "kstar_planner/builds/release/bin")
    driver = "-m", "kstar_planner.driver.main", "--build", build
    symmetries = ["--symmetries", SYMMETRIES] * options.symmetries
    outcome = _outcome(scratch.python(*driver, *files, *symmetries, "--search", f"kstar({','.join(settings)})"))
    dump = scratch.folder / "plans.json"
    plans = read_json(dump)["plans"] if outcome.status in ANSWERED and dump.exists() and dump.stat().st_size else []
    return _with_plans(outcome, plans, options)


def _symk(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    selection = f"{'unordered' if options.unordered else 'top_k'}(num_plans={options.k or 'infinity'},dump_plans=false)"
    settings = f"simple={str(options.loopless).lower()},plan_selection={selection}"
    search = f"symq_bd({settings},quality={options.quality})" if options.quality else f"symk_bd({settings})"
    driver = _installed("up-symk", "up_symk/symk/fast-downward.py")
    outcome = _outcome(scratch.python(driver, "--plan-file", "plan", *files, "--search", search))
    return _with_plans(outcome, _plan_files(outcome, scratch.folder, "plan"), options)


def _downward_driver() -> str:
    return _installed("up-fast-downward", "up_fast_downward/downward/fast-downward.py")


def _astar(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    name, search = f"plan{scratch.commands}", f"astar({options.heuristic}())"
    outcome = _outcome(scratch.python(_downward_driver(), "--plan-file", name, *files, "--search", search))
    return _with_plans(outcome, _plan_files(outcome, scratch.folder, name), options)


def _lama_first(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    outcome = _outcome(scratch.python(_downward_driver(), "--plan-file", "plan", "--alias", "lama-first", *files))
    return _with_plans(outcome, _plan_files(outcome, scratch.folder, "plan"), options)


def _lama(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    """LAMA writes a file for each cheaper plan, so its plans outlast a kill, and their dates say when they came."""
    (start := scratch.folder / "start").touch()
    outcome = _outcome(scratch.python(_downward_driver(), "--plan-file", "plan", "--alias", "lama", *files))
    # A kill may have cut the last file short.
    whole = [file for file in scratch.folder.glob("plan.*") if file.read_bytes().endswith(b" cost)\n")]
    if not whole:
        return _with_plans(outcome, [], options)
    first_plan = min(file.stat().st_mtime for file in whole) - start.stat().st_mtime
    outcome.fields["statistics"]["first_plan_seconds"] = round(first_plan, 4)
    outcome.fields["plans"] = [min(map(_read_plan, whole))]
    outcome.status = "solved" if outcome.status in ANSWERED else outcome.status
    return outcome


def forbid_iterative(planner: str, bound: Sequence[str], files: list[str], scratch: Scratch) -> Outcome:
    """Run one of ForbidIterative's planners with the settings of its own Python functions."""
    build = _installed("forbiditerative", "forbiditerative/builds/release/bin")
    words = ["--build", build, "--planner", planner, "--domain", files[0], "--problem", files[1], *bound]
    words += ["--symmetries", "--use-local-folder", "--clean-local-folder", "--suppress-planners-output"]
    ended = scratch.python("-m", "forbiditerative.plan", *words, "--plans-as-json", "--results-file", "plans.json")
    if ended.limit:
        return Outcome(ended.limit)
    if not (file := scratch.folder / "plans.json").exists():
        return Outcome("crash", message=ended.output_tail())
    if not (fields := read_json(file))["plans"]:  # it answers alike for an unsolvable task and for one it cannot read
        return Outcome("crash", message=f"it ended without a plan. {ended.output_tail()}".strip())
    return Outcome("solved", fields)


def _diverse_agile(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    outcome = forbid_iterative("diverse", ("--number-of-plans", str(options.k)), files, scratch)
    return _with_plans(outcome, outcome.fields.get("plans", []), options)


def _recognize_with_two_runs_per_goal(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    costs, options = [], Namespace(**vars(options) | {"k": 1})
    for domain, problem in compiled_tasks(files[0]):
        for name, text in (("domain.pddl", domain), ("goal.pddl", problem)):
            (scratch.folder / name).write_text(text, "utf-8")
        outcome = _astar(options, ["domain.pddl", "goal.pddl"], scratch)
        if outcome.status not in ANSWERED:
            return outcome
        costs.append(next((plan.cost for plan in outcome.fields["plans"]), None))
    goals = [{"cost_with": a, "cost_without": b} for a, b in zip(costs[::2], costs[1::2], strict=True)]
    return Outcome("solved", {"goals": goals})


def _fast_downward(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    if options.recognize:
        return _recognize_with_two_runs_per_goal(options, files, scratch)
    if options.goals is None:
        return _astar(options, files, scratch)
    goals, totals = [], Counter[str]()
    for text in single_goal_problems(*map(Path, (*files, options.goals))):
        (scratch.folder / "goal.pddl").write_text(text, "utf-8")
        outcome = _astar(options, [files[0], "goal.pddl"], scratch)
        if outcome.status not in ANSWERED:
            return outcome
        goals.append({"status": outcome.status, "plans": outcome.fields["plans"]})
        totals.update(outcome.fields["statistics"].pop("seconds"))
        totals.update(outcome.fields["statistics"])
    seconds = {"search": totals.pop("search", 0)}
    return Outcome("solved", {"goals": goals, "statistics": {**totals, "seconds": seconds}})


def _translator(options: Namespace, files: list[str], scratch: Scratch) -> Outcome:
    # The translator is started directly, so that the driver's start-up is not counted as its time.
    build = _installed("up-fast-downward", "up_fast_downward/downward/builds/release/bin")
    return _outcome(scratch.python("-m", "fast_downward.translate", *files, path=build))


@dataclass(frozen=True)
class Peer:
    package: str
    run: Callable[[Namespace, list[str], Scratch], Outcome]
    flags: tuple[str, ...]
    heuristics: tuple[str, ...] = ()  # the first is the default
    command: str = "topk"  # the ksearch command that answers the same question
    implies: str | None = None  # the option that this command needs for that


PEERS = {
    "kstar-planner": Peer(
        "kstar-planner",
        _kstar_planner,
        ("-k", "--quality", "--unordered", "--symmetries"),
        ("lmcut", "ipdb", "hmax", "blind"),
    ),
    "symk": Peer("up-symk", _symk, ("-k", "--quality", "--unordered", "--loopless")),
    "fast-downward": Peer(
        "up-fast-downward", _fast_downward, ("--goals", "--recognize"), ("lmcut", "ipdb", "hmax", "blind")
    ),
    "lama": Peer("up-fast-downward", _lama, (), implies="--anytime"),
    "lama-first": Peer("up-fast-downward", _lama_first, (), implies="--quick"),
    "forbid-iterative": Peer("forbiditerative", _diverse_agile, ("-k",), command="diverse", implies="--quick"),
    "translator": Peer("up-fast-downward", _translator, (), command="inspect"),
}
