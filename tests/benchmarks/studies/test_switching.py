import pytest

from pddl_benchmarks.planners.outcome import Plan
from pddl_benchmarks.studies.switching import agree
from tests.search.topk.tasks import COURIER


def plans(text):
    return [Plan(len(steps), "\n".join(steps)) for steps in text.split()]


@pytest.mark.parametrize(
    ("function", "ours", "same", "different"),
    [
        ("plan_topk", "a bc", "de a", ["b bc", "a bcd", "a", "a bc de"]),
        ("plan_topq", "ab ba", "ba ab", ["ab", "ab ab", "ab ba ba"]),
        ("plan_unordered_topq", "ab c", "c ba", ["c", "c ab ba"]),
        ("plan_submultisets_topq", "ab aac", "ba aca abc", ["ab", "ab ac", "ab aac d"]),
        ("plan_subsets_topq", "aab", "abc abb", ["abc", "ab"]),
    ],
)
def test_answers_may_differ_only_in_free_choices(function, ours, same, different):
    assert agree(function, plans(ours), plans(same))
    assert [theirs for theirs in different if agree(function, plans(ours), plans(theirs))] == []


def test_the_real_packages_give_the_same_answers(bench):
    pytest.importorskip("forbiditerative")
    pytest.importorskip("kstar_planner")
    code, out, _ = bench("study", "switching", COURIER / "p01.pddl", "-k", 3)
    assert (code, out.count("| same |")) == (0, 7)
