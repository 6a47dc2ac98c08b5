"""Writes a folder like `769f307/` with the installed version: `python record.py FOLDER`."""

import contextlib
import inspect
import json
import os
import pkgutil
import shutil
import sys
import tempfile
from pathlib import Path

import surface

from pddl_benchmarks import studies
from planning_ksearch import engines

COMMANDS = ["topk", "count", "sample", "diverse", "goals", "recognize", "estimate", "paths", "inspect", "validate"]
STUDIES = [module.name for module in pkgutil.iter_modules(studies.__path__) if module.name[0] != "_"]
BENCH_COMMANDS = ["run", "report", "generate", "study", *(f"study {name}" for name in STUDIES)]
# Only the package makes these, out of private objects.
NO_CONSTRUCTOR = {"Task", "Results", "Path", "StateSpace"}
# These are not exported, but users read their objects.
RESULT_PARTS = ["Hypothesis", "Bounds", "Successor", "Heuristic"]
PROTOCOLS = {"__iter__", "__next__", "__enter__", "__exit__", "__len__", "__getitem__"}

SEARCHES = [
    "topk TASK",
    "count TASK",
    "sample TASK -n 2",
    "goals TASK --goals p01.goals",
    "estimate TASK --estimators paper",
    "paths roads.csv --weight km --source a --target c",
    "inspect TASK",
    "diverse TASK -k 2 --quality 1.2",
    "recognize TASK --goals p01.goals --observations seen.txt",
]
ENDINGS = ["", " --time-limit 1e-9", " --no-such-flag"]
SHARED = "--keep-all-actions --heuristic hmax --time-limit 1e6 --memory-limit 64G"
LINES = [
    *(search + ending for search in SEARCHES for ending in ENDINGS),
    *(f"{search} --memory-limit 1M" for search in SEARCHES if "TASK" in search),
    *(search.replace("TASK", "malformed.txt p01.pddl") for search in SEARCHES if "TASK" in search),
    "topk temporal.txt p01.pddl",
    f"topk p01.pddl -k 3 --quality 1.5 --max-cost 20 --algorithm kstar --summary --dot g.dot --plan-file best {SHARED}",
    "topk TASK -k 3 --loopless --unordered",
    f"count TASK --quality 1.5 --max-cost 14 {SHARED}",
    f"sample TASK -n 2 --quality 1.5 --max-cost 15 --seed 1 --summary --dot g.dot --plan-file drawn {SHARED}",
    f"goals TASK --goals p01.goals -k 2 --plan-file each {SHARED}",
    "goals TASK --goals p01.goals --algorithm ka --aggregate min --update eager",
    f"estimate TASK --estimators preset.toml --seed 1 --cache new.db --resolution 0.01 --plan-file one {SHARED}",
    "estimate TASK --estimators paper --algorithm a-beauty --state-dependent --max-iterations 2 --threshold 1.5",
    "estimate TASK --estimators paper --algorithm beauty --l-est 1 --l-prune 1000",
    "estimate TASK --estimators paper --max-calls 1",
    "paths roads.csv --weight km --source a --target c -k 9",
    "paths roads.csv --weight km --source c --target a",
    "paths roads.csv --weight km --source c --target a --undirected --loopless --quality 2 --max-cost 9",
    "paths roads.csv --weight km --source a --target c --count",
    "paths roads.csv --weight km --source a --target c d --algorithm ka --aggregate min --update lazy",
    "paths pair.gr --coordinates pair.co --source 1 --target 2 --heuristic great-circle",
    "paths yard.map --source 0,0 --target 2,1 --moves 8 --diagonal-cost 1.5 --cut-corners --passable .",
    "paths yard.scen",
    "paths yard.scen --scenario 1",
    "paths pancake --source 3,1,2 --costs heavy",
    "paths missing.csv --source a --target c",
    "inspect TASK --keep-all-actions",
    "validate TASK best.plan",
    "validate TASK short.plan wrong.plan",
    "validate TASK malformed.txt",
    "topk TASK -k 3 --algorithm symbolic --threads 1 --using pick-up",
    "topk TASK -k 3 --unordered --order-of drive --heuristic scp",
    "topk TASK --avoiding drop-off",
    "topk TASK -k 2 --minimal",
    "topk TASK -k 2 --minimal-sets",
    "count TASK --max-cost 15 --by-action --unordered",
    "sample TASK -n 2 --max-cost 15 --loopless",
    f"diverse TASK -k 2 --max-cost 15 --loopless --summary --dot g.dot --plan-file spread {SHARED}",
    "goals TASK --goals p01.goals --algorithm kxa-shared",
    "goals TASK --goals p01.goals --quality 1.2 --unordered --summary --dot g.dot",
    "recognize errands/30/two-parcels",
    "recognize TASK --goals p01.goals --observations seen.txt --online --true-goal true.goal --priors priors.txt",
    f"recognize TASK --goals p01.goals --observations seen.txt --beta 2 --discard-cost 3 --plan-file why {SHARED}",
    "estimate TASK --estimators service.toml --workers 2 --suboptimality 1.5",
    "estimate TASK --estimators paper -k 2 --summary --dot g.dot",
    "estimate roads.csv --weight km --source a --target c --estimators paper",
    "paths roads.csv --weight km --source a --target c --count --by-action --max-cost 4",
    "paths roads.csv --weight km --source a --target c --sample 2 --seed 1 --max-cost 4",
    "paths roads.csv --weight km --source a --target c --diverse -k 2 --max-cost 4 --summary --dot g.dot",
    "paths roads.csv --weight km --source a --target c -k 2 --algorithm eppstein",
]
COMMON = {"heuristic": "hmax", "admissible": True, "keep_all_actions": True, "time_limit": 1e6, "memory_limit": "64G"}
COMMON |= {"plan_file": "plan", "dot": "g.dot", "summary": True}
ENGINE_CALLS = [
    ("ksearch", COMMON | {"number_of_plans": 2, "quality": 1.5, "max_cost": 14, "count": True}),
    ("ksearch", {"plan_cost_bound": 14, "loopless": True, "unordered": True}),
    ("ksearch", {"sample": True, "seed": 1}),
    ("ksearch-opt", {"number_of_plans": None, "algorithm": "kstar"}),
    ("ksearch-goals", {"goals": ["(at fish market)"], "algorithm": "ka", "aggregate": "min", "update": "lazy"}),
    ("ksearch-beauty", {"estimators": "paper", "seed": 4, "cache": "engine.db", "max_calls": 999, "resolution": 0.01}),
    ("ksearch-beauty", {"estimators": "paper", "algorithm": "a-beauty", "max_iterations": 2, "threshold": 1.5}),
    ("ksearch-beauty", {"estimators": "paper", "algorithm": "beauty", "l_est": 99, "l_prune": 99}),
    ("ksearch", {"number_of_plans": 2, "diverse": True, "quality": 1.2, "threads": 1}),
    ("ksearch", {"count": True, "by_action": True, "using": ["drive"], "minimal": True}),
    ("ksearch-beauty", {"estimators": "paper", "number_of_plans": 2, "workers": 2}),
    ("ksearch-beauty", {"estimators": "service.toml", "suboptimality": 1.5}),
]
PEER_CALLS = {
    "plan_topk": {"number_of_plans_bound": 3, "timeout": 60, "search_heuristic": "lmcut()"},
    "plan_topq": {"quality_bound": 1.1},
    "plan_unordered_topq": {"quality_bound": 1.2, "number_of_plans_bound": 2},
    "plan_submultisets_topq": {"quality_bound": 1.1},
    "plan_subsets_topq": {"quality_bound": 1.1, "suppress_planner_output": True},
}


def members_of(item):
    names = [name for name in dir(item) if name[0] != "_" or name in PROTOCOLS]
    return [name for name in names if not hasattr(Exception, name)]


def python():
    names = [f"{package}.{name}" for package in surface.PACKAGES for name in surface.lookup(package).__all__]
    signatures, classes, objects = {}, {}, surface.instances()
    for name in names:
        value = surface.lookup(name)
        if inspect.isclass(value):
            members = members_of(objects[value.__name__])
            bases = [base.__name__ for base in value.__mro__[1:-2] if issubclass(base, Exception)]
            classes[name] = {"members": members, "bases": bases, "exit_code": getattr(value, "exit_code", None)}
            for member in members:
                if member[0] != "_" and inspect.isfunction(getattr(value, member, None)):
                    signatures[f"{name}.{member}"] = surface.parameters(getattr(value, member))
            if value.__name__ in NO_CONSTRUCTOR or not inspect.isfunction(value.__init__):
                continue
        if callable(value):
            signatures[name] = surface.parameters(value)
    # `Hypothesis.of` is only for the package itself.
    parts = {name: [member for member in members_of(objects[name]) if member != "of"] for name in RESULT_PARTS}
    return {"names": names, "signatures": signatures, "classes": classes, "result_parts": parts}


def commands():
    names = ["ksearch", *(f"ksearch {c}" for c in COMMANDS), *(f"ksearch-bench {c}" for c in BENCH_COMMANDS)]
    answers = {line: surface.answer(line) for line in LINES}
    always = set.intersection(*(found for _, _, found in answers.values()))
    return {
        "fields_of_every_answer": sorted(always),
        "flags": {name: " ".join(surface.flags(name)) for name in names},
        "answers": {line: [*end, " ".join(sorted(found - always))] for line, (*end, found) in answers.items()},
    }


def planners():
    parameters = {name: surface.engine_parameters(getattr(engines, name)) for name in engines.__all__}
    calls, peer_calls = [], {}
    for name, params in ENGINE_CALLS:
        kind, status, metrics = surface.engine_answer(name, params)
        calls.append([name, params, kind.__name__, status, " ".join(sorted(metrics))])
    for name, arguments in PEER_CALLS.items():
        costs, fields = surface.peer_answer(name, arguments)
        peer_calls[name] = [arguments, costs, " ".join(sorted(fields))]
    return {"engine_parameters": parameters, "engine_calls": calls, "peer_calls": peer_calls}


def stored(out):
    caches = {name: surface.estimate(layers, cache=out / f"{name}.cache")[0] for name, layers in surface.CACHES.items()}
    for name, arguments in surface.SWEEPS.items():
        assert surface.command(f"ksearch-bench run {arguments} --out {name}.db")[0] == 0
        assert surface.command(f"ksearch-bench report {name}.db --csv {name}.csv --lab {name}.json")[0] == 0
        for suffix in "db", "csv", "json":
            shutil.copy(f"{name}.{suffix}", out)
    configs = {name: surface.config_bounds(name) for name in ("layers.toml", "preset.toml", "service.toml")}
    return {"caches": caches, "configs": configs, "python": list(sys.version_info[:2])}


def one_entry_a_line(part):
    if isinstance(part, dict):
        return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items()) + "\n}"
    return "[\n" + ",\n".join(f"  {json.dumps(value)}" for value in part) + "\n]"


if __name__ == "__main__":
    out = Path(sys.argv[1]).absolute()
    out.mkdir()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        # A sweep names a task by its folder, so this one is called as it is in the tests.
        os.chdir(shutil.copytree(surface.INPUTS, "inputs"))
        parts = python() | commands() | planners() | stored(out)
    text = ",\n".join(f'"{name}": {one_entry_a_line(part)}' for name, part in parts.items())
    (out / "surface.json").write_text(f"{{\n{text}\n}}\n")
