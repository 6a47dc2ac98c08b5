"""Answers for many goals that are not proved to be the best, against a brute force."""

import json
import math
import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.runtime.tuning import tuned
from tests.search.recognition import test_costs as recognition
from tests.search.test_interruptions import EFFORT, interrupted_runs
from tests.search.topk.tasks import COURIER, roads, switches
from tests.search.topk.test_random_tasks import seeded
from tests.search.topk.test_unproved import MODES
from tests.support.constraints import constrained, plans_without
from tests.support.plan_sets import identity
from tests.support.tunings import FINDER_FIRST, SHORT_TURNS, opening
from tests.symbolic.conftest import inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("inline")
# The shared search answers few goals, and the separate ones take short turns and often start again.
GOALS = {"head_start": 16, "head_start_per_goal": 0, "probe_work": 16, "first_turn_work": 5000}
GOALS |= {"most_waiting_searches": 1, "least_patience": 0, "patience_factor": 0}


def turns(seed):
    sharing = FINDER_FIRST if seed % 2 else SHORT_TURNS
    return tuned(sharing=sharing, scheduler=opening(3000), goals=GOALS)


def draw(seed):
    """A task, the options of a request, and for each goal the identities of its plans."""
    (task, goals, _), rng = recognition.draw(seed, zero_costs=False), random.Random(seed)
    options = {"goals": list(goals), "k": rng.choice([1, 1, 3, 8]), "max_cost": rng.choice([3, 5])}
    options |= {"loopless": rng.random() < 0.3, "algorithm": rng.choice(["auto", "kxa"]), "keep_all_actions": True}
    kind = "loops" if options["loopless"] else "free cycles"
    plans = [plans_without(kind, constrained(space, [], []), options["max_cost"], 6000) for space in goals.values()]
    assume(None not in plans)
    return task, options, [{identity({}, *plan) for plan in own} for own in plans]


def check_answer(answer, expected, k):
    plans, bound = [*answer.plans, *answer.unproved], answer.lower_bound
    found = [identity({}, plan.cost, plan.actions) for plan in plans]
    assert len(set(found)) == len(found) <= k and set(found) <= expected
    assert [plan.cost for plan in plans] == sorted(plan.cost for plan in plans)
    assert (bound or 0) <= min((cost for cost, _ in expected - set(found[: len(answer.plans)])), default=math.inf)
    assert answer.status in ("timeout", "memout") or len(answer.plans) == min(k, len(expected))


def check_factor(answer):
    assert not answer.unproved and answer.lower_bound is not None
    if answer.plans:
        highest, bound = answer.plans[-1].cost, answer.lower_bound
        assert answer.suboptimality == (1 if highest <= bound else Fraction(highest) / bound if bound else None)


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_each_mode_ends_with_what_it_promises(mode):
    seen = Counter()

    @seeded(10 * EFFORT)
    def check(seed):
        task, options, expected = draw(seed)
        with turns(seed):
            answers = sorted(results := ks.one_to_many(task, **options, **mode), key=lambda answer: answer.index)
        for answer, own in zip(answers, expected, strict=True):
            check_answer(answer, own, options["k"])
            check_factor(answer)
            if answer.plans and "quick" not in mode:
                assert answer.suboptimality <= mode.get("suboptimality", 1)
            if answer.suboptimality == 1:
                assert [plan.cost for plan in answer.plans] == sorted(cost for cost, _ in own)[: options["k"]]
            seen["unproved"] += bool(answer.plans) and answer.suboptimality != 1
        factors = [answer.suboptimality for answer in answers if answer.plans]
        assert results.suboptimality == (None if None in factors else max(factors, default=None))
        assert results.lower_bound == min(answer.lower_bound for answer in answers)

    check()
    assert seen["unproved"] or "quick" not in mode


@seeded(15 * EFFORT)
def test_anytime_gives_each_goal_its_optimum_or_proves_that_it_has_no_plan(seed):
    task, goals, _ = recognition.draw(seed)
    spaces = [constrained(space, [], []) for space in goals.values()]
    with turns(seed):
        for answer in ks.one_to_many(task, list(goals), anytime=True):
            optimum = spaces[answer.index].distance.get(spaces[answer.index].start, math.inf)
            assert (answer.lower_bound, answer.status == "unsolvable") == (optimum, optimum == math.inf)
            for plan in answer.plans:
                assert plan.cost == optimum in {cost for cost, _ in spaces[answer.index].runs(plan.actions)}


@pytest.mark.parametrize("is_exact", [False, True])
def test_the_bounds_hold_wherever_the_run_is_stopped(is_exact):
    seen = Counter()

    @seeded(3 * EFFORT)
    def check(seed):
        task, options, expected = draw(seed)
        options |= {} if is_exact else MODES[seed % len(MODES)]
        with turns(seed):
            for answers, _, _ in interrupted_runs(lambda: ks.one_to_many(task, threads=1, **options)):
                for answer in answers:
                    check_answer(answer, own := expected[answer.index], options["k"])
                    if is_exact:
                        assert [plan.cost for plan in answer.plans] == sorted(x for x, _ in own)[: len(answer.plans)]
                        assert answer.suboptimality is None
                    else:
                        check_factor(answer)
                    seen["unproved"] += bool(answer.unproved)

    check()
    assert bool(seen["unproved"]) == is_exact


def outcome(task, **options):
    answers = list(results := ks.one_to_many(task, **options))
    return answers, [answer.lower_bound for answer in answers], results.statistics.expanded


@seeded(10)
def test_the_number_of_threads_changes_nothing(seed):
    task, options, _ = draw(seed)
    with turns(2 * seed):
        one, two = (outcome(task, threads=threads, **options, **MODES[seed % len(MODES)]) for threads in (1, 2))
    assert one == two


@seeded(10)
def test_the_fallback_changes_nothing_in_a_run_that_meets_no_limit(seed):
    task, options, _ = draw(seed)
    with tuned(scheduler=opening(3000), goals=GOALS):
        alone = outcome(task, **options)
    with turns(seed):
        assert outcome(task, **options) == alone


def test_goals_that_exact_search_cannot_finish():
    goals = [f"(and {' '.join(f'(on s{i})' for i in range(count))})" for count in (60, 50)]
    answers = ks.one_to_many(ks.load(*switches(60)), goals, 3, quick=True, heuristic="blind")
    assert [[plan.cost for plan in set(answer.plans)] for answer in answers] == [[60] * 3, [50] * 3]


@pytest.mark.parametrize("options", [{"algorithm": "dijkstra"}, {"algorithm": "kxa-shared"}, {"aggregate": "min"}])
def test_a_shared_search_refuses_on_a_task_and_is_exact_on_a_graph(options):
    with pytest.raises(ks.OptionError, match=r"quick cannot go with the algorithm .* until it has proved one the best"):
        list(ks.one_to_many(roads("s t 1", "s", "t"), ["(at t)"], quick=True, **options))
    graph = ks.Graph({"s": {"a": 1, "t": 4}, "a": {"s": 1, "t": 2}, "t": {}}.get, "s", "t")
    answers = ks.one_to_many(graph, ["a", "t"], 2, quick=True, **options)
    assert sorted((answer.lower_bound, answer.suboptimality) for answer in answers) == [(3, 1), (4, 1)]
    assert (answers.lower_bound, answers.suboptimality) == (3, 1)


def command(tmp_path, *flags):
    (tmp_path / "goals").write_text("(and (at books school) (at fish market))\n(van-at depot), (van-at school)\n")
    files = [str(COURIER / "p01.pddl"), "--goals", str(tmp_path / "goals"), "--plan-file", str(tmp_path / "plan")]
    return cli.run(["goals", *files, *flags])


def test_the_command_reports_both_fields(tmp_path, capsys):
    assert command(tmp_path, "--anytime", "--json") == 0
    result = json.loads(capsys.readouterr().out)
    rows = [(row["status"], row["lower_bound"], row["suboptimality"]) for row in (*result["goals"], result)]
    assert rows == [("solved", 13, 1), ("unsolvable", None, None), ("solved", 13, 1)]
    assert "; cost = 13" in (tmp_path / "plan.1.1").read_text()


def test_plan_files_are_written_before_a_goal_has_its_answer(tmp_path, monkeypatch):
    written = []
    monkeypatch.setattr("planning_ksearch.output.plan_files.write_whole", lambda path, text: written.append(path))
    monkeypatch.setattr("planning_ksearch.cli.goals.plan_text", lambda plan: written.append("printed") or "")
    with turns(1):
        assert command(tmp_path, "--anytime", "-k", "3", "--heuristic", "blind") == 0
    assert len(written[: written.index("printed")]) > 3


def test_unproved_plans_are_comments_and_reach_no_file(tmp_path, capsys, monkeypatch):
    def run_out_of_memory(*arguments):
        raise MemoryError

    monkeypatch.setattr("planning_ksearch.search.goals.kxastar.SeparateSearch.step", run_out_of_memory)
    assert command(tmp_path, "--algorithm", "kxa") == 22
    out, err = capsys.readouterr()
    assert "; unproved plan 1" in out and all(line.startswith(";") for line in out.splitlines() if line)
    assert "and 1 more without proof" in err and not list(tmp_path.glob("plan.*"))
    assert command(tmp_path, "--algorithm", "kxa", "--json") == 22
    first = json.loads(capsys.readouterr().out)["goals"][0]
    assert first["plans"] == [] and first["unproved"][0]["cost"] >= 13


def test_the_engine_claims_an_optimal_plan_only_if_it_is_proved():
    from unified_planning.io import PDDLReader

    from planning_ksearch.engines import KSearchGoals

    problem = PDDLReader().parse_problem(str(COURIER / "domain.pddl"), str(COURIER / "p01.pddl"))
    with turns(1):
        quick, anytime = (KSearchGoals(algorithm="kxa", **{name: True}).solve(problem) for name in ("quick", "anytime"))
    assert (quick.status.name, anytime.status.name) == ("SOLVED_SATISFICING", "SOLVED_OPTIMALLY")
    assert int(quick.metrics["lower_bound"]) < 13 <= int(quick.metrics["cost"])
    assert (anytime.metrics["cost"], anytime.metrics["lower_bound"], anytime.metrics["suboptimality"]) == (
        "13",
        "13",
        "1.0",
    )


@seeded(12 * EFFORT)
def test_anytime_ends_with_the_exact_answer_for_a_quality_or_a_plan_set(seed):
    task, options, _ = draw(seed)
    options |= [{"quality": 1.5}, {"unordered": True}, {"quality": 1.5, "k": None}][seed % 3]

    def costs(**mode):
        answers = ks.one_to_many(task, **options, **mode)
        return {answer.index: (answer.status, [plan.cost for plan in answer.plans]) for answer in answers}

    exact = costs()
    with turns(seed):
        assert costs(anytime=True) == exact
