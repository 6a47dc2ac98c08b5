"""The states that steps lead through. They are replayed on the lifted task, so a step need not have been grounded."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.grounding.reuse import Instantiation
from planning_ksearch.model.plan import State
from planning_ksearch.pddl import evaluation
from planning_ksearch.pddl.formulas import Number
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.plans import Step, words
from planning_ksearch.pddl.validation import Validator
from planning_ksearch.tasks.written_plans import written_plans


class _Arrival(NamedTuple):
    cost: Number
    previous: evaluation.State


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

    def layers(self, steps: Sequence[Step]) -> list[dict[evaluation.State, _Arrival]]:
        """The states that are possible at the start and after each step, each with the cheapest way to arrive there."""
        layers = [{self.initial: _Arrival(0, self.initial)}]
        for number, step in enumerate(steps, 1):
            layer, cause = dict[evaluation.State, _Arrival](), ""
            for state, (paid, _) in layers[-1].items():
                if not isinstance(applications := self._applications(state, step), list):
                    cause = applications.cause
                    continue
                for each in applications:
                    successor = (state - each.deletes) | each.adds
                    if successor not in layer or paid + each.cost < layer[successor].cost:
                        layer[successor] = _Arrival(paid + each.cost, state)
            if not layer:
                raise InputError(f"step {number} ({' '.join(step)}): {cause}")
            layers.append(layer)
        return layers

    def with_derived(self, state: evaluation.State) -> evaluation.State:
        return self._with_derived(state)


def after(lifted: LiftedTask, plan: object, instantiation: Instantiation | None) -> LiftedTask:
    steps = _steps(lifted, plan)
    layers = _Replay(lifted, instantiation).layers(steps)
    if len(layers[-1]) > 1:
        number = max(index for index, states in enumerate(layers) if len(states) == 1) + 1
        raise InputError(
            f"step {number} ({' '.join(steps[number - 1])}) has several outcomes, because actions share its name or "
            "have :vars, so the steps do not end in one state"
        )
    [start], [end] = layers[0], layers[-1]
    initial: dict[str, set[tuple[str, ...]]] = {atom[0]: set() for atom in start ^ end}
    for atom in end:
        if atom[0] in initial:
            initial[atom[0]].add(atom[1:])
    return lifted.starting_from(initial)


def states(lifted: LiftedTask, plan: object, instantiation: Instantiation | None) -> list[State]:
    """If steps have several outcomes, it follows a cheapest way, and one that reaches the goal if there is any."""
    replay = _Replay(lifted, instantiation)
    layers = replay.layers(_steps(lifted, plan))

    def rank(state: evaluation.State) -> tuple[bool, Number]:
        return not replay.holds(lifted.goal_formula(), replay.with_derived(state), {}), layers[-1][state].cost

    path = [min(layers[-1], key=rank)] if len(layers[-1]) > 1 else list(layers[-1])
    for layer in layers[:0:-1]:
        path.append(layer[path[-1]].previous)
    static = _texts((name, *row) for name, rows in replay.static.items() for row in rows)
    return [_Atoms(_texts(replay.with_derived(state)), static) for state in reversed(path)]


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
