import pytest

from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.outcome import Outcome, Plan
from pddl_benchmarks.sweeps.checks import check
from pddl_benchmarks.tasks.generators import DOMAINS

FILES = DOMAINS / "courier" / "domain.pddl", DOMAINS / "courier" / "p01.pddl"
REST = "drive school harbour\npick-up fish harbour\ndrive harbour market\ndrop-off fish market"
BEST = Plan(13, f"pick-up books depot\ndrive depot school\ndrop-off books school\n{REST}")
SECOND = Plan(14, f"pick-up books depot\ndrive depot market\ndrive market school\ndrop-off books school\n{REST}")
REVERSED = Plan(13, "\n".join(reversed(BEST.steps.split("\n"))))


def checked(command, plans, replays=5, status="solved", **fields):
    return check(Outcome(status, {"plans": plans, **fields}), configs.options(command.split()), FILES, replays)


def test_right_plans_have_no_faults():
    expected = {"plans": 2, "cost": 13, "answer": [[13, 1], [14, 1]], "replayed": 2, "faults": []}
    assert checked("topk -k 2", [BEST, SECOND]).items() >= expected.items()


@pytest.mark.parametrize(
    ("command", "plans", "words"),
    [
        ("topk -k 2", [SECOND, BEST], "not in order"),
        ("topk -k 2", [BEST, BEST], "1 of 2 plans are duplicates"),
        ("topk -k 2 --unordered", [BEST, REVERSED], "duplicates"),
        ("topk -k 2", [BEST, REVERSED], "plan 2 is invalid"),
        ("topk -k 2", [BEST, SECOND._replace(cost=15)], "costs 14, not 15"),
        ("topk -k 3", [BEST, SECOND], "2 plans for k = 3"),
        ("estimate -k 2", [SECOND, BEST], "not in order"),
        ("topk --quick -k 2", [BEST, REVERSED], "plan 2 is invalid"),
        ("forbid-iterative -k 2", [BEST, BEST], "duplicates"),
        ("diverse -k 1", [BEST, SECOND], "2 plans for k = 1"),
        ("topk", [Plan(0, "")], "goal"),
    ],
)
def test_faults_are_found(command, plans, words):
    assert words in checked(command, plans)["faults"][0]


def test_the_unproved_plans_of_an_exact_run_are_checked_but_are_not_its_answer():
    result = checked("topk", [], status="timeout", unproved=[SECOND])
    assert (result["cost"], result["plans"], result["replayed"], result["faults"]) == (None, 0, 1, [])
    assert "plan 1 is invalid" in checked("topk", [], status="timeout", unproved=[REVERSED])["faults"][0]


def test_a_solved_run_keeps_to_its_suboptimality():
    assert checked("topk --suboptimality 1.4", [SECOND], lower_bound=10)["faults"] == []
    assert checked("topk --suboptimality 1.3", [SECOND], status="timeout", lower_bound=10)["faults"] == []
    assert "more than 1.3 times" in checked("topk --suboptimality 1.3", [SECOND], lower_bound=10)["faults"][0]


def test_the_spread_is_computed_from_the_plans():
    assert checked("diverse -k 2", [BEST, SECOND], spread=1)["spread"] == 3 / 9  # they share six of nine steps
    assert checked("diverse -k 2", [BEST])["spread"] is None


def test_estimated_plans_are_compared_by_their_bounds():
    result = checked("estimate -k 2 --workers 4", [BEST._replace(cost=40), SECOND._replace(cost=41)])
    assert (result["answer"], result["faults"]) == ([[40, 1], [41, 1]], [])


def test_a_sample_may_repeat_and_its_last_plan_is_replayed():
    result = checked("sample -n 100", [BEST] * 99 + [REVERSED], replays=3)
    assert result["replayed"] == 3 and [fault[:19] for fault in result["faults"]] == ["plan 100 is invalid"]


def test_each_goals_plan_is_held_to_that_goal(tmp_path):
    (goals := tmp_path / "goals").write_text("(at fish market)\n(at fish depot)\n")
    outcome = Outcome("solved", {"goals": [{"status": "solved", "plans": [BEST]}] * 2})
    [fault] = check(outcome, configs.options(["goals", "--goals", str(goals)]), FILES, 5)["faults"]
    assert "for (at fish depot) is invalid" in fault
