"""What `auto` does about plateaus and memory in a large search, forced on tasks small enough for a brute force."""

import itertools
import math
from collections import Counter

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import Technique, tuned
from tests.search.test_lower_bound import check_the_k_best
from tests.search.topk.tasks import switches
from tests.search.topk.test_plan_sets import KINDS, choose, is_finite
from tests.search.topk.test_random_tasks import best, make, seeded, status_for
from tests.support.brute_force import errands_task
from tests.support.plan_sets import Case, identity
from tests.support.tunings import ALWAYS_STUBBORN, DIVING, SHORT_TURNS, STORING_LESS, opening

NO_DIVE = {"techniques": ~Technique.DIVE}
TUNINGS = {
    "storing less": STORING_LESS | NO_DIVE,
    "storing less from some moment on": {"free_states": 4} | NO_DIVE,
    "diving": DIVING,
    "diving after the analysis": {"dive_patience": 0, "dive_evaluations_per_step": 0, "dive_share": 0.5},
    "both": STORING_LESS | DIVING,
}


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("name", TUNINGS)
class TestAgainstBruteForce:
    @pytest.fixture(autouse=True)
    def forced(self, tune, name):
        tune(scheduler=TUNINGS[name], heuristics=ALWAYS_STUBBORN, top_k={"widening_share": 3})

    def test_the_k_best(self, name):
        used = Counter()

        @seeded(30)
        def check(seed):
            task, space = make(seed)
            for k in (1, 40):
                plans = ks.top_k(task, k, keep_all_actions=True)
                space.check(list(plans), expected := best(space, k))
                assert plans.status == status_for(expected, k)
            used.update(plans.statistics.details.keys())

        check()
        assert (used["dive"] >= 3) == ("storing" not in name)

    def test_every_plan_set(self):
        kinds = itertools.cycle(KINDS)

        @seeded(30)
        def check(seed):
            case = Case(seed, make=(lambda seed, zero_costs: errands_task(seed)) if seed % 4 == 0 else None)
            chosen = choose(case, next(kinds))
            assume(is_finite(case, chosen))
            expected = case.expected(chosen)
            plans = list(ks.top_k(case.task, **case.options, **chosen))
            assert Counter(identity(chosen, plan.cost, plan.actions) for plan in plans) == Counter(expected)
            case.check_valid(plans, chosen["loopless"])

        check()

    def test_the_bound_at_a_limit(self):
        seeded(8)(lambda seed: check_the_k_best(seed))()


def grid(size):
    """Every cell is to be visited, and an optimal plan visits none twice."""
    domain = """(define (domain grid) (:predicates (next ?a ?b) (at ?a) (visited ?a))
      (:action move :parameters (?a ?b) :precondition (and (at ?a) (next ?a ?b))
        :effect (and (not (at ?a)) (at ?b) (visited ?b))))"""
    cells = {f"c{x}-{y}": (x, y) for x in range(size) for y in range(size)}
    pairs = " ".join(f"(next {a} {b})" for a in cells for b in cells if math.dist(cells[a], cells[b]) == 1)
    start, goal = f"c{size // 2}-{size // 2}", " ".join(f"(visited {cell})" for cell in cells)
    problem = f"""(define (problem p) (:domain grid) (:objects {" ".join(cells)})
      (:init (at {start}) (visited {start}) {pairs}) (:goal (and {goal})))"""
    return ks.load(domain, problem)


def test_the_dive_crosses_a_plateau_on_which_pattern_databases_are_lost():
    plans = ks.top_k(grid(12), 1, time_limit=60)
    assert [plan.cost for plan in plans] == [143]
    assert plans.statistics.expanded < 50_000


def test_detours_around_the_first_plan_give_many_more():
    plans = ks.top_k(grid(8), 1000, time_limit=60)
    assert Counter(plan.cost for plan in set(plans)) == {63: 1000}
    assert plans.statistics.expanded < 500_000


def test_states_beyond_the_bound_are_not_stored():
    """Each useless switch that is flipped leads beyond the optimum."""
    domain, problem = switches(14)
    task = ks.load(domain, problem.replace("(forall (?s) (on ?s))", "(and (on s0) (on s1) (on s2) (on s3))"))
    stored = []
    for techniques in (Technique(0), Technique.PARTIAL_EXPANSION):
        with tuned(scheduler=STORING_LESS | opening(10**9) | {"techniques": techniques}):
            plans = ks.top_k(task, 24, keep_all_actions=True)
            assert Counter(plan.cost for plan in set(plans)) == {4: 24}
        stored.append(plans.statistics.states)
    # Blind search must store the states up to three steps away, and the goal.
    assert stored[1] == sum(math.comb(14, steps) for steps in range(4)) + 1 < stored[0] / 2


@pytest.mark.usefixtures("impatient")
def test_a_greedy_plan_at_the_bound_ends_the_last_layer_however_early_the_finder_starts(tune):
    tune(scheduler=NO_DIVE)
    used = Counter()

    @seeded(40)
    def check(seed):
        task, space = make(seed)
        for k in (1, 40):
            answers = []
            # With the share 0 of a time limit, the clock starts the finder at once.
            for share in (0, 1):
                with tuned(sharing=SHORT_TURNS | {"fallback_start": 500, "fallback_start_share": share}):
                    plans = ks.top_k(task, k, keep_all_actions=True, time_limit=1000)
                    answers.append(list(plans))
            space.check(answers[0], best(space, k))
            assert answers[0] == answers[1]
            used.update(plans.statistics.details.keys())

    check()
    assert used["greedy_plan"] >= 3
