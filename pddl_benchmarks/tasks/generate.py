"""Writing generated tasks, each with a goals file and an estimator config beside it."""

from __future__ import annotations

import re
from pathlib import Path
from random import Random

from pddl_benchmarks.tasks.generators import DOMAINS, GENERATORS, instance
from planning_ksearch.errors import OptionError
from planning_ksearch.files.writing import write_whole

GOALS = 8
SUITES = {"small": (2, 3, 4), "scaling": (4, 6, 8, 10, 12, 14, 16, 20)}  # the sizes, for every domain


def _estimators(domain: str, rng: Random) -> str:
    """Three layers that close in on each action's true cost. The last is exact, and differs from action to action."""
    layers = ["\n[[layer]]\nlower = 1\nupper = 12\n", *["\n[[layer]]\n[layer.actions]\n"] * 2]
    for action in re.findall(r"\(:action (\S+)", domain):
        true = rng.randint(3, 9)
        layers[1] += f"{action} = {{ lower = {true - rng.randint(1, 2)}, upper = {true + rng.randint(1, 3)} }}\n"
        layers[2] += f"{action} = {{ lower = {true}, upper = {true} }}\n"
    return "# Bounds are factors on an action's cost in the task.\nversion = 1\n" + "".join(layers)


def write(domain: str, size: int, seed: int, folder: Path, goals: int = GOALS) -> Path:
    """Returns the problem file."""
    if domain not in GENERATORS:
        raise OptionError(f"no generator for {domain!r}; there are {', '.join(GENERATORS)}")
    if size < 1:
        raise OptionError(f"the size must be at least 1, not {size}")
    name, task, rng = f"{domain}-{size}-{seed}", instance(domain, size, seed), Random(f"{domain} {size} {seed} goals")
    domain_text = (DOMAINS / domain / "domain.pddl").read_text("utf-8")
    files = {
        folder / "domain.pddl": domain_text,
        folder / f"{name}.pddl": task.pddl(domain, name),
        folder / f"{name}.estimators.toml": _estimators(domain_text, rng),
        folder / f"{name}.goals": task.goals(goals, rng),
    }
    for file, text in files.items():
        if file.exists() and file.read_bytes() != text.encode():
            raise OptionError(f"{file} exists and holds something else; remove it, or give another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        write_whole(str(file), text)
    return folder / f"{name}.pddl"


def write_suite(suite: str, folder: Path) -> Path:
    for domain in GENERATORS:
        for size in SUITES[suite]:
            write(domain, size, 0, folder / domain)
    return folder
