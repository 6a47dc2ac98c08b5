"""The states that steps lead through. They are replayed on the lifted task, so a step need not have been grounded."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.grounding.reuse import Instantiation
from planning_ksearch.model.plan import State
from planning_ksearch.pddl import evaluation
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.plans import Step, words
from planning_ksearch.pddl.validation import Validator
from planning_ksearch.tasks.written_plans import written_plans


class _Atoms(State):
    """An atom may also be asked for in parentheses, as `Task.changed` takes it."""

    __slots__ = ()

    def __contains__(self, atom: object) -> bool:
        return super().__contains__(atom.removeprefix("(").removesuffix(")") if isinstance(atom, str) else atom)


class _Replay(Validator):
    def __init__(self, lifted: LiftedTask, instantiation: Instantiation | None) -> None:
        super().__init__(lifted)
        self._derive_by_ground_rules = None
        if lifted.rules and instantiation is not None and instantiation.changed_atoms(lifted) is not None:
            self._derive_by_ground_rules = instantiation.derivation()

    def derive(self, state: evaluation.State) -> evaluation.State:
        return (self._derive_by_ground_rules or super().derive)(state)

    def with_derived(self, state: evaluation.State) -> evaluation.State:
        return self._with_derived(state)


def after(lifted: LiftedTask, plan: object, instantiation: Instantiation | None) -> LiftedTask:
    steps = _steps(lifted, plan)
    replay, number = _Replay(lifted, instantiation), 0
    for done, runs in enumerate(replay.runs(steps)):
        if len(runs) == 1:
            number, [end] = done + 1, runs
    if number <= len(steps):
        raise InputError(
            f"step {number} ({' '.join(steps[number - 1])}) has several outcomes, because actions share its name or "
            "have :vars, so the steps do not end in one state"
        )
    initial: dict[str, set[tuple[str, ...]]] = {atom[0]: set() for atom in replay.initial ^ end}
    for atom in end:
        if atom[0] in initial:
            initial[atom[0]].add(atom[1:])
    return lifted.starting_from(initial)


def states(lifted: LiftedTask, plan: object, instantiation: Instantiation | None) -> list[State]:
    """If steps have several outcomes, it follows a cheapest way, and one that reaches the goal if there is any."""
    replay = _Replay(lifted, instantiation)
    path = [replay.initial]
    for application in replay.cheapest_run(_steps(lifted, plan), lifted.goal_formula()):
        path.append((path[-1] - application.deletes) | application.adds)
    static = _texts((name, *row) for name, rows in replay.static.items() for row in rows)
    return [_Atoms(_texts(replay.with_derived(state)), static) for state in path]


def _steps(lifted: LiftedTask, plan: object) -> list[Step]:
    # Words without parentheses are one step, unless they look more like the name of a file.
    if isinstance(plan, str) and re.fullmatch(r"[^(\n/\\.]+", plan) and not os.path.exists(plan):
        step = words(plan)
        if len(step) > 1 or any(schema.name == plan for schema in lifted.schemas):
            return [step]
    first, *others = written_plans(plan)
    if others:
        raise OptionError(f"expected the steps of one plan, but there are {1 + len(others)} plans")
    return first.steps


def _texts(atoms: Iterable[evaluation.Atom]) -> frozenset[str]:
    """Without the predicates that stand for numbers, which the user never declared. Only those have a space."""
    return frozenset(" ".join(atom) for atom in atoms if " " not in atom[0])
