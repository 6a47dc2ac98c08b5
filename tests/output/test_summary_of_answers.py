import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.topk.tasks import COURIER


def test_answers_that_hold_plans_stand_for_them():
    task = ks.load(COURIER / "p01.pddl")
    iterations = list(ks.estimate(task, "paper", 3))
    goals = list(ks.one_to_many(task, ["(at books school)", "(road depot harbour)"], k=2))
    for answers, plans in [(iterations, [x.plan for x in iterations]), (goals, [p for x in goals for p in x.plans])]:
        assert len(plans) > 1
        assert ks.summarize(answers) == ks.summarize(plans)
        assert ks.to_dot(answers) == ks.to_dot(plans)


@pytest.mark.parametrize("function", [ks.summarize, ks.to_dot])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1], "expected a plan or an answer that holds plans, not int"),
        ([["walk"]], "expected a plan or an answer that holds plans, not list"),
        (None, "expected a list of plans, not NoneType"),
        ("walk", "expected a list of plans, not str"),
        (ks.Plan(1, ("walk",)), "expected a list of plans, not Plan"),
        ([ks.Plan(1, (7,))], "expected a plan with steps such as 'move a b', not int"),
    ],
)
def test_anything_else_is_refused(function, given, message):
    with pytest.raises(ks.OptionError, match=message):
        function(given)


def test_a_summary_says_if_the_plans_share_no_action(capsys):
    options = "--max-cost", "14", "--summary", "--compare", "drive depot *"
    assert cli.run(["topk", str(COURIER / "p01.pddl"), *options]) == 0
    assert capsys.readouterr().out.startswith("No action is in all 3 plans.\nIn some:\n")
