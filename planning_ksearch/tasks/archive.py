"""A problem of goal recognition, as the field's data sets store it."""

from __future__ import annotations

import os
import time
from typing import NamedTuple

from planning_ksearch import pddl
from planning_ksearch.errors import InputError
from planning_ksearch.files.archives import read_members
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.tasks.task import Task

FILES = ("domain.pddl", "template.pddl", "hyps.dat", "obs.dat", "real_hyp.dat")


class Archive(NamedTuple):
    task: Task
    goals: pddl.Source | None = None
    observations: pddl.Source | None = None
    true_goal: pddl.Source | None = None


def read_archive(path: str | os.PathLike[str], budget: Budget) -> Archive:
    """`path` is a tar archive or a folder."""
    start, name = time.perf_counter(), os.fspath(path)
    members = read_members(name, FILES, budget)
    domain, template, *rest = (pddl.Source(*members[file]) if file in members else None for file in FILES)
    if domain is None or template is None:
        missing = FILES[domain is not None]
        raise InputError(f"there is no {missing}; a problem of recognition consists of {', '.join(FILES)}", name)
    return Archive(Task(pddl.read(domain, template, budget), time.perf_counter() - start), *rest)
