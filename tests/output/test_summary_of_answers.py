import planning_ksearch as ks
from tests.search.topk.tasks import COURIER


def test_answers_that_hold_plans_stand_for_them():
    task = ks.load(COURIER / "p01.pddl")
    iterations = list(ks.estimate(task, "paper", 3))
    goals = list(ks.one_to_many(task, ["(at books school)", "(road depot harbour)"], k=2))
    for answers, plans in [(iterations, [x.plan for x in iterations]), (goals, [p for x in goals for p in x.plans])]:
        assert len(plans) > 1
        assert ks.summarize(answers) == ks.summarize(plans)
        assert ks.to_dot(answers) == ks.to_dot(plans)
