"""Mutex groups of atoms that replace each other in a circle."""

import random

from tests.grounding.ground_space import GroundSpace, ground
from tests.grounding.test_random_tasks import assert_same_behaviour
from tests.support.adl import Interpreter

TILES = """(define (domain tiles) (:predicates (left ?x ?y) (right ?x ?y))
  (:action swap :effect (and
    (forall (?x ?y) (when (left ?x ?y) (and (not (left ?x ?y)) (right ?x ?y))))
    (forall (?x ?y) (when (right ?x ?y) (and (not (right ?x ?y)) (left ?x ?y))))))
  (:action turn :effect (forall (?x ?y) (when (left ?x ?y) (and (not (left ?x ?y)) (left ?y ?x))))))"""

GUESTS = """(define (domain guests) (:constants ann bob) (:predicates (at ?guest ?room) (outside))
  (:action enter :parameters (?a ?b) :precondition (outside) :effect (and (not (outside)) (at ann ?a) (at bob ?b)))
  (:action walk :parameters (?guest ?from ?to) :precondition (at ?guest ?from)
    :effect (and (not (at ?guest ?from)) (at ?guest ?to))))"""


def variables(task):
    """The atoms of each variable."""
    atoms = iter(task.atoms)
    return {frozenset(filter(None, [next(atoms) for _ in range(size)])) for size in task.domains}


def test_each_piece_of_a_puzzle_is_one_variable():
    problem = """(define (problem p) (:domain tiles) (:objects a b c d) (:init (left a b) (right c d))
      (:goal (and (right b a) (left d c))))"""
    assert variables(ground(TILES, problem)) == {
        frozenset(f"{side} {faces}" for side in ("left", "right") for faces in (piece, piece[::-1]))
        for piece in ("a b", "c d")
    }


def test_two_groups_may_start_from_the_same_atom():
    problem = "(define (problem p) (:domain guests) (:init (outside)) (:goal (and (at ann bob) (at bob ann))))"
    assert variables(ground(GUESTS, problem)) == {
        frozenset(["outside", "at ann ann", "at ann bob"]),
        frozenset(["at bob ann", "at bob bob"]),
    }


def moving_tokens(seed):
    """Tokens move along circles of atoms of one predicate. Some moves copy a token, merge two or leave the circle."""
    rng = random.Random(seed)
    atoms = [f"(on o{i})" for i in range(8)]
    rng.shuffle(atoms)
    circles = [atoms[:3], atoms[3:6], atoms[6:]]

    def action(number):
        required, effects = [], []
        for circle in rng.sample(circles, 2):
            moves = list(zip(circle, circle[1:] + circle[:1], strict=True))
            for source, target in rng.sample(moves, rng.choice([1, len(moves)])):
                usual = [f"(not {source}) {target}"] * 20
                move = rng.choice([*usual, target, f"(not {source}) {target} {rng.choice(atoms)}", f"(not {source})"])
                if rng.random() < 0.2:
                    required.append(source)
                    effects.append(move)
                else:
                    effects.append(f"(when {source} (and {move}))")
        return f"(:action a{number} :precondition (and {' '.join(required)}) :effect (and {' '.join(effects)}))"

    start = [atom for circle in circles for atom in rng.sample(circle, rng.choice([1, 1, 1, 2]))]
    constants, actions = " ".join(f"o{i}" for i in range(8)), " ".join(map(action, range(4)))
    return (
        f"(define (domain d) (:constants {constants}) (:predicates (on ?x)) {actions})",
        f"(define (problem p) (:domain d) (:init {' '.join(start)}) (:goal (and {' '.join(rng.sample(atoms, 2))})))",
    )


def test_random_moves_behave_as_in_the_interpreter():
    grouped = 0
    for seed in range(150):
        texts = moving_tokens(seed)
        task = ground(*texts, keep_all_actions=True)
        assert_same_behaviour(Interpreter(*texts), GroundSpace(task))
        grouped += max(map(len, variables(task)), default=0) > 1
    assert grouped > 40
