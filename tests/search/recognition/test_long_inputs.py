"""Long lists of observations, goals and priors."""

import itertools
import math
import random

import pytest

import planning_ksearch as ks
from planning_ksearch.model.step_patterns import ActionPattern, PatternIndex
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.search.recognition.matching import Matcher
from tests.search.topk.tasks import COURIER
from tests.search.topk.test_random_tasks import seeded

GOALS = ["(at books school)", "(at fish depot)"]
THERE_AND_BACK = ["drive depot market", "drive market depot"]


@pytest.fixture(scope="module")
def task():
    return ks.load(COURIER / "p01.pddl")


@seeded(100)
def test_matching_agrees_with_the_plain_table(seed):
    rng = random.Random(seed)

    def draw(words):
        return rng.choice("fg"), tuple(rng.choices(words, k=rng.randrange(3)))

    patterns = [ActionPattern(*draw("ab*")) for _ in range(rng.randrange(40))]
    steps = [draw("ab") for _ in range(rng.randrange(60))]
    longest = [0] * (len(patterns) + 1)
    for step in steps:
        assert PatternIndex(patterns).positions(*step) == [i for i, p in enumerate(patterns) if p.matches(*step)]
        before, longest = longest, [0]
        for i, pattern in enumerate(patterns):
            longest.append(max(longest[i], before[i + 1], before[i] + pattern.matches(*step)))
    plan, matcher = ks.Plan(0, tuple(" ".join((name, *rest)) for name, rest in steps)), Matcher(patterns, Budget())
    discarded, remaining = matcher.fewest_discards(plan), iter(steps)
    assert len(discarded) == len(patterns) - longest[-1]
    assert all(any(p.matches(*step) for step in remaining) for i, p in enumerate(patterns) if i not in discarded)
    assert matcher.explains(plan) == (not discarded)


def test_a_thousand_observations_with_discards(task):
    [short], [long] = (ks.recognize(task, GOALS[:1], THERE_AND_BACK * n) for n in (1, 2))
    seen = THERE_AND_BACK * 250 + ["drive depot harbour"] + THERE_AND_BACK * 250
    [goal] = ks.recognize(task, GOALS[:1], seen, discard_cost=100)
    assert goal.cost_with == short.cost_with + 499 * (long.cost_with - short.cost_with) + 100
    assert goal.discarded == (500,)


def test_comparing_a_plan_keeps_the_limits():
    matcher = Matcher([ActionPattern("a")], Budget(time_limit=0))
    for compare in (matcher.explains, matcher.fewest_discards):
        with pytest.raises(ks.LimitReached):
            compare(ks.Plan(1, ("a",)))


def test_endless_lists_end(task):
    with pytest.raises(ks.OptionError, match="expected 2 priors, one a goal, not 1002 or more"):
        ks.recognize(task, GOALS, THERE_AND_BACK, priors=itertools.repeat(1))
    with pytest.raises(ks.LimitReached, match="timeout"):
        ks.recognize(task, itertools.cycle(GOALS), THERE_AND_BACK, time_limit=0)
    results = ks.one_to_many(task, itertools.cycle(GOALS), time_limit=0)
    assert (list(results), results.status) == ([], "timeout")


@pytest.mark.parametrize("separator", ["\n", " ", ";", ", "])
def test_a_long_file_of_priors_is_not_read_to_its_end(task, tmp_path, separator):
    (tmp_path / "priors").write_text(f"1{separator}" * 5000 + "-" * (separator != ";"))
    with pytest.raises(ks.InputError, match="not 1002 or more"):
        ks.recognize(task, GOALS, THERE_AND_BACK, priors=tmp_path / "priors")


def test_updates_end_at_a_limit_even_if_they_need_no_search(task):
    with ks.recognize(task, GOALS, ["drive depot harbour"] * 3000, online=True, time_limit=0.2) as results:
        counts = [len(result.observations) for result in results]
    assert counts[-1] == 3000 and counts[:-1] == list(range(len(counts) - 1))
    assert results.status == ("unsolvable" if len(counts) == 3001 else "timeout")


def test_costs_that_overflow_with_the_discard_cost():
    task = ks.load(
        "(define (domain d) (:predicates (on) (up)) (:functions (total-cost)) (:action b :effect (up))"
        f" (:action a :effect (and (on) (increase (total-cost) {2**55}))))",
        "(define (problem p) (:domain d) (:init) (:goal (and)) (:metric minimize (total-cost)))",
    )
    assert ks.recognize(task, ["(on)"], ["b"], discard_cost=1).goals[0].bounds.cost_with == (2**55, 2**55)
    for seen, price in [(["b"], 0.000001), (["a"] * 100, math.inf)]:
        with pytest.raises(ks.InputError, match="the costs overflow"):
            ks.recognize(task, ["(on)"], seen, discard_cost=price)
