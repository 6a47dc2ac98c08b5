"""Plan sets in which only some steps and arguments are compared, against their definition."""

import json
import math
from collections import Counter

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import cli
from tests.search.topk.tasks import COURIER, haul
from tests.search.topk.test_padding import KINDS
from tests.search.topk.test_random_tasks import seeded
from tests.search.topk.test_unproved import MODES, turns
from tests.support.brute_force import symmetric_task
from tests.support.plan_sets import Case, bag, compared, distance, random_comparison
from tests.symbolic.conftest import inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("inline")


def draw(case):
    """The options, what tells two plans apart, and the lowest cost of each such identity."""
    compare, loopless = random_comparison(case), case.rng.random() < 0.2
    order_of = [compare[0].split()[0]] if case.rng.random() < 0.2 else []

    def identity(actions):
        steps = compared(compare, actions)
        return bag(steps), tuple(step for step in steps if step.split()[0] in order_of)

    # An ignored cycle makes no new multiset, so the plans without free cycles have all those of a finite set.
    costs = {identity(steps): cost for cost, steps in case.plans("loops" if loopless else "free cycles")[::-1]}
    options = case.options | {"compare": compare, "unordered": True, "loopless": loopless, "order_of": order_of}
    return options, identity, costs


def check(case):
    options, identity, costs = draw(case)
    infinite = set() if options["loopless"] else case.infinite_costs(lambda step: compared(options["compare"], [step]))
    if infinite:
        first, rows = min(infinite), []
        with pytest.raises(ks.OptionError, match=f"infinitely many plans cost {first},"):
            list(ks.top_k(case.task, **options))
        rows += ((row.cost, row.count) for row in ks.count(case.task, **options | {"max_cost": first}))
        assert rows == [*sorted(Counter(cost for cost in costs.values() if cost < first).items()), (first, math.inf)]
        return Counter(infinite=1)
    for k in (None, len(costs) + 1):
        plans = list(results := ks.top_k(case.task, k, **options))
        case.check_valid(plans, options["loopless"])
        assert Counter((identity(plan.actions), plan.cost) for plan in plans) == Counter(costs.items())
    counts = ks.count(case.task, by_action=True, **options)
    assert [(row.cost, row.count) for row in counts] == sorted(Counter(costs.values()).items())
    assert +Counter(counts.by_action) == Counter(step for each, _ in costs for step, time in each if time == 0)
    drawn = {(identity(plan.actions), plan.cost) for plan in ks.sample(case.task, 2, **options)}
    assert drawn <= costs.items() and len(drawn) == min(2, len(costs))
    return Counter(symmetries=bool(results.statistics.details.get("symmetries")))


@pytest.mark.parametrize("kind", KINDS)
def test_there_is_a_cheapest_plan_for_each_multiset_of_compared_steps(kind):
    @seeded(12)
    def run(seed):
        check(Case(seed, make=KINDS[kind]))

    run()


@pytest.mark.usefixtures("impatient")
class TestWithEveryTechnique:
    def test_symmetries_keep_the_compared_steps_apart(self):
        seen = Counter()

        @seeded(25)
        def run(seed):
            seen.update(check(Case(seed, constraints=0.1, make=symmetric_task)))

        run()
        assert seen["symmetries"] >= 2 and seen["infinite"]


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_unproved_plans_differ_in_compared_steps_and_none_is_missing_below_the_bound(mode):
    @seeded(5)
    def run(seed):
        case = Case(seed, zero_costs=False)
        options, identity, costs = draw(case)
        assume(not case.infinite_costs())
        with turns(seed):
            plans = list(results := ks.top_k(case.task, 4, **options, **mode))
        case.check_valid(plans, options["loopless"])
        found = {identity(plan.actions): plan.cost for plan in plans}
        assert len(found) == len(plans) == min(4, len(costs))
        assert all(found.get(each) == cost for each, cost in costs.items() if cost < results.lower_bound)

    run()


@pytest.mark.parametrize("handling_cost", [1, 0])
def test_one_plan_for_each_route_needs_no_listing_of_the_load_orders(handling_cost):
    """Each route has 30!² optimal plans, and infinitely many if a parcel can be put down for free."""
    task, optimum = ks.load(*haul(30, handling_cost)), 20 + 60 * handling_cost
    options = {"max_cost": optimum + 2, "compare": "drive", "time_limit": 60}
    plans = ks.top_k(task, unordered=True, **options)
    routes = [compared(["drive * shop"], plan.actions) for plan in plans]
    assert (sorted(routes), plans.status) == ([["drive north shop"], ["drive south shop"]], "solved")
    assert [(row.cost, row.count) for row in ks.count(task, **options)] == [(optimum, 2)]


@pytest.mark.parametrize("mode", [{}, *MODES], ids=str)
@pytest.mark.parametrize("allow_padding", [False, True])
def test_diverse_plans_are_as_far_apart_as_their_compared_steps(mode, allow_padding):
    plans = ks.diverse(ks.load(*haul(3)), 3, max_cost=30, compare="drive", allow_padding=allow_padding, **mode)
    assert (len(list(plans)), plans.spread, plans.status) == (2, 1, "exhausted")


def test_the_commands_show_the_compared_steps(capsys):
    def answer(*words):
        assert cli.run([*words, str(COURIER / "p01.pddl"), "--compare", "DRIVE _ *", "--summary", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    best = list(ks.top_k(ks.load(COURIER / "p01.pddl"), 5))
    uses = Counter(step for plan in best for step in set(compared(["drive _ *"], plan.actions)))
    summary = answer("topk", "-k", "5")["summary"]
    assert dict.fromkeys(summary["shared"], 5) | summary["others"] == uses == ks.summarize(best, compare="DRIVE _ *")
    first, second = answer("diverse", "-k", "2", "--quality", "2")["plans"]
    own, other = (compared(["drive _ *"], plan["actions"]) for plan in (first, second))
    assert Counter(own) - Counter(second["removed"]) + Counter(second["added"]) == Counter(other)
    assert second["distance"] == pytest.approx(distance(own, other))
    with pytest.warns(UserWarning, match="no step of these plans matches 'drve'"):
        assert ks.summarize(best, compare="drve") == {}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"compare": "drive", "unordered": False}, "compare needs unordered"),
        ({"compare": "drive", "unordered": False, "minimal": True}, "compare cannot go with minimal"),
        ({"compare": "drve"}, "no action can match 'drve'.*did you mean 'drive'"),
        ({"compare": "drive _"}, "no action can match 'drive _': 'drive' takes 2 arguments; did you mean 'drive _ "),
        ({"compare": "drive _ moon"}, "unknown object 'moon'"),
        ({"compare": [3]}, "expected an action's name"),
        ({"compare": "drive", "order_of": "pick-up"}, "order_of matches only steps that compare ignores"),
        ({"compare": "drive _ *", "order_of": "drive depot *"}, "order_of names an argument that compare ignores"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_reason(options, message):
    with pytest.raises(ks.OptionError, match=message):
        list(ks.top_k(ks.load(COURIER / "p01.pddl"), 2, **{"unordered": True} | options))


def test_graphs_and_a_users_distance_take_no_comparison():
    graph = ks.Graph({"s": {"t": 1}, "t": {}}.get, "s", "t")
    with pytest.raises(ks.OptionError, match="an edge has no name or arguments"):
        list(ks.count(graph, compare="s t"))
    with pytest.raises(ks.OptionError, match="each says how plans differ"):
        ks.diverse(ks.load(COURIER / "p01.pddl"), 2, compare="drive", distance=lambda a, b: 1)
