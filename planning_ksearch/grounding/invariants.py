"""Mutex groups by invariant synthesis (Helmert 2009, section 5).

Candidates are lifted and refined as in the paper. We depart from it by checking them against the ground actions:
that needs no reasoning about equal parameters, ignores unreachable actions, and allows several counted arguments.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice, product

from planning_ksearch.grounding.conditions import Key, key_getter
from planning_ksearch.grounding.propositional import Action, Conjunction, Propositional

# A predicate, and the argument position of each of the invariant's parameters. The other arguments are counted.
Part = tuple[str, tuple[int, ...]]
Candidate = tuple[Part, ...]
Group = tuple[int, ...]  # atoms of which at most one holds

# Effort is counted, not timed, so that every run finds the same groups.
_CANDIDATES_A_SEED = 300
_EFFORT_AN_ACTION = 30
_BASE_EFFORT = 150_000


def find_invariants(task: Propositional) -> list[list[Group]]:
    """The groups of each invariant."""
    return _Synthesis(task).run()


class _Synthesis:
    def __init__(self, task: Propositional) -> None:
        self.task = task
        self.predicate: dict[int, str] = {}
        self.arguments: dict[int, tuple[str, ...]] = {}
        self.atoms: dict[str, list[int]] = {}
        for atom in task.paced(sorted(task.fluents), 4096):
            self.predicate[atom], self.arguments[atom] = task.atoms[atom] or ("", ())
            self.atoms.setdefault(self.predicate[atom], []).append(atom)
        # For each predicate, the actions that add it, with their adds and the atoms that they require and delete.
        self.adders: dict[str, list[tuple[list[int], list[int], Action]]] = {name: [] for name in self.atoms}
        for action in task.paced(task.actions):
            effects = action.effects
            adds = [literal for literal in effects if literal > 0]
            if action.conditional:
                adds += [literal for _, literal in action.conditional if literal > 0]
            entry = adds, [atom for atom in action.precondition if atom > 0 and -atom in effects], action
            for name in set(map(self.predicate.__getitem__, adds)):
                self.adders[name].append(entry)
        self.effort = _BASE_EFFORT + _EFFORT_AN_ACTION * (len(task.actions) + len(task.fluents))
        self._parts: dict[Part, tuple[dict[int, Key], list[Key]]] = {}

    def run(self) -> list[list[Group]]:
        found: list[Candidate] = []
        seen: set[Candidate] = set()
        covered: set[str] = set()
        for seed in self._seeds():
            # In a task that is written ground, every atom of a group would lead to that group again.
            if not self.arguments[self.atoms[seed[0]][0]] and seed[0] in covered:
                continue
            stack: list[Candidate] = [(seed,)]
            for _ in range(_CANDIDATES_A_SEED):
                if not stack or self.effort < 0:
                    break
                candidate = stack.pop()
                if candidate in seen:
                    continue
                seen.add(candidate)
                refinements = self._check(candidate)
                if refinements is None:
                    found.append(candidate)
                    covered.update(name for name, _ in candidate)
                else:
                    stack += reversed(refinements)
        return [groups for candidate in sorted(found) if (groups := self._groups(candidate))]

    def _seeds(self) -> Iterator[Part]:
        for counted in (1, 0, 2, 3):
            for name, atoms in self.atoms.items():
                arity = len(self.arguments[atoms[0]])
                if counted <= arity:
                    for positions in islice(combinations(range(arity), arity - counted), 20):
                        yield name, positions

    def _part(self, part: Part) -> tuple[dict[int, Key], list[Key]]:
        """The group of each of the part's atoms, and of those that hold at the start."""
        if part not in self._parts:
            key = key_getter(part[1])
            keys = {atom: key(self.arguments[atom]) for atom in self.task.paced(self.atoms[part[0]], 4096)}
            self._parts[part] = keys, [keys[atom] for atom in keys if atom in self.task.initial]
        return self._parts[part]

    def _groups(self, candidate: Candidate) -> list[Group]:
        groups: dict[Key, list[int]] = {}
        for part in candidate:
            for atom, key in self.task.paced(list(self._part(part)[0].items()), 4096):
                groups.setdefault(key, []).append(atom)
        initial = self.task.initial
        return sorted(tuple(g) for g in groups.values() if len(g) > 1 and len(initial.intersection(g)) < 2)

    def _check(self, candidate: Candidate) -> list[Candidate] | None:
        """None for an invariant, and otherwise the candidates that might mend it.

        Groups with two atoms at the start are given up, and the others must all hold.
        """
        group: dict[int, Key] = {}
        at_start: Counter[Key] = Counter()
        parts: list[Part] = []
        names: set[str] = set()

        def extend(part: Part) -> None:
            keys, initial = self._part(part)
            group.update(keys)
            at_start.update(initial)
            parts.append(part)
            names.add(part[0])
            self.effort -= 2 + len(keys) // 16

        for part in candidate:
            extend(part)
        if all(at_start.get(key, 0) > 1 for key in group.values()):
            return []
        group_of = group.get
        for name, _ in parts:  # grows whenever there is just one way to go on
            for adds, consumed, action in self.task.paced(self.adders[name]):
                self.effort -= 1
                keys = [group[atom] for atom in adds if atom in group]
                if len(keys) == 1 and keys[0] in map(group_of, consumed):
                    continue
                while threat := self._threat(action, group, at_start):
                    options = self._mending_parts(*threat, names)
                    if len(options) != 1 or (not parts[0][1] and at_start[()] > 1):
                        return [_canonical([*parts, option]) for option in options]
                    extend(options[0])
        # An action that passed earlier may add a later part's atom too, but then it was checked again with that part.
        return None if len(parts) == len(candidate) else [_canonical(parts)]

    def _threat(self, action: Action, group: dict[int, Key], at_start: Counter[Key]) -> tuple[Key, list[int]] | None:
        """A group in which the action may make a second atom true, and the atoms that it consumes in doing so."""
        effects, precondition = action.effects, action.precondition
        adds: dict[Key, list[tuple[Conjunction, int]]] = {}
        for atom in effects:
            if atom in group:
                adds.setdefault(group[atom], []).append(((), atom))
        deletes: dict[int, list[Conjunction]] = {}
        for condition, literal in action.conditional:
            if literal in group:
                adds.setdefault(group[literal], []).append((condition, literal))
            elif literal < 0:
                deletes.setdefault(-literal, []).append(condition)
        self.effort -= 1 + len(action.conditional) // 4
        for key, added in adds.items():
            if at_start.get(key, 0) > 1:
                continue
            for index, (condition, atom) in enumerate(added):
                known = {*precondition, *condition}
                held = [other for other in known if other in group and group[other] == key]
                if len(held) > 1:  # by induction, this never happens
                    continue
                consumed = [
                    a for a in known if a > 0 and (-a in effects or any(map(known.issuperset, deletes.get(a, ()))))
                ]
                if not held or (held[0] != atom and held[0] not in consumed):
                    return key, consumed
                self.effort -= index // 4
                if index > 16:
                    self.task.budget.check()
                for rival_condition, rival in added[:index]:
                    if rival != atom and not any(
                        -literal in known or (literal != held[0] and literal in group and group[literal] == key)
                        for literal in rival_condition
                    ):
                        return key, consumed
        return None

    def _mending_parts(self, key: Key, consumed: list[int], names: set[str]) -> list[Part]:
        """The parts that put a consumed atom into the threatened group."""
        objects = (key,) if isinstance(key, str) else key
        options: set[Part] = set()
        for atom in consumed:
            if self.predicate[atom] not in names:
                places = [[i for i, name in enumerate(self.arguments[atom]) if name == o] for o in objects]
                for positions in islice(product(*places), 64):
                    if len(set(positions)) == len(positions):
                        options.add((self.predicate[atom], positions))
        return sorted(options)


def _canonical(parts: list[Part]) -> Candidate:
    """The same invariant, with its parameters in the order of its first predicate."""
    parts = sorted(parts)
    order = sorted(range(len(parts[0][1])), key=parts[0][1].__getitem__)
    return tuple((name, tuple([positions[i] for i in order])) for name, positions in parts)
