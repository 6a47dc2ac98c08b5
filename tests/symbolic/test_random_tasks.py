"""Symbolic search, the memory fallbacks and the second thread against a brute force."""

import random
from collections import Counter

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.heuristics import portfolio, rounds
from planning_ksearch.symbolic import invariants, transitions
from tests.search.topk.test_random_tasks import best, bounded, make, seeded, status_for
from tests.support.adl import Interpreter
from tests.support.brute_force import Explored, multisets, symmetric_task

pytestmark = pytest.mark.usefixtures("inline")
ALL = {"keep_all_actions": True}


def check_every_plan_set(seed, **options):
    """Returns the statistics of each search."""
    task, space, bound, expected = bounded(seed)
    within = {"max_cost": bound, **ALL, **options}
    searches = [
        (ks.top_k(task, 60, **ALL, **options), best(space, 60)),
        (ks.top_k(task, **within), expected),
        (ks.top_k(task, quality=1, **ALL, **options), [plan for plan in expected if plan[0] == expected[0][0]]),
        (ks.top_k(task, unordered=True, **within), sorted(multisets(expected))),
        (ks.top_k(task, 20, loopless=True, **ALL, **options), best(space, 20, loopless=True)),
    ]
    for index, (results, wanted) in enumerate(searches):
        space.check(plans := list(results), wanted, loopless=index == 4)
        assert index != 3 or set(multisets((plan.cost, plan.actions) for plan in plans).values()) == {1}
    if "algorithm" not in options:
        counts, samples = ks.count(task, **within), ks.sample(task, 1000, **within)
        assert {row.cost: row.count for row in counts} == Counter(cost for cost, _ in expected)
        space.check(list(samples), expected)
        searches += (counts, None), (samples, None)
    return [results.statistics for results, _ in searches]


@pytest.mark.parametrize("part", [30_000, 5], ids=["merged", "in parts"])
def test_the_k_best(monkeypatch, part):
    monkeypatch.setattr(transitions, "_LARGEST_RELATION", part)
    monkeypatch.setattr(invariants, "_LARGEST_PART", part)

    @seeded(120)
    def check(seed):
        task, space = make(seed)
        plans = ks.top_k(task, 60, algorithm="symbolic", **ALL)
        space.check(list(plans), expected := best(space, 60))
        assert plans.status == status_for(expected, 60)

    check()


@seeded(30)
def test_every_plan_set(seed):
    check_every_plan_set(seed, algorithm="symbolic")


@seeded(30)
def test_a_bound_below_the_optimum_leaves_no_plan(seed):
    task, space = make(seed)
    assume(space.distance.get(space.start))
    plans = ks.top_k(task, max_cost=space.distance[space.start] * 0.99, algorithm="symbolic")
    assert (list(plans), plans.status) == ([], "solved")


@seeded(30)
def test_many_goals(seed):
    domain, problem = symmetric_task(seed)
    goals = ["(at b0 r0)", "(in b0 c0)", "(and (parked c0 r1) (not (free c0)))", "(and (at b0 r0) (at b0 r1))"]
    answers = ks.one_to_many(ks.load(domain, problem), goals, 5, algorithm="symbolic", **ALL)
    for answer in answers:
        alone = f"{problem.partition('(:goal')[0]} (:goal {answer.goal}) (:metric minimize (total-cost)))"
        space = Explored(Interpreter(domain, alone))
        assume(space.complete)
        space.check(list(answer.plans), expected := best(space, 5))
        assert answer.status == status_for(expected, 5)
    assert answers.status == "solved"


@pytest.mark.usefixtures("hard")
class TestAuto:
    def test_a_window_takes_over_at_any_moment(self, monkeypatch):
        used, rng = Counter(), random.Random()
        monkeypatch.setattr(portfolio, "share", lambda *_: rng.choice([0, 0, 1e5]))

        @seeded(40)
        def check(seed):
            rng.seed(seed)
            used.update(each.details["heuristic"] for each in check_every_plan_set(seed))
            task, space = make(seed)
            plans, found, guides = ks.top_k(task, 60, **ALL), [], set()
            for plan in plans:
                found.append(plan)
                guides.add(plans.statistics.details["heuristic"] == "symbolic")
            space.check(found, best(space, 60))
            used["between two plans"] += len(guides) == 2

        check()
        assert used["symbolic"] >= 50
        assert used["between two plans"] >= 3

    @pytest.mark.parametrize(
        ("share", "failures", "fallback"), [(0, 1, "relieved"), (0, 2, "relieved"), (0, 3, "waited"), (1, 1, "waited")]
    )
    def test_running_out_of_memory(self, monkeypatch, share, failures, fallback):
        used, rng = Counter(), random.Random()
        improve, relieve = portfolio.Portfolio.improve, portfolio.Portfolio.relieve

        def failing(guide, *arguments):
            restart = improve(guide, *arguments)
            if vars(guide).get("failed", 0) < failures and guide._controller._analysed and rng.random() < 0.7:
                raise MemoryError
            return restart

        def counting(guide):
            guide.failed = vars(guide).get("failed", 0) + 1
            relieved = relieve(guide)
            used["waited" if guide.horizon < 0 else "relieved"] += guide.failed == failures
            return relieved

        monkeypatch.setattr(portfolio, "share", lambda *_: share)
        monkeypatch.setattr(portfolio.Portfolio, "improve", failing)
        monkeypatch.setattr(portfolio.Portfolio, "relieve", counting)

        @seeded(12)
        def check(seed):
            rng.seed(seed)
            check_every_plan_set(seed)

        check()
        assert used[fallback] >= 10

    def test_the_second_thread_changes_nothing(self, monkeypatch):
        monkeypatch.setattr(portfolio, "_HARD", 1 << 60)
        errands = []
        monkeypatch.setattr(rounds, "Errand", lambda *a, real=rounds.Errand: errands.append(real(*a)) or errands[-1])

        @seeded(25)
        def check(seed):
            one, two = ([(s.expanded, s.details) for s in check_every_plan_set(seed, threads=n)] for n in (1, 2))
            assert one == two
            task, _ = make(seed)
            assert list(ks.top_k(task, 60, threads=1)) == list(ks.top_k(task, 60, threads=2))

        check()
        assert sum(errand._thread is not None for errand in errands) >= 50
