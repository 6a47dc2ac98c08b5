"""Every top-k search against a brute force on the literal interpreter."""

import itertools
import math
import random
import re
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch.runtime.run import Run
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored, cheapest_multisets, errands_task, multisets, symmetric_task
from tests.support.tunings import ALWAYS_STUBBORN


def seeded(examples):
    def decorate(test):
        # A smaller seed is no simpler task, so there is nothing to shrink.
        options = {"deadline": None, "derandomize": True, "suppress_health_check": list(HealthCheck)}
        return settings(max_examples=examples, phases=[Phase.generate], **options)(given(st.integers(0, 10**9))(test))

    return decorate


def make(seed, zero_costs=True):
    text = (random_task if seed % 2 else symmetric_task)(seed, zero_costs=zero_costs)
    space = Explored(Interpreter(*text))
    assume(space.complete)
    return ks.load(*text), space


def best(space, *arguments, **options):
    expected = space.best_plans(*arguments, **options)
    assume(expected is not None)
    return expected


def status_for(expected, k):
    return "solved" if len(expected) == k else "exhausted" if expected else "unsolvable"


def erratic_heuristic(space, seed):
    """Admissible, and as inconsistent as can be: the true distance or less, at random."""
    changing = set().union(*space.states) - frozenset.intersection(*space.states)
    names = {" ".join(atom) for atom in changing}
    distance = {frozenset(" ".join(a) for a in space.states[s] & changing): d for s, d in space.distance.items()}

    def heuristic(atoms):
        key = frozenset(atom for atom in atoms if atom in names)
        return random.Random(f"{seed} {sorted(key)}").choice([0, 1, 1]) * distance.get(key, 0)

    return heuristic


@seeded(80)
def test_every_pairing_gives_the_k_best(seed):
    task, space = make(seed)
    k = random.Random(seed).choice([1, 7, 60])
    expected = best(space, k)
    pairings = [*itertools.product(["bela", "kstar", "ma"], ["blind", "hmax", "scp"])]
    pairings += itertools.product(["kstar", "ma"], ["lmcut", erratic_heuristic(space, seed)])
    for algorithm, heuristic in pairings:
        plans = ks.top_k(task, k, algorithm=algorithm, heuristic=heuristic, keep_all_actions=True)
        space.check(list(plans), expected)
        assert plans.status == status_for(expected, k)


@seeded(30)
def test_k_need_not_be_known(seed):
    task, space = make(seed)
    expected = best(space, 40)
    for algorithm in ("bela", "kstar", "ma"):
        space.check(list(itertools.islice(ks.top_k(task, algorithm=algorithm, keep_all_actions=True), 40)), expected)


@seeded(60)
def test_loopless(seed):
    task, space = make(seed)
    expected = best(space, 40, loopless=True)
    for heuristic in ("blind", "lmcut", erratic_heuristic(space, seed)):
        plans = ks.top_k(task, 40, loopless=True, heuristic=heuristic, keep_all_actions=True)
        space.check(list(plans), expected, loopless=True)
        assert plans.status == status_for(expected, 40)


def bounded(seed, loopless=False):
    """A task, a bound, and all its plans within the bound."""
    task, space = make(seed, zero_costs=loopless)
    some = best(space, 150, loopless=loopless)
    assume(some)
    complete = [plan for plan in some if len(some) < 150 or plan[0] < some[-1][0]]
    assume(complete)
    return task, space, complete[-1][0], complete


@seeded(40)
def test_cost_bound_count_and_sample(seed):
    task, space, bound, expected = bounded(seed)
    options = {"max_cost": bound, "keep_all_actions": True}
    for algorithm in ("bela", "kstar", "ma"):
        space.check(list(ks.top_k(task, algorithm=algorithm, **options)), expected)
    for heuristic in ("auto", "lmcut", erratic_heuristic(space, seed)):
        counts = ks.count(task, heuristic=heuristic, **options)
        assert [(row.cost, row.count) for row in counts] == list(Counter(cost for cost, _ in expected).items())
    space.check(list(ks.sample(task, 1000, **options)), expected)


@pytest.mark.parametrize("loopless", [False, True])
def test_unordered(loopless):
    @seeded(50)
    def check(seed):
        task, space, bound, expected = bounded(seed, loopless)
        for heuristic in ("blind", erratic_heuristic(space, seed)):
            options = {"unordered": True, "loopless": loopless, "heuristic": heuristic, "keep_all_actions": True}
            plans = list(ks.top_k(task, max_cost=bound, **options))
            assert multisets((plan.cost, plan.actions) for plan in plans) == Counter(cheapest_multisets(expected))
            space.check(plans, cheapest_multisets(expected), loopless)

    check()


@seeded(40)
def test_zero_cost_cycles_make_the_optimal_plans_infinite(seed):
    text = symmetric_task(seed)
    space, task = Explored(Interpreter(*text)), ks.load(*text)
    assume(space.complete and space.start in space.distance)
    optimum = space.distance[space.start]
    # There are infinitely many exactly if an optimal path can be as long as there are states.
    ends = {space.start}
    for _ in space.edges:
        ends = {t for s in ends for _, c, t in space.edges[s] if c + space.distance.get(t, 1e99) == space.distance[s]}
    [row] = ks.count(task, keep_all_actions=True)
    assert (row.cost, row.count == math.inf) == (optimum, bool(ends))
    if ends:
        plans = list(ks.top_k(task, 30, unordered=True, keep_all_actions=True))
        assert set(multisets((plan.cost, plan.actions) for plan in plans).values()) == {1}
        space.check(plans, [(optimum, None)] * 30)
        for algorithm in ("bela", "kstar"):
            with pytest.raises(ks.OptionError, match=r"infinitely many plans.*add k"):
                list(ks.top_k(task, quality=1, algorithm=algorithm, keep_all_actions=True))


@pytest.mark.usefixtures("impatient")
class TestWithEveryTechnique:
    def test_the_k_best(self):
        used = Counter()

        @seeded(150)
        def check(seed):
            task, space = make(seed)
            expected = best(space, 60)
            for algorithm in ("auto", "bela"):
                plans = ks.top_k(task, 60, algorithm=algorithm, keep_all_actions=True)
                space.check(list(plans), expected)
                assert plans.status == status_for(expected, 60)
                used.update(name for name, value in plans.statistics.details.items() if value)

        check()
        assert used["symmetries"] >= 20
        assert used["pruned_operators"] >= 20

    def test_stubborn_sets_find_the_first_plan(self, tune):
        tune(heuristics=ALWAYS_STUBBORN)
        used = Counter()

        @seeded(250)
        def check(seed):
            text = errands_task(seed) if seed % 3 else random_task(seed, derived=False)
            task, space = ks.load(*text), Explored(Interpreter(*text), max_states=400)
            assume(space.complete)
            for k in (1, 40):
                plans = ks.top_k(task, k, keep_all_actions=True)
                space.check(list(plans), expected := best(space, k))
                assert plans.status == status_for(expected, k)
            used.update(plans.statistics.details.keys())

        check()
        assert used["stubborn_sets"] >= 40

    def test_lmcut_turned_on_and_off_in_mid_search(self, tune):
        tune(scheduler={"lmcut_hysteresis": 1e-9})  # each round reverses the last one's choice
        used = Counter()

        @seeded(60)
        def check(seed):
            task, space = make(seed)
            plans = ks.top_k(task, 60, keep_all_actions=True)
            found, heuristics = [], set()
            for plan in plans:
                found.append(plan)
                heuristics.add(plans.statistics.details["heuristic"])
            space.check(found, best(space, 60))
            used.update(heuristics)

        check()
        assert used["scp+lmcut"] >= 10

    @pytest.mark.parametrize(("factor", "beyond"), [(70_000, 2**16), (10**12, 2**32)], ids=["wide lanes", "scaled"])
    def test_large_costs(self, factor, beyond):
        estimates = []

        @seeded(25)
        def check(seed):
            domain, problem = symmetric_task(seed, zero_costs=False)
            odd = itertools.count()  # so that no common divisor makes the costs small again
            domain = re.sub(r"(?<=\(total-cost\) )\d", lambda cost: str(int(cost[0]) * factor + next(odd)), domain)
            task, space = ks.load(domain, problem), Explored(Interpreter(domain, problem))
            assume(space.complete and space.start in space.distance)
            for options in ({}, {"algorithm": "bela", "heuristic": "scp"}):
                space.check(list(ks.top_k(task, 30, keep_all_actions=True, **options)), best(space, 30))
            instance = task._prepare(run := Run())
            estimates.extend(instance.heuristic("scp").evaluate([instance.space.initial_state()], run.budget))
            assert estimates[-1] <= space.distance[space.start]

        check()
        assert sum(estimate > beyond for estimate in estimates) >= 10

    def test_plan_sets(self):
        @seeded(50)
        def check(seed):
            task, space, bound, expected = bounded(seed)
            options = {"max_cost": bound, "keep_all_actions": True}
            assert sum(row.count for row in ks.count(task, **options)) == len(expected)
            space.check(list(ks.sample(task, 1000, **options)), expected)
            space.check(list(ks.top_k(task, unordered=True, **options)), cheapest_multisets(expected))
            plans = ks.top_k(task, 20, loopless=True, keep_all_actions=True)
            space.check(list(plans), best(space, 20, loopless=True), loopless=True)

        check()
