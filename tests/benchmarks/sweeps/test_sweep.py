import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.util import find_spec

import pytest

from pddl_benchmarks.sweeps.store import lock_results, open_store
from pddl_benchmarks.tasks import generate
from pddl_benchmarks.tasks.generators import GENERATORS, instance
from planning_ksearch import InputError


def stored(file):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]


def test_every_generated_domain_is_solved(tmp_path, bench, made):
    for domain in GENERATORS:
        assert bench("generate", domain, "--size", 3, "--seed", 4, "--out", tmp_path / "tasks" / domain)[0] == 0
    code, out, _ = bench("run", tmp_path / "tasks", "--config", "topk -k 3", "--out", tmp_path / "r.db", "--jobs", 2)
    rows = made(tmp_path / "r.db")
    assert code == 0 and "Coverage" in out and sorted(row["domain"] for row in rows) == sorted(GENERATORS)
    assert all((row["status"], row["replayed"], row["faults"]) == ("solved", 3, []) for row in rows)


@pytest.mark.parametrize("domain", GENERATORS)
def test_generation_is_seeded_and_scales(domain):
    assert instance(domain, 9, 1) == instance(domain, 9, 1) != instance(domain, 9, 2)
    sizes = [len(instance(domain, size, 0).init) for size in (1, 10, 100)]
    assert sizes[0] < sizes[1] < sizes[2]


def test_generate_does_not_overwrite_another_domain(tmp_path, bench):
    generate.write("metro", 2, 0, tmp_path)
    code, _, err = bench("generate", "courier", "--size", 2, "--out", tmp_path)
    assert code == 2 and "domain.pddl exists" in err and "metro" in (tmp_path / "domain.pddl").read_text()


def test_only_what_changed_runs_again_and_a_failure_is_a_row(tmp_path, bench, couriers, made):
    folder, out = couriers(2), tmp_path / "r.db"
    command = "run", folder, "--config", "topk", "--out", out
    bench(*command)
    first = made(out)
    assert "0 to make" in bench(*command)[2] and made(out) == first

    problem = folder / "courier-2-0.pddl"
    text = problem.read_text()
    problem.write_text(text[:-20])
    code, report, _ = bench(*command)
    assert code == 0 and report.startswith("Failed runs")
    assert made(out)[0]["status"] == "malformed" and made(out)[1] == first[1]

    bench(*command, "--time-limit", 0.001)
    assert [row["status"] for row in made(out)][1] == "timeout"
    problem.write_text(text)
    assert "0 to make" in bench(*command)[2] and made(out) == first


@pytest.mark.parametrize(("number", "exit_code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_sweep_resumes(tmp_path, bench, couriers, spawn, until, made, number, exit_code):
    out = tmp_path / "r.db"
    command = "run", couriers(4), "--config", "inspect", "--out", out
    sweep = spawn("-m", "pddl_benchmarks", *command)
    until(lambda: made(out))
    sweep.send_signal(number)
    assert sweep.wait() == exit_code
    before = made(out)
    assert len(before) < 4 and "INCOMPLETE" in bench("report", out)[1]
    assert bench(*command, "--jobs", 2)[0] == 0
    assert all(row in made(out) for row in before) and len(made(out)) == stored(out) == 4


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["nowhere", "--config", "topk"], "no such folder: nowhere"),
        (["empty", "--config", "topk"], "no tasks in empty"),
        (["--config", "topk"], "no tasks"),
        (["courier"], "nothing to run"),
        (["courier", "--config", "topq"], "must start with"),
        (["courier", "--config", "topk -k many"], "many"),
        (["courier", "--config", "topk --heuristic lmcat"], "lmcat"),
        (["courier", "--config", "topk --quality {q}"], "no {q}"),
        (["courier", "--config", "topk --time-limit=3"], "--time-limit"),
        (["courier", "--config", "symk --heuristic blind"], "does not take --heuristic"),
        (["courier", "--config", "goals --goals lost"], "no such file"),
        (["courier", "--config", "topk", "--config", "topk"], "two configurations"),
        (["courier", "--config", "topk", "--time-limit", "soon"], "30m"),
        (["courier", "--config", "lost/ksearch topk"], "cannot run"),
        (["courier", "--config", f"{sys.executable} topk"], "not a ksearch"),
        (["courier", "--config", "lost/ksearch symk"], "must start with"),
        (["courier", "--config", "topk", "--memory-limit", "lots"], "500M"),
    ],
)
def test_mistakes_are_reported_before_anything_runs(tmp_path, monkeypatch, bench, couriers, args, words):
    couriers(1)
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path)
    code, _, err = bench("run", *args, "--out", "r.db")
    assert code == 2 and words in err and not (tmp_path / "r.db").exists()


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "cannot use this"),
        ("CREATE TABLE mine (x)", "not a ksearch-bench"),
        (f"CREATE TABLE runs (x); PRAGMA application_id = {int.from_bytes(b'ksrc')}; PRAGMA user_version = 2", "newer"),
    ],
)
def test_other_files_are_refused_and_left_alone(tmp_path, bench, couriers, script, words):
    out = tmp_path / "r.db"
    if script:
        with closing(sqlite3.connect(out)) as connection:
            connection.executescript(script)
    else:
        out.write_text("my notes")
    before = out.read_bytes()
    code, _, err = bench("run", couriers(1), "--config", "topk", "--out", out)
    assert code == 31 and words in err and out.read_bytes() == before


def test_generated_goals_and_estimators_work(tmp_path, bench, couriers, made):
    configs = "--config", "goals", "--config", "estimate", "--config", "estimate --algorithm ei-ucs"
    code, out, _ = bench("run", couriers(1), *configs, "--out", tmp_path / "r.db", "--jobs", 2)
    goals, auto, indifferent = made(tmp_path / "r.db")
    assert code == 0 and out.startswith("Runs: 3") and "last-layer calls" in out
    assert goals["replayed"] == 2 and auto["lower_bound"] == indifferent["lower_bound"] > 0


def test_graph_files_are_tasks_for_paths(tmp_path, bench, made):
    (graph := tmp_path / "g.csv").write_text("source,target,weight\na,b,1\na,b,1\nb,c,2\na,c,4\n")
    query = "paths --source a --target c"
    configs = "--config", f"{query} -k 3", "--config", f"{query} --count --max-cost 4"
    code, out, _ = bench("run", graph, *configs, "--out", tmp_path / "r.db", "--jobs", 2)
    listed, counted = made(tmp_path / "r.db")
    assert code == 0 and out.startswith("Runs: 2") and listed["answer"] == [counted["answer"]] == [[[3, 2], [4, 1]]]


def test_a_faulty_estimator_config_is_reported_before_anything_runs(tmp_path, bench, couriers):
    (couriers(1) / "courier-2-0.estimators.toml").write_text("[[layer]]\nlowr = 1")
    code, _, err = bench("run", tmp_path / "courier", "--config", "estimate", "--out", tmp_path / "r.db")
    assert code == 31 and "estimators.toml:2" in err and not (tmp_path / "r.db").exists()


def test_the_peers_agree_with_us(tmp_path, bench, couriers, made):
    for package in ("kstar_planner", "up_symk", "up_fast_downward"):
        if find_spec(package) is None:
            pytest.skip(f"{package} is not installed")
    commands = ["topk -k 20", "kstar-planner -k 20 --symmetries", "symk -k 20", "fast-downward", "translator"]
    commands += ["fast-downward --goals {goals}"]
    configs = [word for command in commands for word in ("--config", command)]
    code, out, _ = bench("run", couriers(1), *configs, "--out", tmp_path / "r.db", "--jobs", 2)
    rows = {row["config"]: row for row in made(tmp_path / "r.db")}
    ours, kstar, symk, astar, _, goals = (rows[command] for command in commands)
    assert code == 0 and out.startswith("Runs: 6") and all(row["status"] == "solved" for row in rows.values())
    assert ours["answer"] == kstar["answer"] == symk["answer"] and astar["cost"] == ours["cost"]
    assert goals["replayed"] == 2 and kstar["statistics"]["expanded"] > 0 and astar["statistics"]["seconds"]["search"]


def test_the_satisficing_peers_give_valid_plans(tmp_path, bench, couriers, made):
    for package in ("forbiditerative", "up_fast_downward"):
        if find_spec(package) is None:
            pytest.skip(f"{package} is not installed")
    configs = [word for command in ("lama", "lama-first", "forbid-iterative -k 2") for word in ("--config", command)]
    code, out, _ = bench("run", couriers(1), *configs, "--out", tmp_path / "r.db", "--jobs", 2)
    lama, first, diverse = rows = made(tmp_path / "r.db")
    assert code == 0 and out.startswith("Runs: 3")
    assert [(row["status"], row["replayed"], row["proved"]) for row in rows] == [
        ("solved", n, False) for n in (1, 1, 2)
    ]
    assert lama["cost"] <= first["cost"] and 0 < diverse["spread"] <= 1
    assert 0 < lama["statistics"]["first_plan_seconds"] < lama["time_limit"]


def test_two_sweeps_on_one_file_make_each_run_once(tmp_path, couriers, spawn):
    out = tmp_path / "r.db"
    command = "-m", "pddl_benchmarks", "run", couriers(1), "--config", "inspect", "--out", out
    with lock_results(out, pytest.fail):
        sweeps = [spawn(*command, stderr=subprocess.PIPE, text=True) for _ in range(2)]
        assert all("another sweep" in sweep.stderr.readline() for sweep in sweeps)
    logs = [sweep.communicate()[1] for sweep in sweeps]
    assert [sweep.returncode for sweep in sweeps] == [0, 0] and not list(tmp_path.glob(".*lock"))
    assert sorted("1 to make" in log for log in logs) == [False, True]


def test_another_installed_ksearch_is_a_peer(tmp_path, bench, couriers, made):
    (release := tmp_path / "ksearch").write_text(
        """#!/bin/sh
        [ "$1" = --version ] && exec echo ksearch 0.0.1
        echo '{"status": "unsolvable", "statistics": {"path": "'$PYTHONPATH'"}}'"""
    )
    release.chmod(0o755)
    (file := tmp_path / "e.toml").write_text('time_limit = "2m"\nconfig = ["./ksearch topk", "topk"]')
    code, out, _ = bench("run", couriers(1), "--experiment", file, "--out", tmp_path / "r.db")
    theirs, ours = made(tmp_path / "r.db")
    assert (code, theirs["status"], ours["status"], ours["time_limit"]) == (0, "unsolvable", "solved", 120)
    assert theirs["version"].startswith("ksearch 0.0.1+") and theirs["statistics"] == {"path": ""}
    assert "costs differ" in out and "topk ./ksearch topk 1 : 1" in " ".join(out.split())


def test_results_do_not_replace_a_file_of_one_byte(tmp_path):
    (notes := tmp_path / "notes.db").write_text("7")
    with pytest.raises(InputError, match="not a ksearch-bench"), open_store(notes, create=True):
        pass
    assert notes.read_text() == "7"
