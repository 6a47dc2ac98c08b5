import csv
import json
import re
from html import unescape
from html.parser import HTMLParser

import pytest

from tests.benchmarks.report.rows import run

RACE = [run("topk", "p1", 1), run("topk", "p2", 2), run("topk", "p3", 10)]
RACE += [run("symk", "p1", 2), run("symk", "p2", 16), run("symk", "p3", 100, status="timeout", cost=None)]


def test_ratios_are_geometric_means_over_tasks_that_both_solve(report):
    assert "topk symk 3 : 2 wall time 2 4.00x 2.00x d/p1" in report(RACE)
    assert "expansions a second 2 4.00x" in report(RACE)
    assert "wall time 1 8.00x 8.00x d/p2" in report(RACE, "--min-seconds", 3)
    assert "symk topk 2 : 3 wall time 2 0.25x 0.12x d/p2" in report(RACE, "--baseline", "topk")
    assert "no configuration 'x'" in report(RACE, "--baseline", "x")


def test_coverage_and_agile_score(report):
    text = report(RACE)
    assert "total 3 3 2" in text and "topk 3 3 0 0 0 2.35" in text  # 1 + (1 - log 2 / log 100) + 1/2


def test_different_questions_are_not_compared(report):
    text = report([run("topk -k 2", answer=[[5, 2]]), run("topk -k 2 --loopless", answer=[[5, 1], [6, 1]])])
    assert text.startswith("Runs") and "Comparisons" not in text


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (run("symk", answer=[[6, 1]]), "costs differ: [[6, 1]]"),
        (run("symk", status="unsolvable", answer=[], cost=None), "costs differ: []"),
        (run("symk -k 9", status="timeout", cost=4), "optimal costs differ: 4"),
        (run("symk", faults=["3 of 9 plans are duplicates"]), "duplicates"),
    ],
)
def test_wrong_answers_come_first(report, other, words):
    first = report([run("topk"), other]).split("\n\n")[0]
    assert first.startswith("WRONG") and words in first


def test_runs_on_different_versions_of_a_file_are_not_held_against_each_other(report):
    text = report([run("topk"), run("symk", task="edited", answer=[[6, 1]], cost=6, time_limit=5)])
    assert "WRONG" not in text and "wall time" not in text and "UNEVEN LIMITS" in text


def test_time_against_k_uses_the_tasks_solved_at_every_k(report):
    rows = [run("topk -k 10", "p1", 2), run("topk -k 10", "p2", 50), run("topk -k 100", "p1", 20)]
    assert "topk 10 1 2.00 16\ntopk 100 1 20.00 16" in report(rows)


def test_the_beauty_tables(report):
    def estimate(flags, problem, last, bounds=()):
        steps = [{"lower_bound": bound, "pruned": 1, "evaluated": 4} for bound in bounds]
        statistics = {"expanded": 100 * max(1, len(bounds)), "applications": [999, last], "calls": [9, 9]}
        return run(f"estimate --algorithm {flags}", problem, statistics=statistics, iterations=steps, lower_bound=10)

    rows = [estimate("ei-ucs", problem, 200) for problem in ("p1", "p2")]
    rows += [estimate("a-beauty --max-iterations 10", *rest) for rest in (("p1", 80, [4, 10]), ("p2", 120, [10]))]
    text = report(rows)
    assert "all domains here 2 50.00±14.14 150.00±70.71\n paper 914 60.82±11.57" in text
    assert "1 2 50.00 0 70.00±42.43 40.01±7.43" in text and "2 1 25.00±0.00 0.77±4.65" in text


def test_names_stay_text_in_every_export(tmp_path, report):
    name = '=1+1</title><script>alert("x")</script>,'
    rows = [run(name, name, command="topk", domain=name), run("symk", name, domain=name, host=name, faults=[name])]
    files = {kind: tmp_path / kind for kind in ("html", "csv", "lab")}
    report(rows, *(word for kind, file in files.items() for word in (f"--{kind}", file)))

    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(files["html"].read_text("utf-8"))
    assert "script" not in tags and tags.count("figure") == 2 and name in texts

    first, second = csv.DictReader(files["csv"].read_text("utf-8").splitlines())
    assert first["domain"] == first["config"] == second["faults"] == f"'{name}"
    assert (first["status"], first["solved"], second["solved"]) == ("solved", "1", "0")

    runs = json.loads(files["lab"].read_text())
    assert [(run["id"], run["coverage"]) for run in runs.values()] == [([name] * 3, 1), (["symk", name, name], 0)]


def test_a_report_never_overwrites_its_results(tmp_path, report):
    assert "would replace the input" in report(RACE, "--csv", tmp_path / "r.db")


def test_lab_does_not_count_an_unsolvable_task_as_covered(report, tmp_path):
    report([run("topk"), run("topk", "p2", status="unsolvable", cost=None)], "--lab", tmp_path / "properties")
    runs = json.loads((tmp_path / "properties").read_text()).values()
    assert [(run["coverage"], run["unsolvable"], "total_time" in run) for run in runs] == [(1, 0, True), (0, 1, False)]


def test_curves_against_k_share_their_tasks(report, tmp_path):
    ours = [run(f"topk -k {k}", task, seconds * k) for k in (1, 2) for task, seconds in (("easy", 1), ("hard", 25))]
    theirs = [run(f"symk -k {k}", "easy", 2 * k) for k in (1, 2)]
    apart = [run(f"kstar-planner -k {k}", "other", 3 * k) for k in (1, 2)]
    text = report([*ours, *theirs, *apart], "--html", tmp_path / "r.html")
    _, shared, alone = text.split("Time against k")
    assert "topk 2 1 2.00" in shared and "symk 2 1 4.00" in shared and "kstar-planner 2 1 6.00" in alone
    assert (tmp_path / "r.html").read_text().count("<figcaption>Time against k, on 1 task ") == 2


def test_constraints_make_another_question(report):
    rows = [run("topk"), run("topk --using a", cost=6, answer=[[6, 1]]), run("topk --using b", cost=7, answer=[[7, 1]])]
    assert report(rows).startswith("Runs")


def test_a_long_name_fits_its_axis_and_shows_whole_on_pointing(report, tmp_path):
    name = "topk " + "--using 'drive <a>' " * 6 + "-k 1"
    report([run(name, command="topk"), run("symk")], "--html", tmp_path / "r.html")
    [(whole, label)] = re.findall(r'rotate\(-90\)"><title>(.*?)</title>(.*?)</text>', (tmp_path / "r.html").read_text())
    assert unescape(whole) == f"{name} (seconds)"
    assert len(unescape(label)) <= 44 and label.startswith("topk") and label.endswith("-k 1 (seconds)")
