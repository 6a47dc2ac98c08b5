import csv
import json

import pytest

from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.outcome import Outcome, Plan
from pddl_benchmarks.sweeps.checks import CHECKSUMS, check
from tests.benchmarks.report.rows import run


def plans_of(text):
    """`5a 6bc` is a plan of cost 5 with the step a, and one of cost 6 with the steps b and c."""
    return [Plan(int(word[0]), "\n".join(word[1:])) for word in text.split()]


def answered(config, plans="", status="solved", problem="p1", seconds=1.0, first_plan=None, **fields):
    outcome = Outcome(status, {"plans": plans_of(plans), **fields})
    checked = check(outcome, configs.options(config.split()), (), replays=0)
    statistics = {} if first_plan is None else {"first_plan_seconds": first_plan}
    return run(config, problem, seconds, status=status, statistics=statistics, **checked)


def goals(config, *parts):
    return answered(config, goals=[{"status": "solved", "plans": plans_of(p), "lower_bound": b} for p, b in parts])


MANY = " ".join(f"5a{number}" for number in range(CHECKSUMS + 1))


@pytest.mark.parametrize(
    "rows",
    [
        [answered("topk", "5a"), answered("topk --quick", "7b", lower_bound=5), answered("lama-first", "9c")],
        [answered("topk --anytime", "5a"), answered("lama", "6b"), run("symk")],
        [answered("topk --anytime", "7a", "timeout", lower_bound=4), answered("lama", "6b", "timeout")],
        [answered("topk --suboptimality 2", "8a", lower_bound=4), answered("topk", "5b")],
        [answered("topk --quick -k 2", "5a 9c", lower_bound=6), answered("topk -k 2", "5A 6b")],
        [answered("topk", "", "timeout", lower_bound=4, unproved=plans_of("7b")), answered("symk", "5a")],
        [answered("topk --quick --avoiding a", "7b", lower_bound=7), answered("lama-first", "5a")],
        [answered("topk --quick --max-cost 4", "", "unsolvable"), answered("lama-first", "5a")],
        [answered("topk --quick -k 9 --quality 1.2", "5a", lower_bound=9), answered("lama-first", "7b")],
        [answered("topk --quick -k 2 --unordered", "5ab 8c", lower_bound=8), answered("topk -k 2", "5ab 5ba")],
        [answered("diverse -k 2", "5a 9c", "timeout", lower_bound=5), answered("topk -k 2", "5b 6d")],
        [answered("topk --quick -k 21", MANY, lower_bound=6), answered("lama-first", MANY.split()[-1])],
    ],
)
def test_an_unproved_plan_may_cost_more(report, rows):
    assert report(rows).startswith("Runs")


@pytest.mark.parametrize(
    ("wrong", "other", "words"),
    [
        (
            answered("topk --quick", "7a", lower_bound=6),
            answered("lama-first", "5b"),
            "than 6, but lacks a plan of cost 5",
        ),
        (answered("topk --anytime", "", "timeout", lower_bound=6), answered("lama", "5b", "timeout"), "cost 5"),
        (answered("topk --quick", "7a", lower_bound=6), run("symk"), "cost 5 that symk has"),
        (answered("topk --quick -k 2", "5a 9c", lower_bound=7), answered("topk -k 2", "5a 6b"), "cost 6"),
        (answered("topk --quick", "5a", lower_bound=6), answered("lama-first", "5b"), "cost 5"),
        (answered("topk --quick --loopless", "7a", lower_bound=6), answered("lama-first", "5b"), "cost 5"),
        (answered("diverse --quick -k 2", "7a 8b", lower_bound=6), answered("lama-first", "5b"), "cost 5"),
        (answered("topk", "", "timeout", lower_bound=6), answered("lama-first", "5b"), "cost 5"),
        (answered("topk", "6a"), answered("lama-first", "5b"), "cost 5"),
        (answered("symk", "6a"), answered("topk", "", "timeout", unproved=plans_of("5b")), "cost 5"),
        (answered("topk --quick", "", "unsolvable"), answered("lama-first", "5b"), "it has every plan"),
        (answered("topk --quick -k 3", "5a", "exhausted"), answered("lama-first", "9b"), "it has every plan"),
        (goals("goals --quick", ("3a", 3), ("7b", 6)), goals("goals", ("3a", None), ("5c", None)), "goal 2: "),
    ],
)
def test_a_missing_plan_contradicts_a_lower_bound(report, wrong, other, words):
    title, _, _, finding, *_ = report([wrong, other]).splitlines()
    assert title.startswith("WRONG") and finding.startswith(f"d/p1 {wrong['config']} ") and words in finding


def test_an_invalid_plan_contradicts_nothing_and_lowers_no_score(report):
    text = report([answered("topk --quick", "7a", lower_bound=6), answered("lama", "5b") | {"faults": ["invalid"]}])
    assert "lacks" not in text and "topk --quick 1 1 0 0 0 1.00 1 1.00" in text and "lama 1 0 0 0 1 0.00 0 0.00" in text


def test_an_anytime_run_that_ends_must_be_exact(report):
    assert "costs differ" in report([answered("topk -k 2", "5a 6b"), answered("topk -k 2 --anytime", "5a 7c")])


ANYTIME = [
    answered("topk --anytime", "4a", "timeout", "p1", 100.1, first_plan=10),
    answered("topk --anytime", "0", "solved", "p2", 50, first_plan=0.5),
    answered("topk --anytime", "6a", "timeout", "p3", 101, first_plan=100.5),
    answered("lama", "5b", "memout", "p1", 30, first_plan=1),
    answered("lama", "", "timeout", "p2", 100),
    answered("lama", "8b", "timeout", "p3", 100),
]


def test_anytime_runs_score_by_their_first_and_their_best_plan(report, tmp_path):
    files = {kind: tmp_path / kind for kind in ("html", "csv", "lab")}
    text = report(ANYTIME, *(word for kind, file in files.items() for word in (f"--{kind}", file)))
    assert "topk --anytime 3 1 2 0 0 1.50 2 2.00" in text and "lama 3 0 2 1 0 1.00 2 1.55" in text
    assert "total 3 2.00 1.55" in text and "topk --anytime lama 1 : 0" in text
    page = files["html"].read_text("utf-8")
    assert all(title in page for title in ("IPC quality scores", "IPC agile scores", "Tasks with a plan within a time"))

    expected = [(1, 1, 0.5), (1, 1, 1), (0, 0, 0), (1, 0.8, 1), (0, 0, 0), (1, 0.75, 0)]
    rows, runs = csv.DictReader(files["csv"].read_text().splitlines()), json.loads(files["lab"].read_text()).values()
    assert [
        tuple(float(row[name]) for name in ("has_plan", "quality_score", "agile_score")) for row in rows
    ] == expected
    assert [(run["coverage"], run["quality_score"], run["agile_score"]) for run in runs] == expected
    assert [run.get("cost") for run in runs] == [4, 0, None, 5, None, 8]


def test_a_quick_plan_that_comes_late_does_not_count(report):
    assert "topk --quick 1 0 1 0 0 0.00 0 0.00" in report([answered("topk --quick", "5a", "timeout"), run("symk")])


def test_many_goals_score_their_mean(report):
    text = report([goals("goals --quick", ("4a", 1), ("8b", 1)), goals("goals", ("4a", None), ("4c", None))])
    assert "goals --quick 1 1 0 0 0 1.00 1 0.75" in text


def test_quick_runs_are_compared_by_cost_and_diverse_runs_by_spread(report):
    rows = [answered("topk --quick", "4a"), answered("lama-first", "6b")]
    rows += [answered("diverse --quick -k 2", "4a 5b"), answered("forbid-iterative -k 2", "4a 5ab")]
    text = report(rows)
    assert "topk --quick lama-first 1 : 1" in text and "plan cost 1 1.50x" in text and "spread 1 2.00x" in text
    assert "forbid-iterative -k 2 1 1 0 0 0 1.00 1 1.00 0.50" in text
