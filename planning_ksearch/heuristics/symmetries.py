"""Finding the symmetries of a ground task that permute its objects.

The automorphisms of a small graph of the objects propose permutations, and the core checks each of them against every
operator. The graph only records how objects occur in pairs, so a wrong proposal is possible but harmless.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from planning_ksearch import _core
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.step_patterns import IGNORED
from planning_ksearch.runtime.limits import Budget

# The search for automorphisms can take exponential time. After this much work it returns those that it has found.
_MAX_WORK = 400_000_000
_MAX_SYMMETRIES = 200
_NEARLY_ALL = 0.75
# Where actions have no parameters, the graph says nothing about them and nearly all proposals are wrong.
# Checking stops after this many wrong ones, and each right one allows a few more.
_WRONG_PROPOSALS_ALLOWED = 12

Relations = dict[Hashable, list[tuple[str, ...]]]


def find_symmetries(
    ground: GroundTask, task: _core.planning.Task, goal: int, budget: Budget
) -> list[_core.planning.Symmetry]:
    """Generators of a group that keeps the goal. The initial state need not be kept."""
    proposals = _propose(_relations(ground, task.usable, goal, budget), budget)
    if not proposals:
        return []
    checker = _core.planning.SymmetryChecker(task, goal, ground.step_ids, budget)
    facts = _FactMapper(ground, budget)
    symmetries, wrong = list[_core.planning.Symmetry](), 0
    only_a_reflection = False
    for objects in proposals:
        budget.check()
        image = facts.image(objects)
        if image is None:
            continue
        if (symmetry := checker.check(image, budget)) is not None:
            only_a_reflection = not symmetries and _is_reflection(image)
            symmetries.append(symmetry)
        elif (wrong := wrong + 1) > _WRONG_PROPOSALS_ALLOWED + 4 * len(symmetries):
            break
    # A lone reflection at best halves the states. But it keeps flipping the whole task under the search, which upsets
    # the order in which ties are broken, and that can cost far more.
    return [] if only_a_reflection else symmetries


def _is_reflection(image: list[int]) -> bool:
    """Whether it swaps nearly all facts in pairs, as mirroring a grid does."""
    moved = [fact for fact, target in enumerate(image) if target != fact]
    return len(moved) > _NEARLY_ALL * len(image) and all(image[image[fact]] == fact for fact in moved)


def _relations(ground: GroundTask, usable: Iterable[int], goal: int, budget: Budget) -> Relations:
    """The tuples of objects that a symmetry must keep, by kind."""
    relations: Relations = defaultdict(list)
    wanted = set(ground.goals[goal] or ())
    # The goal may hide behind derived variables.
    bodies = defaultdict(list)
    for axiom in ground.axioms:
        bodies[axiom.head].append(axiom.body)
    pending = list(wanted)
    while pending:
        fresh = {fact for body in bodies[pending.pop()] for fact in body} - wanted
        wanted |= fresh
        pending += fresh
    for facts in budget.watch(_variables(ground)):
        for fact in facts:
            if (atom := ground.atoms[fact]) is not None:
                name, *arguments = atom.split(" ")
                negated = len(facts) == 2 and sum(facts) - fact in wanted
                relations[name, len(arguments), len(facts), fact in wanted, negated].append(tuple(arguments))
    for label in budget.watch(usable):
        operator = ground.operators[label]
        name, objects = ground.actions[operator.action]
        shape = len(operator.precondition), len(operator.effects), len(operator.conditional)
        is_ignored = bool(ground.compared) and ground.compared[label] == IGNORED
        relations[name, len(objects), operator.cost, shape, is_ignored].append(objects)
    return relations


def _variables(ground: GroundTask) -> list[range]:
    return [range(*ends) for ends in itertools.pairwise(itertools.accumulate(ground.domains, initial=0))]


def _propose(relations: Relations, budget: Budget) -> list[dict[str, str]]:
    """Automorphisms of the graph whose vertices and edges are coloured by where objects and pairs of them occur."""
    alone: dict[str, list[Hashable]] = defaultdict(list)
    together: dict[tuple[str, str], list[Hashable]] = defaultdict(list)
    for kind, rows in enumerate(relations.values()):
        columns = list(zip(*rows, strict=True))
        for i, column in enumerate(columns):
            for name, count in Counter(column).items():
                alone[name].append((kind, i, count))
            for j in range(i):
                budget.check()
                for pair, count in Counter(zip(column, columns[j], strict=True)).items():
                    together[pair].append((kind, i, j, count))
    objects = sorted(alone)
    vertex = {name: i for i, name in enumerate(objects)}
    numbers: dict[Hashable, int] = {}

    def colour(occurrences: list[Hashable]) -> int:
        return numbers.setdefault(tuple(occurrences), len(numbers))

    colours = [colour(alone[name]) for name in objects]
    edges = ((vertex[a], vertex[b], colour(occurrences)) for (a, b), occurrences in budget.watch(together.items()))
    return [
        {name: objects[image] for name, image in zip(objects, generator, strict=True) if objects[image] != name}
        for generator in _core.planning.automorphisms(colours, edges, _MAX_SYMMETRIES, _MAX_WORK, budget)
    ]


class _FactMapper:
    """Extends a permutation of objects to the facts. Facts without an atom only ever map to such facts."""

    def __init__(self, ground: GroundTask, budget: Budget) -> None:
        self._budget, self._variables = budget, _variables(ground)
        self._words = [None if atom is None else tuple(atom.split(" ")) for atom in ground.atoms]
        self._facts = {words: fact for fact, words in enumerate(self._words) if words is not None}
        self._variable_of = [facts for facts in self._variables for _ in facts]
        self._atoms_by_object: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        self._identity: dict[int, int] = {}
        for words, fact in budget.watch(self._facts.items()):
            self._assign(self._identity, fact, fact)
            for name in words[1:]:
                self._atoms_by_object[name].append(words)
        self._bodies: dict[int, list[Sequence[int]]] = defaultdict(list)
        for axiom in ground.axioms:
            if self._words[axiom.head] is None:
                self._bodies[axiom.head].append(axiom.body)
        self._heads = {frozenset(map(frozenset, bodies)): head for head, bodies in self._bodies.items()}

    def image(self, objects: dict[str, str]) -> list[int] | None:
        """None if there is no such permutation, or if it moves no fact."""
        image = dict(self._identity)
        for words in (words for name in objects for words in self._atoms_by_object[name]):
            target = self._facts.get((words[0], *(objects.get(name, name) for name in words[1:])))
            if target is None:
                return None
            self._assign(image, self._facts[words], target)
        # An auxiliary variable is known by its rules, once all that they read is mapped.
        pending = list(self._bodies)
        while ready := [head for head in pending if all(f in image for body in self._bodies[head] for f in body)]:
            self._budget.check()
            for head in ready:
                target = self._heads.get(frozenset(frozenset(image[f] for f in body) for body in self._bodies[head]))
                if target is None:
                    return None
                self._assign(image, head, target)
            pending = [head for head in pending if head not in image]
        images = [image.get(fact, fact) for fact in range(len(self._words))]
        return None if images == sorted(images) else images

    def _assign(self, image: dict[int, int], fact: int, target: int) -> None:
        image[fact] = target
        for end in (0, -1):
            source, goal = self._variable_of[fact][end], self._variable_of[target][end]
            if self._words[source] is None and self._words[goal] is None:
                image[source] = goal
