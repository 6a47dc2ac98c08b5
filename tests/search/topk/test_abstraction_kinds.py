"""Every plan set against its definition, with searches that each rest on one kind of abstraction."""

import pytest

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import Technique
from tests.search.topk.test_plan_sets import KINDS, check_counting, check_listing, choose
from tests.search.topk.test_random_tasks import best, make, seeded
from tests.support.plan_sets import Case
from tests.support.tunings import ABSTRACTIONS


@pytest.fixture(params=["sparse", "landmarks", "mixed"])
def one_kind(request, tune, impatient):
    tune(heuristics=ABSTRACTIONS[request.param], scheduler={"techniques": ~Technique.LMCUT})


@pytest.mark.usefixtures("one_kind")
class TestEachKind:
    def test_the_k_best(self):
        symmetric = []

        @seeded(25)
        def check(seed):
            task, space = make(seed)
            for algorithm in ("bela", "auto"):
                plans = ks.top_k(task, 40, algorithm=algorithm, keep_all_actions=True)
                space.check(list(plans), best(space, 40))
            symmetric.append(bool(plans.statistics.details.get("symmetries")))

        check()
        assert sum(symmetric) >= 3

    @pytest.mark.parametrize("plan_set", KINDS)
    def test_plan_sets(self, plan_set):
        @seeded(6)
        def check(seed):
            case = Case(seed)
            (check_listing if seed % 3 else check_counting)(case, choose(case, plan_set))

        check()
