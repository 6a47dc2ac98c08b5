"""Experiment files: tasks, configurations with grids, and limits, in TOML."""

from __future__ import annotations

import itertools
import math
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pddl_benchmarks.arguments import memory_limit, time_limit
from pddl_benchmarks.planners.configs import PLACEHOLDER, Config, substitute
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.tasks import generate
from pddl_benchmarks.tasks.discovery import Task, discover, task_at
from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files import toml
from planning_ksearch.files.text import read_text
from planning_ksearch.runtime.limits import Budget

VERSION = 1
BUNDLED = Path(__file__).parents[1] / "experiments"
NUMBER = (int, float)
_MOST_POINTS = 100_000


def _check(table: Mapping[str, Any], kinds: Mapping[str, Any], other: Any = None) -> None:
    for key, value in table.items():
        if key not in kinds and other is None:
            raise OptionError(f"unknown key {key!r}; the keys here are {', '.join(kinds)}")
        if isinstance(value, bool) or not isinstance(value, kinds.get(key, other)):
            raise OptionError(f"{key} cannot be {value!r}")


def _points(grid: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    if math.prod(map(len, grid.values())) > _MOST_POINTS:
        raise OptionError(f"the lists of {', '.join(grid):.200} have more than {_MOST_POINTS:,} combinations")
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))


def _expand(table: Any, folder: Path) -> list[Config]:
    """One configuration for each point of the grid. A key that the command has no {placeholder} for becomes a flag."""
    table = {"command": table} if isinstance(table, str) else table
    if not isinstance(table, dict) or "command" not in table:
        raise OptionError(f"a configuration needs a command: {table!r}")
    _check(table, {"command": str, "name": str, "grid": dict})
    grid, configs = table.get("grid", {}), []
    for key, values in grid.items():
        if not isinstance(values, list) or not values:
            raise OptionError(f"grid.{key} must be a list of values, not {values!r}")
    for point in _points(grid):
        command = substitute(table["command"], {key: shlex.quote(str(value)) for key, value in point.items()})
        for key, value in point.items():
            if key not in PLACEHOLDER.findall(table["command"]) and value is not False:
                command += f" -{key}" if len(key) == 1 else f" --{key.replace('_', '-')}"
                command += "" if value is True else f" {shlex.quote(str(value))}"
        name = table.get("name")
        if name:
            unnamed = [f"{key}={value}" for key, value in point.items() if key not in PLACEHOLDER.findall(name)]
            name = " ".join([substitute(name, point), *unnamed])
        configs.append(Config.parse(command, name, folder))
    return configs


def _variants(entry: Any) -> list[dict[str, Any]]:
    """One task for each combination of the values that are lists."""
    entry = entry if isinstance(entry, dict) else {"problem": entry}
    grid = {key: values for key, values in entry.items() if isinstance(values, list) and values}
    variants = []
    for point in _points(grid):
        variant = entry | point
        # A generated task's file name already has its size and seed.
        named = ("problem", "generate", *(("size", "seed") if "generate" in entry else ()))
        variants.append(variant | {"suffix": "".join(f" {k}={v}" for k, v in point.items() if k not in named)})
    return variants


@dataclass
class Experiment:
    configs: list[Config] = field(default_factory=list)
    entries: list[dict[str, Any]] = field(default_factory=list)  # the task list
    limits: Limits = field(default_factory=Limits)
    folder: Path = Path()

    @classmethod
    def load(cls, name: str) -> Experiment:
        bundled = {file.stem: file for file in sorted(BUNDLED.glob("*.toml"))}
        file = Path(name) if Path(name).is_file() else bundled.get(name)
        if file is None:
            raise OptionError(f"no experiment file {name}; the bundled experiments are {', '.join(bundled)}")
        table = toml.parse(read_text(file), str(file), Budget())
        try:
            return cls._from_table(table, file.parent)
        except OptionError as error:
            raise InputError(str(error), str(file)) from None

    @classmethod
    def _from_table(cls, table: dict[str, Any], folder: Path) -> Experiment:
        if table.get("version", VERSION) != VERSION:
            raise OptionError(f"this release reads experiment files of version {VERSION}, not {table['version']!r}")
        _check(
            table,
            {"version": int, "time_limit": (str, *NUMBER), "memory_limit": (str, int), "tasks": list, "config": list},
        )
        entries = [variant for entry in table.get("tasks", []) for variant in _variants(entry)]
        for entry in entries:
            texts = dict.fromkeys(("problem", "generate", "name", "domain", "goals", "estimators"), str)
            _check(entry, {**texts, "size": int, "seed": int}, other=(str, *NUMBER))
            if ("problem" in entry) == ("generate" in entry) or ("generate" in entry and "size" not in entry):
                raise OptionError(f"a task needs either `problem`, or `generate` and `size`: {entry!r}")
        limits = Limits(
            time_limit(table.get("time_limit", Limits.seconds)), memory_limit(table.get("memory_limit", Limits.memory))
        )
        return cls([c for config in table.get("config", []) for c in _expand(config, folder)], entries, limits, folder)

    def tasks(self, folders: list[Path], generated: Path) -> list[Task]:
        """The listed tasks, looked up in `folders`, or all that is in them. Generated tasks go into `generated`."""
        if missing := [folder for folder in folders if not folder.exists()]:
            raise OptionError(f"no such folder: {missing[0]}")
        if not self.entries:
            return [task for folder in folders for task in discover(folder)]
        return [task for entry in self.entries for task in self._listed(dict(entry), folders, generated)]

    def _listed(self, entry: dict[str, Any], folders: list[Path], generated: Path) -> list[Task]:
        def find(name: str) -> Path:
            for folder in (*folders, self.folder):
                if (folder / name).exists():
                    return (folder / name).absolute()
            where = f"is not in {', '.join(map(str, folders))}" if folders else "needs the folder that holds it, as DIR"
            raise OptionError(f"the experiment's {name} {where}")

        if "generate" in entry:
            domain = entry.pop("generate")
            path = generate.write(domain, entry.pop("size"), entry.pop("seed", 0), generated / domain)
        else:
            path = find(entry.pop("problem"))
        name, domain_file = entry.pop("name", None), find(entry.pop("domain")) if "domain" in entry else None
        entry |= {key: find(entry[key]) for key in ("goals", "estimators") if Path(entry.get(key, "")).suffix}
        tasks = discover(path) if path.is_dir() else [task_at(path, domain=domain_file)]
        suffix = entry.pop("suffix")
        return [
            replace(task, problem=(name or task.problem) + suffix, variables={**task.variables, **entry})
            for task in tasks
        ]
