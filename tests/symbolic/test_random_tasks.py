"""Symbolic search, the memory fallbacks and the second thread against a brute force."""

import math
import random
import weakref
from collections import Counter
from functools import partial

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.heuristics import rounds
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import Allowance, SymbolicTuning
from planning_ksearch.scheduling import auto, forecasts
from planning_ksearch.scheduling.auto import AutoScheduler
from planning_ksearch.search.goals.request import search_goals
from planning_ksearch.search.recognition import searches
from planning_ksearch.search.results import Results
from planning_ksearch.symbolic import bidirectional, process
from planning_ksearch.symbolic.bidirectional import Bidirectional
from planning_ksearch.symbolic.diagrams import Diagrams
from planning_ksearch.symbolic.search import SymbolicSearch
from tests.search.recognition import test_costs as recognition
from tests.search.topk import test_diverse, test_plan_sets
from tests.search.topk.tasks import COURIER, roads
from tests.search.topk.test_overlapping_names import BOUND, assert_lists, automaton, brute_force, random_automaton
from tests.search.topk.test_random_tasks import best, make, seeded, status_for
from tests.support.adl import Interpreter
from tests.support.brute_force import Explored, symmetric_task
from tests.support.plan_sets import Case

pytestmark = pytest.mark.usefixtures("inline")
ALL = {"keep_all_actions": True}


def check_the_k_best(seed, **options):
    task, space = make(seed)
    expected = best(space, 60)
    space.check(list(plans := ks.top_k(task, 60, **ALL, **options)), expected)
    assert plans.status == status_for(expected, 60)


def check_the_optimal(seed, **options):
    case = Case(seed, zero_costs=False, slacks=[0])
    plans = ks.top_k(case.task, **case.options | {"max_cost": None, "quality": 1}, **options)
    assert sorted((plan.cost, plan.actions) for plan in plans) == case.plans(max_steps=1_000)


def check_listing(kind, seed, **options):
    case = Case(seed, slacks=(0, 1, 2))
    test_plan_sets.check_listing(case, test_plan_sets.choose(case, kind), **options)


def check_overlapping_names(seed, **options):
    edges, goals = random_automaton(seed)
    expected = brute_force(edges, goals)
    assert_lists(ks.top_k(automaton(edges, goals), len(expected) + 1, max_cost=BOUND, **ALL, **options), expected)


def check_counting(seed):
    case = Case(seed, slacks=(0, 1, 2))
    test_plan_sets.check_counting(case, test_plan_sets.choose(case, case.rng.choice(["all", *test_plan_sets.KINDS])))


def check_diverse(seed):
    case = Case(seed, slacks=(0, 1, 2))
    test_diverse.check(case, 0, loopless=seed % 4 == 0 and not case.options["using"])


def check_recognition(seed):
    task, goals, observed = recognition.draw(seed)
    price = [None, 1][seed % 2]
    recognition.check(ks.recognize(task, list(goals), observed[:3], discard_cost=price), goals, observed[:3], price)


LISTINGS = [check_the_k_best, check_the_optimal, check_overlapping_names]
LISTINGS += [partial(check_listing, kind) for kind in test_plan_sets.KINDS]


def check_every_plan_set(examples, rng=None, **options):
    """Each question on tasks of its own, most of them under constraints. Only the listings take `options`."""
    rng, first = rng or random.Random(), rng.getrandbits(30) if rng else 0
    for index, question in enumerate(
        LISTINGS if options else [*LISTINGS, check_counting, check_diverse, check_recognition]
    ):

        @seeded(examples)
        def check(seed):
            rng.seed(seed := first + seed + 1_000 * index)  # noqa: B023
            question(seed, **options)  # noqa: B023

        check()


@pytest.mark.parametrize("part", [30_000, 5], ids=["merged", "in parts"])
def test_the_k_best(tune, part):
    tune(symbolic={"most_merged_nodes": part})

    @seeded(20)
    def check(seed):
        check_the_k_best(seed + part, algorithm="symbolic")

    check()


def test_every_plan_set():
    check_every_plan_set(3, algorithm="symbolic")


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_optimum(seed, monkeypatch):
    """On a line with dead ends, the two frontiers often meet in a state that neither has expanded."""
    rng = random.Random(seed)
    monkeypatch.setattr(bidirectional._Direction, "expected_work", property(lambda _: rng.random()))
    tolls = [rng.randint(1, 3) for _ in range(rng.randint(2, 8))]
    edges = [f"p{i} p{i + 1} {toll}, p{i + 1} p{i} {toll}, p{i} q{i} 1, q{i} p{i} 1" for i, toll in enumerate(tolls)]
    ground = roads(", ".join(edges), "p0", f"p{len(tolls)}")._prepare(Run()).ground
    search = Bidirectional(ground, Diagrams(1 << 22), SymbolicTuning())
    steps = search.run()
    while next(steps) is None:
        assert search.bounds()[0] <= sum(tolls)


def test_a_search_that_starts_again_has_no_trend_yet():
    assert 0 < forecasts.symbolic_share([(10, 5)], 0, 5, 100, Run().tuning.scheduler) < math.inf


@seeded(6)
def test_a_bound_below_the_optimum_leaves_no_plan(seed):
    task, space = make(seed)
    assume(space.distance.get(space.start))
    plans = ks.top_k(task, max_cost=space.distance[space.start] * 0.99, algorithm="symbolic")
    assert (list(plans), plans.status) == ([], "solved")


@seeded(6)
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
    @pytest.fixture(autouse=True)
    def hasty(self, monkeypatch, tune):
        """Recognition gives each goal a search of its own, and diverse plans are not polished."""
        monkeypatch.setattr(
            searches, "search_goals", lambda instance, records, *_, **__: search_goals(instance, records, "kxa")
        )
        tune(top_k={"diverse_swapping": Allowance(0, 100_000)})

    def test_a_table_takes_over_at_any_moment(self, monkeypatch):
        looks, look, rng = [], SymbolicSearch.distances_reaching, random.Random(0)
        monkeypatch.setattr(auto, "symbolic_share", lambda *_: rng.choice([0, 1e5]))
        monkeypatch.setattr(SymbolicSearch, "distances_reaching", lambda *a: looks.append(look(*a)) or looks[-1])
        check_every_plan_set(4, rng)
        assert sum(map(bool, looks)) >= 30

    def test_a_table_takes_over_between_two_plans(self, monkeypatch):
        switched, found = [], []
        monkeypatch.setattr(auto, "symbolic_share", lambda *_: 1e5 * bool(found))

        @seeded(15)
        def check(seed):
            found.clear()
            task, space = make(seed)
            plans, heuristics = ks.top_k(task, 60, **ALL), set()
            for plan in plans:
                found.append(plan)
                heuristics.add(plans.statistics.details["heuristic"] == "symbolic")
            space.check(found, best(space, 60))
            switched.append(len(heuristics) == 2)

        check()
        assert sum(switched) >= 2

    def test_recognition_keeps_no_worker_whose_search_has_ended(self, monkeypatch):
        workers, left, close = [], [], Run.close
        monkeypatch.setattr(auto, "symbolic_share", lambda *_: 1)
        monkeypatch.setattr(process, "Worker", lambda *a, real=process.Worker: workers.append(real(*a)) or workers[-1])
        monkeypatch.setattr(Run, "close", lambda run: (left.extend(w for w in workers if not w.stopped), close(run)))
        assert ks.recognize(ks.load(COURIER / "p01.pddl"), recognition.ERRANDS, recognition.SEEN).status == "solved"
        assert workers and not left

    @pytest.mark.parametrize(
        ("share", "failures", "fallback"),
        [(0, 1, "restarted"), (0, 2, "restarted"), (0, 3, "waited"), (1, 1, "waited")],
    )
    def test_running_out_of_memory(self, monkeypatch, share, failures, fallback):
        used, rng = Counter(), random.Random(4 * share + failures)
        at_pause, recover_memory = AutoScheduler.at_pause, AutoScheduler.recover_memory
        failed = weakref.WeakKeyDictionary()

        def failing(scheduler, *arguments):
            outcome = at_pause(scheduler, *arguments)
            if failed.get(scheduler, 0) < failures and scheduler._analysed and rng.random() < 0.7:
                raise MemoryError
            return outcome

        def counting(scheduler):
            failed[scheduler] = failed.get(scheduler, 0) + 1
            outcome = recover_memory(scheduler)
            used["waited" if scheduler.setup.horizon < 0 else "restarted"] += failed[scheduler] == failures
            return outcome

        monkeypatch.setattr(auto, "symbolic_share", lambda *_: share)
        monkeypatch.setattr(AutoScheduler, "at_pause", failing)
        monkeypatch.setattr(AutoScheduler, "recover_memory", counting)
        check_every_plan_set(2, rng)
        assert used[fallback] >= 4

    def test_the_second_thread_changes_nothing(self, monkeypatch, tune):
        tune(scheduler={"symbolic_start": 1 << 60})
        jobs, logs, take = [], [], Results.__next__
        monkeypatch.setattr(
            rounds, "BackgroundJob", lambda *a, real=rounds.BackgroundJob: jobs.append(real(*a)) or jobs[-1]
        )

        def logged(results):
            item = take(results)
            logs[-1].append((getattr(item, "goals", item), results.statistics.expanded, results.statistics.details))
            return item

        monkeypatch.setattr(Results, "__next__", logged)
        for threads in "12":
            monkeypatch.setenv("KSEARCH_THREADS", threads)
            logs.append([])
            check_every_plan_set(2)
        assert logs[0] == logs[1]
        assert sum(job._thread is not None for job in jobs) >= 10
