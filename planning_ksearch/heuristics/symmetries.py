"""Finding the symmetries of a ground task that permute its objects.

nauty (the canonaut port) proposes permutations from a small graph of the objects, and the core checks each against
every operator. The graph only records how objects occur in pairs, so a wrong proposal is possible but harmless.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from planning_ksearch import _core
from planning_ksearch.errors import warn
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.limits import Budget

# canonaut works on dense graphs and cannot be interrupted. This keeps it to about a tenth of a second.
_MAX_VERTICES = 900
_MAX_SYMMETRIES = 200
# Where actions have no parameters, the graph says nothing about them and nearly all proposals are wrong.
_PATIENCE = 12

Relations = dict[Hashable, list[tuple[str, ...]]]
Pair = tuple[str, str]
Key = TypeVar("Key")


def find_symmetries(
    ground: GroundTask, task: _core.planning.Task, goal: int, budget: Budget
) -> list[_core.planning.Symmetry]:
    """Generators of a group that keeps the goal. The initial state need not be kept."""
    proposals = list(itertools.islice(_propose(_relations(ground, task.usable, goal), budget), _MAX_SYMMETRIES))
    if not proposals:
        return []
    checker = _core.planning.SymmetryChecker(task, goal, budget)
    facts = _FactMapper(ground)
    symmetries, wrong = list[_core.planning.Symmetry](), 0
    for objects in proposals:
        budget.check()
        image = facts.image(objects)
        if image is None:
            continue
        if (symmetry := checker.check(image, budget)) is not None:
            symmetries.append(symmetry)
        elif (wrong := wrong + 1) > _PATIENCE + 4 * len(symmetries):
            break
    return symmetries


def _relations(ground: GroundTask, usable: Iterable[int], goal: int) -> Relations:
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
    for facts in _variables(ground):
        for fact in facts:
            if (atom := ground.atoms[fact]) is not None:
                name, *arguments = atom.split(" ")
                negated = len(facts) == 2 and sum(facts) - fact in wanted
                relations[name, len(arguments), len(facts), fact in wanted, negated].append(tuple(arguments))
    for label in usable:
        operator = ground.operators[label]
        name, objects = ground.actions[operator.action]
        shape = len(operator.precondition), len(operator.effects), len(operator.conditional)
        relations[name, len(objects), operator.cost, shape].append(objects)
    return relations


def _variables(ground: GroundTask) -> list[range]:
    return [range(*ends) for ends in itertools.pairwise(itertools.accumulate(ground.domains, initial=0))]


def _propose(relations: Relations, budget: Budget) -> Iterator[dict[str, str]]:
    colours, pairs = _colour(relations, budget)
    sizes = Counter(colours.values())
    # Objects with a colour of their own stay put, and the colours already tell how others relate to them.
    objects = [name for name, colour in colours.items() if sizes[colour] > 1][:_MAX_VERTICES]
    if not objects:
        return
    vertex = {name: i for i, name in enumerate(objects)}
    classes: dict[tuple[int, int, int], list[Pair]] = defaultdict(list)
    for (a, b), colour in pairs.items():
        if a in vertex and b in vertex and (colours[a], colour) <= (colours[b], pairs[b, a]):
            classes[colours[a], colours[b], colour].append((a, b))
    # Where all pairs of two colours are related, the commonest relation goes without saying.
    for (first, second), keys in itertools.groupby(sorted(classes), key=lambda key: key[:2]):
        related = list(keys)
        if sum(len(classes[key]) for key in related) == sizes[first] * (sizes[second] - (first == second)):
            del classes[max(related, key=lambda key: len(classes[key]))]

    vertex_colours, edges = [colours[name] for name in objects], []
    for colour, members in enumerate(sorted(classes.values(), key=len), start=len(colours)):
        if len(vertex_colours) + len(members) > _MAX_VERTICES:
            break
        for a, b in members:
            edges += [(vertex[a], len(vertex_colours)), (len(vertex_colours), vertex[b])]
            vertex_colours.append(colour)

    for generator in _automorphisms(vertex_colours, edges):
        yield {name: objects[generator[i]] for i, name in enumerate(objects) if generator[i] != i}


def _automorphisms(colours: list[int], edges: list[tuple[int, int]]) -> list[list[int]]:
    """Symmetries only save time, so the search goes on without them if canonaut lets us down."""
    try:
        import canonaut

        found = canonaut.raw.canonize(len(colours), edges, directed=True, generators=True, colors=colours)
        generators = [list(generator) for generator in found.generators]
        return [image for image in generators if [colours[vertex] for vertex in image] == colours]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in its Rust code is no Exception
        warn(f"searching without symmetries, which may be slower: canonaut failed with {error!r}")
        return []


def _colour(relations: Relations, budget: Budget) -> tuple[dict[str, int], dict[Pair, int]]:
    """A colour for each object and each related pair, by colour refinement. Symmetries keep both."""
    alone: dict[str, list[Hashable]] = defaultdict(list)
    together: dict[Pair, list[tuple[int, int, int, int]]] = defaultdict(list)
    for kind, rows in enumerate(relations.values()):
        columns = list(zip(*rows, strict=True))
        for i, column in enumerate(columns):
            for name, count in Counter(column).items():
                alone[name].append((kind, i, count))
            for j in range(i):
                budget.check()
                for (a, b), count in Counter(zip(column, columns[j], strict=True)).items():
                    together[a, b].append((kind, i, j, count))
                    together[b, a].append((kind, j, i, count))
    pairs = _number({pair: tuple(sorted(uses)) for pair, uses in together.items()})
    colours = _number({name: tuple(uses) for name, uses in sorted(alone.items())})
    while True:
        budget.check()
        around: dict[str, list[tuple[int, int, bool]]] = {name: [] for name in colours}
        for (a, b), colour in pairs.items():
            around[a].append((colour, colours[b], a == b))
        refined = _number({name: (colours[name], *sorted(near)) for name, near in around.items()})
        if len(set(refined.values())) == len(set(colours.values())):
            return colours, {pair: colour for pair, colour in pairs.items() if pair[0] != pair[1]}
        colours = refined


def _number(signatures: dict[Key, Hashable]) -> dict[Key, int]:
    numbers: dict[Hashable, int] = {}
    return {key: numbers.setdefault(signature, len(numbers)) for key, signature in signatures.items()}


class _FactMapper:
    """Extends a permutation of objects to the facts. Facts without an atom only ever map to such facts."""

    def __init__(self, ground: GroundTask) -> None:
        self._variables = _variables(ground)
        self._words = [None if atom is None else tuple(atom.split(" ")) for atom in ground.atoms]
        self._facts = {words: fact for fact, words in enumerate(self._words) if words is not None}
        self._variable_of = [facts for facts in self._variables for _ in facts]
        self._about: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        self._identity: dict[int, int] = {}
        for words, fact in self._facts.items():
            self._assign(self._identity, fact, fact)
            for name in words[1:]:
                self._about[name].append(words)
        self._bodies: dict[int, list[Sequence[int]]] = defaultdict(list)
        for axiom in ground.axioms:
            if self._words[axiom.head] is None:
                self._bodies[axiom.head].append(axiom.body)
        self._heads = {frozenset(map(frozenset, bodies)): head for head, bodies in self._bodies.items()}

    def image(self, objects: dict[str, str]) -> list[int] | None:
        """None if there is no such permutation, or if it moves no fact."""
        image = dict(self._identity)
        for words in (words for name in objects for words in self._about[name]):
            target = self._facts.get((words[0], *(objects.get(name, name) for name in words[1:])))
            if target is None:
                return None
            self._assign(image, self._facts[words], target)
        # An auxiliary variable is known by its rules, once all that they read is mapped.
        pending = list(self._bodies)
        while ready := [head for head in pending if all(f in image for body in self._bodies[head] for f in body)]:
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
