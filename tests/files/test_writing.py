"""No output replaces an input, a file of another kind or another output, and none is left half written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pddl_benchmarks.cli import main as bench
from planning_ksearch import cli
from planning_ksearch.errors import OptionError
from planning_ksearch.files.claims import guarded
from planning_ksearch.files.text import read_text
from planning_ksearch.files.writing import write_whole

PROMISES = Path(__file__).parents[1] / "promises"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(PROMISES / "inputs", tmp_path, dirs_exist_ok=True)
    shutil.copy(PROMISES / "fa65ca6" / "sweep.db", tmp_path)
    monkeypatch.chdir(tmp_path)
    os.symlink("domain.pddl", "soft.dot")
    os.symlink(".", "here")
    os.symlink("new.png", "dangling.dot")
    os.link("sweep.db", "hard.csv")
    shutil.copy("p01.goals", "goals.1.1")
    shutil.copy("yard.map", "yard.png")
    Path("layers.svg").write_text('preset = "paper"')
    Path("notes.txt").write_text("my notes")
    Path("task.1").write_text("(define (problem p))\n; cost = 3\n")
    return tmp_path


def run(command):
    program, *args = command.split()
    return (cli.run if program == "ksearch" else bench)(args)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("ksearch topk --dot domain.pddl p01.pddl", "a PDDL file"),
        ("ksearch topk p01.pddl --dot soft.dot", "a PDDL file"),
        ("ksearch sample p01.pddl --quality 1 -n 1 --dot here/./p01.pddl", "a PDDL file"),
        ("ksearch topk p01.pddl --dot notes.txt", "not a Graphviz graph"),
        ("ksearch topk p01.pddl --dot routing.py", "not a Graphviz graph"),
        ("ksearch topk p01.pddl --dot sweep.db", "a database"),
        ("ksearch topk p01.pddl --dot best.plan", "a plan"),
        ("ksearch topk p01.pddl --dot here/plan.2 --plan-file plan", "the same file"),
        ("ksearch topk p01.pddl --plan-file task", "not a plan"),
        ("ksearch goals p01.pddl --goals goals.1.1 --plan-file goals", "goals.1.1"),
        ("ksearch estimate p01.pddl --estimators layers.svg --plot layers.svg", "the input layers.svg"),
        ("ksearch estimate p01.pddl --estimators layers.toml --cache here/surveyed.csv", "the input surveyed.csv"),
        ("ksearch estimate p01.pddl --estimators paper --cache soft.dot", "the input domain.pddl"),
        ("ksearch estimate p01.pddl --estimators paper --cache dangling.dot --plot new.png", "the same file"),
        ("ksearch estimate p01.pddl --estimators paper --cache plan.1 --plan-file plan", "the same file"),
        ("ksearch paths yard.png --source 0,0 --target 0,0 --plot here/yard.png", "the input yard.png"),
        ("ksearch paths yard.scen --scenario 1 --plot yard.png", "a map"),
        ("ksearch-bench report sweep.db --csv hard.csv", "the input sweep.db"),
        ("ksearch-bench report sweep.db --html new.html --csv here/new.html", "the same file"),
        ("ksearch-bench report sweep.db --csv new.csv --lab experiment.toml", "a config"),
        ("ksearch-bench run p01.pddl --config topk --out soft.dot", "the input"),
        ("ksearch-bench run --experiment experiment.toml --out experiment.toml", "the input"),
        ("ksearch-bench study graph_goals --plot yard.map", "a map"),
    ],
)
def test_a_destination_is_refused_before_the_search(folder, capsys, command, cause):
    before = contents(folder)
    assert run(command) == 2
    out, err = capsys.readouterr()
    assert cause in err and not out and contents(folder) == before


@pytest.mark.parametrize(
    "command",
    [
        "ksearch topk p01.pddl -k 2 --dot graph --plan-file graph",
        "ksearch-bench report sweep.db --html page --csv table --lab properties",
    ],
)
def test_earlier_outputs_are_replaced_whatever_they_are_called(folder, command):
    assert run(command) == run(command) == 0


def test_a_command_that_checks_nothing_still_spares_its_inputs(folder):
    with guarded(), pytest.raises(OptionError, match="the input"):
        read_text("domain.pddl")
        write_whole("soft.dot", "")


@pytest.mark.process
@pytest.mark.parametrize(
    "command",
    [
        "planning_ksearch topk p01.pddl --dot",
        *(f"pddl_benchmarks report sweep.db --{flag}" for flag in ("html", "csv", "lab")),
    ],
)
def test_a_full_disk_leaves_the_old_file(folder, command):
    import resource

    os.symlink("old", "link")
    launch = [sys.executable, "-B", "-m", *command.split(), "link"]
    subprocess.run(launch, check=True, capture_output=True)
    before = contents(folder)
    full = subprocess.run(
        launch, capture_output=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))
    )
    assert full.returncode == 1 and b"Traceback" not in full.stderr and contents(folder) == before


@pytest.mark.process
def test_standard_output_is_an_output_too(folder):
    def redirected(dot):
        with open("out.dot", "w") as out:
            command = sys.executable, "-m", "planning_ksearch", "topk", "p01.pddl", "--dot", dot
            return subprocess.run(command, stdout=out).returncode, Path("out.dot").read_text()

    assert redirected("out.dot") == (2, "")
    code, text = redirected("/dev/stdout")
    assert code == 0 and text.startswith("; plan 1") and "digraph" in text


def test_permissions_are_kept(folder):
    os.chmod("notes.txt", 0o600)
    write_whole("notes.txt", "new")
    assert os.stat("notes.txt").st_mode & 0o777 == 0o600
