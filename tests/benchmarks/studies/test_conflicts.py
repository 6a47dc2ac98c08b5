from tests.benchmarks.studies.test_choosing import table
from tests.search.topk.tasks import COURIER


def test_conflicts_are_compared_with_a_search_for_each_subset(bench):
    code, out, _ = bench("study", "conflicts", COURIER / "p01.pddl", "--share", 0.4, "--share", 0.8)
    assert code == 0 and "DIFFER" not in out
    assert [row[1:4] for row in table(out)] == [["2", "5", "2"], ["2", "10", "1"]]
    assert out.count("of 2 runs") == 2
