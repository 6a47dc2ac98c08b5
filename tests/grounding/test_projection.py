"""Which preconditions are split into small rules."""

from planning_ksearch.grounding.projection import Body, Projector
from planning_ksearch.pddl.formulas import operands
from planning_ksearch.runtime.limits import Budget
from tests.grounding.ground_space import load


def split_of_a_path(length):
    """The split of a precondition that asks for a path of that many edges, for an effect on the path's end."""
    names = [f"?v{i}" for i in range(length + 1)]
    edges = " ".join(f"(edge ?v{i} ?v{i + 1})" for i in range(length))
    lifted = load(
        f"""(define (domain d) (:predicates (edge ?x ?y))
          (:action walk :parameters ({" ".join(names)}) :precondition (and {edges}) :effect (and)))""",
        "(define (problem p) (:domain d) (:objects a b c d) (:init) (:goal (and)))",
    )
    [schema] = lifted.schemas
    body = Body(schema.variables, operands(schema.precondition))
    return Projector(lifted, Budget()).split(body, [schema.variables[-1:]])


def test_a_path_is_followed_one_edge_at_a_time():
    split = split_of_a_path(20)
    assert [len(body.variables) for _, body in split.rules] == [2] * 19
    assert [len(body.variables) for body in split.bodies] == [2]


def test_a_schema_stays_whole_if_planning_its_split_would_take_too_long():
    assert split_of_a_path(400) is None
