import pytest

from tests.search.topk.tasks import COURIER


def table(text):
    return [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("|")][2:]


def test_diverse_and_avoiding_are_compared_with_the_k_best(bench):
    code, out, _ = bench("study", "choosing", COURIER / "p01.pddl")
    [(_, best, diverse, avoiding, _, whole)] = table(out)[:1]
    assert (code, whole) == (0, "yes")
    assert diverse.endswith("(exhausted)")  # there is one optimal plan
    assert min(float(best), float(avoiding)) > 0
    assert out.count("times topk in the geometric mean of 1 tasks") == 2
    assert "times --allow-padding in the geometric mean of 1 tasks" in out


def test_forbid_iterative_has_the_same_minimal_plans(bench):
    pytest.importorskip("forbiditerative")
    code, out, _ = bench("study", "forbid_iterative", COURIER / "p01.pddl", "--quality", 1.1, "--only", "minimal")
    assert code == 0
    assert [(row[2], row[5]) for row in table(out)] == [("3", "3"), ("3", "3")]
