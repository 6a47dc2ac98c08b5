"""Mutex groups by invariant synthesis (Helmert 2009, section 5).

Candidates are lifted and refined as in the paper. We depart from it by checking them against the ground actions:
that needs no reasoning about equal parameters, ignores unreachable actions, and allows several counted arguments.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, islice, product

from planning_ksearch import _core
from planning_ksearch.grounding.circulations import find_circulations
from planning_ksearch.grounding.conditions import Key, key_getter
from planning_ksearch.grounding.propositional import Propositional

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
# The number of the one group of an invariant that has no parameters.
_ONLY_GROUP = 1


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
        self.balance = _core.grounding.BalanceCheck(
            task.actions, list(self.atoms.values()), list(task.initial), task.budget
        )
        self.effort = 0
        self.found: list[Candidate] = []
        self.seen: set[Candidate] = set()
        self.covered: set[str] = set()
        # The wide candidates wait here. This is None once it is their turn.
        self.postponed: list[Candidate] | None = []
        # The core knows predicates, parts and groups by their numbers. A group's key is its values of the parameters.
        self._predicate_numbers = {name: number for number, name in enumerate(self.atoms)}
        self._part_numbers: dict[Part, int] = {}
        self._group_numbers: dict[Key, int] = {(): _ONLY_GROUP}
        self._group_keys: list[Key] = [None, ()]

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
        invariants = [groups for candidate in sorted(self.found) if (groups := self._groups(candidate))]
        if ungrouped := self.task.fluents.difference(*chain.from_iterable(invariants)):
            invariants += find_circulations(self.task, self.balance, list(self.atoms.values()), ungrouped)
        return invariants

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
                self.effort -= self.balance.take_effort()

    def _part_number(self, part: Part) -> int:
        if part not in self._part_numbers:
            name, positions = part
            key_of = key_getter(positions)
            keys = [key_of(self.arguments[atom]) for atom in self.task.watch(self.atoms[name], 4096)]
            for key in self.task.watch(list(dict.fromkeys(keys)), 4096):
                if key not in self._group_numbers:
                    self._group_numbers[key] = len(self._group_keys)
                    self._group_keys.append(key)
            groups = list(map(self._group_numbers.__getitem__, keys))
            self._part_numbers[part] = self.balance.define_part(self._predicate_numbers[name], groups)
        return self._part_numbers[part]

    def _groups(self, candidate: Candidate) -> list[Group]:
        groups: dict[Key, list[int]] = {}
        for name, positions in candidate:
            key = key_getter(positions)
            for atom in self.task.watch(self.atoms[name], 4096):
                groups.setdefault(key(self.arguments[atom]), []).append(atom)
        initial = self.task.initial
        return sorted(tuple(g) for g in groups.values() if len(g) > 1 and len(initial.intersection(g)) < 2)

    def _check(self, candidate: Candidate) -> list[Candidate]:
        """Record the candidate if it is an invariant, or else return the larger candidates that might be one.

        A group with two atoms in the initial state is ignored. Every other group must never have two true atoms.
        """
        self.task.budget.check()
        parts, names = list(candidate), {name for name, _ in candidate}
        if not self.balance.start(list(map(self._part_number, parts))):
            return []
        while threat := self.balance.next_threat(self.task.budget):
            group, consumed = threat
            options = self._balancing_parts(self._group_keys[group], consumed, names)
            if self.postponed is not None:
                wide = [option for option in options if self._counted_arguments(option) > 1]
                self.postponed += [_canonical([*parts, option]) for option in wide]
                options = [option for option in options if option not in wide]
            if len(options) != 1 or len(parts) < _SHORT_CANDIDATE:
                return [_canonical([*parts, option]) for option in options]
            # There is just one way to go on, so the check continues with the larger candidate.
            parts.append(options[0])
            names.add(options[0][0])
            self.balance.extend(self._part_number(options[0]))
            if self.balance.is_ignored(_ONLY_GROUP):
                return []
        self.found.append(_canonical(parts))
        self.covered |= names
        return []

    def _counted_arguments(self, part: Part) -> int:
        return len(self.arguments[self.atoms[part[0]][0]]) - len(part[1])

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
