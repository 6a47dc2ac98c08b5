from tests.benchmarks.studies.test_choosing import table
from tests.search.topk.tasks import COURIER


def test_replanning_is_compared_with_loading_the_changed_task(bench):
    code, out, _ = bench("study", "replanning", COURIER / "p01.pddl", "--optimal")
    [(name, fresh, share, reused, _)] = table(out)
    assert code == 0 and "p01" in name and share.endswith("%")
    assert float(fresh) > 0 and float(reused) >= 0
