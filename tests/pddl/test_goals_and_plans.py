from fractions import Fraction

import pytest

from planning_ksearch import pddl
from planning_ksearch.errors import InputError
from planning_ksearch.grounding import ground
from planning_ksearch.pddl import validation
from planning_ksearch.pddl.formulas import show
from tests.pddl.samples import changed, read


def goals(text):
    return pddl.read_goals(pddl.Source("goals.txt", text), read())


def test_goal_files():
    found = goals("; all\n(AT a)\n\n(or (at b) ; or\n  (at z))\r\n(at a),(seen b)\n(at b),\n(seen a)")
    assert [goal.text for goal in found] == ["(AT a)", "(or (at b) (at z))", "(at a),(seen b)", "(at b), (seen a)"]
    assert show(found[2].formula, {}) == "(and (at a) (seen b))"


@pytest.mark.parametrize(
    ("text", "line"),
    [("(at a)\n(at q)", 2), ("(at a)\n\nat b", 3), ("(at a\n(at b)", 1), ("(at z)\n(and (at a)\n  (at b)\n(at z)", 3)],
)
def test_a_bad_goal_is_reported_with_its_line(text, line):
    with pytest.raises(InputError, match=f"goals.txt:{line}:"):
        goals(text)


def test_a_template_keeps_the_rest_of_its_goal():
    template = read(*changed("(seen b)", "<HYPOTHESIS>"))
    goal = pddl.parse_goal("(seen z)", template)
    assert show(template.goal_formula(goal), {}) == "(and (at z) (seen z))"
    assert show(read().goal_formula(goal), {}) == "(seen z)"
    with pytest.raises(InputError, match="template"):
        ground(template)


def test_a_valid_plan_has_its_exact_cost():
    verdict = validation.validate(read(), ["look b", "(DRIVE A B)", ("drive", "b", "z")])
    assert (verdict.valid, verdict.cost) == (True, Fraction(3, 10))


@pytest.mark.parametrize(
    ("steps", "step", "message"),
    [
        (["drive a b", "drive a b"], 2, "step 2 (drive a b): the precondition (at a) does not hold"),
        (["drive a b", "look a"], 2, "(or (at a) (near a))"),
        (["drive a z"], 1, "cost is undefined"),
        (["look z"], 1, "'z' is not of type town"),
        (["drve a b"], 1, "did you mean 'drive'?"),
        (["drive a"], 1, "takes 2 arguments"),
        (["drive a b", "drive b z"], None, "the goal (seen b) does not hold"),
    ],
)
def test_the_first_failure_is_named(steps, step, message):
    verdict = validation.validate(read(), steps)
    assert (verdict.valid, verdict.step) == (False, step)
    assert message in verdict.message
