"""Grounding a task from the work done for a relative, which differs from it only in its start or its goal.

The plans must be those of grounding afresh. Which actions are useless depends on both start and goal, so we keep the
actions as they were before any pruning, and prune them again. This saves finding and instantiating them.

If the new start was reached by steps and the goal is the same, the relative's variables and mutexes still hold, and no
further action has become useful. Its ground task then serves too, without the operators that are now pruned.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, compress, count, groupby, pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from planning_ksearch import _core
from planning_ksearch.grounding.conditions import ConditionCompiler, Key
from planning_ksearch.grounding.exploration import remove_unreachable, substitute
from planning_ksearch.grounding.grounder import simplify_and_encode
from planning_ksearch.grounding.propositional import ALWAYS, NEVER, Propositional
from planning_ksearch.grounding.relevance import remove_irrelevant
from planning_ksearch.grounding.task import GroundTask, Operator
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.pddl.formulas import TRUE
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.pddl.quantifiers import Splitter
from planning_ksearch.runtime.bulk import bulk_allocation
from planning_ksearch.runtime.limits import Budget

if TYPE_CHECKING:
    from planning_ksearch.pddl.evaluation import State


@dataclass(frozen=True)
class Instantiation:
    """A copy of a propositional task before any pruning. It never changes, so threads may share it."""

    initial: dict[str, set[tuple[str, ...]]]  # of the lifted task
    actions: bytes
    other_fields: dict[str, Any]

    @classmethod
    def of(cls, lifted: LiftedTask, task: Propositional) -> Instantiation:
        fields = {name: copy.copy(value) for name, value in vars(task).items() if name not in ("budget", "actions")}
        return cls(lifted.initial, _core.grounding.pack(task.actions, task.budget), fields)

    def restore(self, budget: Budget) -> Propositional:
        task = Propositional(budget)
        vars(task).update({name: copy.copy(value) for name, value in self.other_fields.items()})
        _core.grounding.unpack(task.actions, self.actions, budget)
        return task

    def changed_atoms(self, lifted: LiftedTask) -> dict[int, str] | None:
        """The atoms that differ at the task's start, with their predicates.

        It is None if one of them was taken to be constant, because actions or conditions may then be missing.
        """
        changed = {}
        for name, rows in lifted.initial.items():
            for row in () if rows is self.initial[name] else rows ^ self.initial[name]:
                if (atom := self._literal(name, row)) in (ALWAYS, NEVER):
                    return None
                changed[atom] = name
        return changed

    def derivation(self) -> Callable[[State], State]:
        """A function that adds a state's derived atoms. Ground rules give them far sooner than the lifted ones do.

        The state must be reachable in a task for which the instantiation holds.
        """
        atoms, rules, layers = (self.other_fields[name] for name in ("atoms", "rules", "layers"))
        strata = [list(heads) for _, heads in groupby(sorted(rules, key=layers.__getitem__), key=layers.__getitem__)]
        bodies = [[(head, body) for head in heads for body in rules[head]] for heads in strata]

        def derive(state: State) -> State:
            true = {self._literal(atom[0], atom[1:]) for atom in state}
            literals = [atom if atom in true else -atom for atom in self.other_fields["fluents"]]
            for heads, pairs in zip(strata, bodies, strict=True):
                true = set(_core.grounding.Actions().reachable_literals(pairs, literals, [], Budget()))
                literals += [head if head in true else -head for head in heads]
            return state.union((atoms[head][0], *atoms[head][1]) for head in true.intersection(rules) if atoms[head])

        return derive

    def _literal(self, predicate: str, row: tuple[str, ...]) -> int:
        table: dict[Key, int] = self.other_fields["tables"][predicate]
        return table.get(row[0] if len(row) == 1 else row, NEVER)


def ground_again(
    lifted: LiftedTask,
    instantiation: Instantiation,
    earlier: GroundTask | None,
    budget: Budget,
    *,
    goals: Sequence[Goal] | None,
    keep_all_actions: bool,
    keep_all_atoms: bool,
    asked_for: Sequence[ActionPattern],
) -> GroundTask | None:
    """Like `ground`, but it returns None if the instantiation does not hold for this task.

    `earlier` may be a ground task for the same goal and options, from whose start steps lead to this task's start.
    """
    if (changed := instantiation.changed_atoms(lifted)) is None:
        return None
    formulas = [lifted.goal_formula()] if goals is None else [lifted.goal_formula(goal) for goal in goals]
    with bulk_allocation():
        task = instantiation.restore(budget)
        task.initial ^= changed.keys()
        compiler, splitter = ConditionCompiler(lifted, task, task.tables), Splitter(lifted, budget)
        task.goals = [compiler.compile(splitter.formula(formula), set())() for formula in formulas]
        substitute(task, set(_settled_literals(lifted, task, changed)))
        if not keep_all_actions:
            remove_unreachable(task)
            if changed and not _is_pruned_as_afresh(lifted, task):
                return None
            changing = set(task.fluents)
            remove_irrelevant(task, keep_all_atoms, asked_for)
            if earlier and (moved := _with_new_start(earlier, lifted, task, changing - task.fluents)):
                return moved
        return simplify_and_encode(task, lifted, formulas)


def _settled_literals(lifted: LiftedTask, task: Propositional, changed: dict[int, str]) -> Iterator[int]:
    """The changes that no schema can undo. Instantiating afresh would have made those atoms constants."""
    effects = {(effect.literal.predicate, effect.literal.positive) for x in lifted.schemas for effect in x.effects}
    for atom, predicate in changed.items():
        if (predicate, atom not in task.initial) not in effects:
            yield atom if atom in task.initial else -atom


def _is_pruned_as_afresh(lifted: LiftedTask, task: Propositional) -> bool:
    """A fresh instantiation lacks the atoms that are now out of reach, so its compound conditions start simpler.

    Its one pass may then find more than ours did, but never more than further passes would.
    """
    conditions = (part.condition for x in lifted.schemas for part in chain[Any](x.effects, x.increases))
    if not task.layers and all(condition == TRUE for condition in conditions):
        return True
    found = len(task.certain)
    remove_unreachable(task)
    return len(task.certain) == found


def _with_new_start(
    earlier: GroundTask, lifted: LiftedTask, task: Propositional, unread: set[int]
) -> GroundTask | None:
    """None if the task needs an encoding of its own. `unread` are the atoms that change but are not relevant."""
    has_namesakes = len({schema.name for schema in lifted.schemas if not schema.hidden}) < len(lifted.schemas)
    if has_namesakes or task.goals[0] is None or earlier.goals[0] is None:
        return None
    operators = _kept_operators(earlier, task)
    variables = [range(*ends) for ends in pairwise(accumulate(earlier.domains[: len(earlier.initial)], initial=0))]

    # States that differ only in unread atoms must be one state, or `loopless` would let more plans pass.
    names = {" ".join((named[0], *named[1])) for atom in unread if (named := task.atoms[atom])}
    stale = {
        fact for facts in variables if not names.isdisjoint(earlier.atoms[facts.start : facts.stop]) for fact in facts
    }
    if stale and not stale.isdisjoint(_written_facts(operators)):
        return None

    true = {" ".join((name, *row)) for name in lifted.changing_predicates() for row in lifted.initial[name]}
    # Where no atom holds, the variable's first fact stands for "none of these".
    initial = [next((x for x in facts if earlier.atoms[x] in true), facts[0]) for facts in task.watch(variables, 64)]
    return replace(earlier, initial=initial, operators=operators, warnings=())


def _kept_operators(earlier: GroundTask, task: Propositional) -> list[Operator]:
    """Most actions usually stay, so it is quicker to look at those that go."""
    is_pruned = [True] * len(task.labels)
    for label in task.watch(_core.grounding.labels_of(task.actions), 65536):
        is_pruned[label] = False
    pruned = set(compress(task.watch(task.labels, 65536), is_pruned))
    if not pruned:
        return earlier.operators
    gone = set(compress(count(), map(pruned.__contains__, task.watch(earlier.actions, 65536))))
    if not gone:
        return earlier.operators
    return [operator for operator in task.watch(earlier.operators, 65536) if operator.action not in gone]


def _written_facts(operators: list[Operator]) -> Iterator[int]:
    yield from chain.from_iterable(map(attrgetter("effects"), operators))
    yield from (fact for _, fact in chain.from_iterable(map(attrgetter("conditional"), operators)))
