"""Mutex groups by invariant synthesis (Helmert 2009, section 5).

Candidates are lifted and refined as in the paper. We depart from it by checking them against the ground actions:
that needs no reasoning about equal parameters, ignores unreachable actions, and allows several counted arguments.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, combinations, islice, product
from typing import NamedTuple

from planning_ksearch.grounding.conditions import Key, key_getter
from planning_ksearch.grounding.propositional import Action, Conjunction, Propositional

# A predicate, and the argument position of each of the invariant's parameters. The other arguments are counted.
Part = tuple[str, tuple[int, ...]]
Candidate = tuple[Part, ...]
Group = tuple[int, ...]  # atoms of which at most one holds

# Effort is counted and not timed, so that every run finds the same groups. The paper's candidates have at most one
# counted argument in each predicate. They come first and get most of the effort. We call the other candidates wide.
_BASE_EFFORT, _EFFORT_PER_PREDICATE, _EFFORT_PER_ACTION = 20_000, 200, 30
_CANDIDATES_PER_SEED = 300
# Every candidate with fewer parts than this is remembered, because many seeds lead to it.
_SHORT_CANDIDATE = 6
_EFFORT_DIVISOR_FOR_WIDE_CANDIDATES = 6


class _Change(NamedTuple):
    """Actions that add the same atoms, and that require and delete the same atoms."""

    adds: tuple[int, ...]
    consumed: tuple[int, ...]
    actions: list[Action]


def find_invariants(task: Propositional) -> list[list[Group]]:
    """Return the mutex groups of each invariant that is found."""
    return _Synthesis(task).run()


class _Synthesis:
    def __init__(self, task: Propositional) -> None:
        self.task = task
        self.predicate: dict[int, str] = {}
        self.arguments: dict[int, tuple[str, ...]] = {}
        self.atoms: dict[str, list[int]] = {}
        for atom in task.watch(sorted(task.fluents), 4096):
            self.predicate[atom], self.arguments[atom] = task.atoms[atom] or ("", ())
            self.atoms.setdefault(self.predicate[atom], []).append(atom)
        changes: dict[tuple[tuple[int, ...], tuple[int, ...]], list[Action]] = {}
        self.conditions: dict[Action, dict[int, list[Conjunction]]] = {}  # of each conditional literal
        for action in task.watch(task.actions, 64):
            effects, precondition = action.effects, action.precondition
            adds = [literal for literal in effects if literal > 0]
            if action.conditional:
                conditions = self.conditions[action] = {}
                for condition, literal in action.conditional:
                    conditions.setdefault(literal, []).append(condition)
                adds += [literal for literal in conditions if literal > 0]
            consumed = [-literal for literal in effects if literal < 0 and -literal in precondition]
            changes.setdefault((tuple(adds), tuple(consumed)), []).append(action)
        self.adders: dict[str, list[_Change]] = {name: [] for name in self.atoms}
        for key, actions in task.watch(list(changes.items())):
            change = _Change(*key, actions)
            for name in set(map(self.predicate.__getitem__, change.adds)):
                self.adders[name].append(change)
        for adders in self.adders.values():
            # Most candidates fail on all actions of some schema, so a sample at the front finds the failure sooner.
            adders[:0] = adders[100::101]
        self.effort = 0
        self.found: list[Candidate] = []
        self.seen: set[Candidate] = set()
        self.covered: set[str] = set()
        # The wide candidates wait here. This is None once it is their turn.
        self.postponed: list[Candidate] | None = []
        self._group_keys_by_part: dict[Part, tuple[dict[int, Key], list[Key]]] = {}

    def run(self) -> list[list[Group]]:
        size = len(self.task.actions) + len(self.task.fluents)
        effort = _BASE_EFFORT + _EFFORT_PER_PREDICATE * len(self.atoms) + _EFFORT_PER_ACTION * size
        self.effort = effort
        for seed in self._seeds(1, 0):
            self._refine(seed, _CANDIDATES_PER_SEED)
        wide, self.postponed = self.postponed or [], None
        self.effort = effort // _EFFORT_DIVISOR_FOR_WIDE_CANDIDATES
        for seed in chain(self._seeds(2, 3, 4), wide):
            self._refine(seed, _CANDIDATES_PER_SEED // 10)
        return [groups for candidate in sorted(self.found) if (groups := self._groups(candidate))]

    def _seeds(self, *counted: int) -> Iterator[Candidate]:
        for count, (name, atoms) in product(counted, self.atoms.items()):
            arity = len(self.arguments[atoms[0]])
            # In a task whose predicates have no arguments, every atom of a group would lead to that group again.
            if count <= arity and (arity or name not in self.covered):
                for positions in islice(combinations(range(arity), arity - count), 20):
                    yield ((name, positions),)

    def _refine(self, seed: Candidate, tries: int) -> None:
        stack = [seed]
        while stack and tries and self.effort > 0:
            candidate = stack.pop()
            if candidate not in self.seen:
                self.seen.add(candidate)
                tries -= 1
                stack += reversed(self._check(candidate))

    def _group_keys(self, part: Part) -> tuple[dict[int, Key], list[Key]]:
        """The key of the group of each of the part's atoms, and the keys of those atoms that hold initially."""
        if part not in self._group_keys_by_part:
            key = key_getter(part[1])
            keys = {atom: key(self.arguments[atom]) for atom in self.task.watch(self.atoms[part[0]], 4096)}
            self._group_keys_by_part[part] = keys, [keys[atom] for atom in keys if atom in self.task.initial]
        return self._group_keys_by_part[part]

    def _groups(self, candidate: Candidate) -> list[Group]:
        groups: dict[Key, list[int]] = {}
        for part in candidate:
            for atom, key in self.task.watch(list(self._group_keys(part)[0].items()), 4096):
                groups.setdefault(key, []).append(atom)
        initial = self.task.initial
        return sorted(tuple(g) for g in groups.values() if len(g) > 1 and len(initial.intersection(g)) < 2)

    def _check(self, candidate: Candidate) -> list[Candidate]:
        """Record the candidate if it is an invariant, or else return the larger candidates that might be one.

        A group with two atoms in the initial state is ignored. Every other group must never have two true atoms.
        """
        group: dict[int, Key] = {}
        at_start: Counter[Key] = Counter()
        parts: list[Part] = []
        names: set[str] = set()

        def extend(part: Part) -> None:
            keys, initial = self._group_keys(part)
            group.update(keys)
            if initial:
                at_start.update(initial)
            parts.append(part)
            names.add(part[0])
            self.effort -= 1 + len(keys) // 32

        for part in candidate:
            extend(part)
        if all(at_start.get(key, 0) > 1 for key in group.values()):
            return []
        # `parts` grows where there is just one way to go on. An action that has passed can then fail only by adding
        # an atom of the new part, and so it is checked again with that part.
        for name, _ in parts:
            for adds, consumed, actions in self.task.watch(self.adders[name]):
                self.effort -= 1
                keys = [group[atom] for atom in adds if atom in group]
                if len(keys) == 1 and keys[0] in map(group.get, consumed):
                    continue
                if len(keys) == len(set(keys).intersection(map(group.get, consumed))):
                    continue
                for action in self.task.watch(actions) if len(actions) > 16 else actions:
                    while threat := self._threat(action, adds, group, at_start):
                        options = self._balancing_parts(*threat, names)
                        if self.postponed is not None:
                            wide = [option for option in options if self._counted_arguments(option) > 1]
                            self.postponed += [_canonical([*parts, option]) for option in wide]
                            options = [option for option in options if option not in wide]
                        if len(options) != 1 or len(parts) < _SHORT_CANDIDATE:
                            return [_canonical([*parts, option]) for option in options]
                        extend(options[0])
                        if at_start.get((), 0) > 1:
                            return []
        self.found.append(_canonical(parts))
        self.covered |= names
        return []

    def _counted_arguments(self, part: Part) -> int:
        return len(self.arguments[self.atoms[part[0]][0]]) - len(part[1])

    def _threat(
        self, action: Action, adds: tuple[int, ...], group: dict[int, Key], at_start: Counter[Key]
    ) -> tuple[Key, list[int]] | None:
        """A group in which the action may make a second atom true, and the atoms that it consumes in doing so."""
        effects, conditions = action.effects, self.conditions.get(action, {})
        earlier: dict[Key, list[tuple[Conjunction, int]]] = {}
        self.effort -= 2 + len(adds) // 16
        for atom in adds:
            if atom not in group or at_start.get(key := group[atom], 0) > 1:
                continue
            for condition in conditions.get(atom, [()]):
                known = {*action.precondition, *condition}
                held = [other for other in known if other in group and group[other] == key]
                if len(held) > 1:  # By induction, no reachable state has two atoms of one group.
                    continue
                consumed = [
                    other
                    for other in known
                    if other > 0 and (-other in effects or any(map(known.issuperset, conditions.get(-other, ()))))
                ]
                rivals = earlier.setdefault(key, [])
                self.effort -= 4 + len(rivals) // 2
                if len(rivals) > 16:
                    self.task.budget.check()
                if not held or (held[0] != atom and held[0] not in consumed):
                    return key, consumed
                for when, rival in rivals:
                    if rival != atom and not any(-x in known or (x != held[0] and group.get(x) == key) for x in when):
                        return key, consumed
                rivals.append((condition, atom))
        return None

    def _balancing_parts(self, key: Key, consumed: list[int], names: set[str]) -> list[Part]:
        """The parts that put a consumed atom into the threatened group."""
        objects = (key,) if isinstance(key, str) else key
        options: set[Part] = set()
        for atom in consumed:
            arguments = self.arguments[atom]
            if self.predicate[atom] not in names:
                places = [[i for i, name in enumerate(arguments) if name == o] for o in objects]
                for positions in islice(product(*places), 64):
                    if len(set(positions)) == len(positions):
                        options.add((self.predicate[atom], positions))
        self.effort -= 2 + (len(options) * len(names) // 2 if len(options) > 1 else 0)
        return sorted(options)


def _canonical(parts: list[Part]) -> Candidate:
    """The same invariant, with its parameters in the order of its first predicate."""
    parts = sorted(parts)
    order = sorted(range(len(parts[0][1])), key=parts[0][1].__getitem__)
    return tuple((name, tuple([positions[i] for i in order])) for name, positions in parts)
