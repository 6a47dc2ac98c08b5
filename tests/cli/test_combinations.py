"""Runs the table in docs/cli.md of which options each command takes."""

import itertools
import json
import re
from pathlib import Path

import pytest

from planning_ksearch import cli
from tests.search.topk.tasks import ROADS, roads_problem

EDGES = "s a 1, s b 1, a b 1, b a 1, a t 1, b t 1, s t 2"
COMMANDS = {
    "topk": "p.pddl",
    "count": "p.pddl",
    "sample": "p.pddl -n 3",
    "diverse": "p.pddl -k 3",
    "goals": "p.pddl --goals goals.txt",
    "estimate": "p.pddl --estimators paper -k 3",
    "recognize": "p.pddl --goals goals.txt --observations seen.txt",
    "paths": "edges.csv --source s --target t",
}
VALUES = {"N": "2", "Q": "1.5", "C": "9", "FILE": "out.dot", "NAME": "plan", "TIME": "1m", "SIZE": "64G"}
VALUES |= {"B": "1.5"}
APPROXIMATIONS = {"--quick", "--suboptimality", "--anytime"}
PATTERNS = {"--using": ("drive s a", "s a"), "--avoiding": ("drive a t", "a t"), "--order-of": ("drive * b", "b")}
PATTERNS["--compare"] = ("drive _ *", "a")
# These work only beside another option.
PARTNERS = {("topk", "--compare P"): "--unordered", ("paths", "--allow-padding"): "--diverse -k 2"}


def table():
    """For each command, its options and whether it takes them."""
    page = (Path(__file__).parents[2] / "docs" / "cli.md").read_text(encoding="utf-8")
    lines = [
        line for line in page.split("## Which options go together")[1].split("\n## ")[0].split("\n") if "|" in line
    ]
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    return {
        command.strip("`"): {option: row[column] == "yes" for row in rows for option in re.findall("`(.*?)`", row[0])}
        for column, command in enumerate(header[1:], 1)
    }


@pytest.fixture
def ksearch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("domain.pddl").write_text(ROADS)
    Path("p.pddl").write_text(roads_problem(EDGES, "s", "t"))
    Path("goals.txt").write_text("(at t)\n(at b)\n")
    Path("seen.txt").write_text("(drive s a)\n")
    Path("edges.csv").write_text(EDGES.replace(", ", "\n").replace(" ", ","))

    def run(command, *options):
        words = f"{command} {COMMANDS[command]} {' '.join(options)} --json".split()
        if command == "estimate" and APPROXIMATIONS.intersection(words):
            words[4:6] = []  # these are for one plan, so they go without -k
        for i, word in enumerate(words):
            words[i] = PATTERNS[words[i - 1]][command == "paths"] if word == "P" else VALUES.get(word, word)
        return cli.run(words), json.loads(capsys.readouterr().out)

    return run


def test_the_table_has_every_search():
    assert table().keys() == COMMANDS.keys() == cli.COMMANDS.keys() - {"explain", "inspect", "validate"}


@pytest.mark.parametrize("command", COMMANDS)
def test_an_option_works_or_is_refused_with_a_reason(ksearch, command):
    for option, taken in table()[command].items():
        code, result = ksearch(command, option)
        if taken and (partner := PARTNERS.get((command, option))):
            assert code == 2, (option, result)
            code, result = ksearch(command, option, partner)
        assert code == (0 if taken else 2), (option, result)
        assert taken or re.search(r"cannot take -\S+: \w|is for --count", result["error"]), result


@pytest.mark.parametrize("command", COMMANDS)
def test_pairs_work_but_for_the_exceptions(ksearch, command):
    for pair in itertools.combinations([option for option, taken in table()[command].items() if taken][:-2], 2):
        flags = {option.split()[0] for option in pair}
        clash = len(flags & {"--unordered", "--minimal", "--minimal-sets"}) == 2
        clash |= command == "diverse" and flags == {"--loopless", "--using"}
        if flags & APPROXIMATIONS:
            clash |= flags <= APPROXIMATIONS or bool(flags & {"--minimal", "--minimal-sets"})
            clash |= command == "estimate" and bool(flags & {"-k", "--quality", "--max-cost", "--summary", "--dot"})
        clash |= "--compare" in flags and bool(flags & {"--minimal", "--minimal-sets"})
        if any((command, option) in PARTNERS for option in pair):
            clash |= not (command == "topk" and flags & {"--unordered", "--summary"})
        code, result = ksearch(command, *pair)
        assert code == (2 if clash else 0), (pair, result)


def routes(paths):
    return sorted("".join(path["vertices"]) for path in paths)


def test_paths_asks_every_question(ksearch):
    assert routes(ksearch("paths", "--max-cost 3 --using P --avoiding P")[1]["paths"]) == ["sabt"]
    assert routes(ksearch("paths", "--sample 9 --seed 4 --avoiding P")[1]["paths"]) == ["sbt", "st"]
    _, result = ksearch("paths", "--diverse -k 3 --quality 2 --loopless --summary")
    assert (routes(result["paths"]), result["spread"]) == (["sat", "sbt", "st"], 1)
    assert result["paths"][1]["distance"] == 1 and result["summary"]["others"]["s t"] == 1
    _, result = ksearch("paths", "--count --by-action --loopless --max-cost 9")
    assert (sum(row["count"] for row in result["counts"]), result["by_action"]["s a"]) == (5, 2)
    _, result = ksearch("paths", "--target b --loopless --max-cost 2 --summary")
    assert [routes(goal["plans"]) for goal in result["goals"]] == [["sat", "sbt", "st"], ["sab", "sb"]]
    for options in ("--count --summary", "--sample 2 -k 2", "--diverse", "--diverse -k 2 --minimal", "--seed 1"):
        assert ksearch("paths", options)[0] == 2


def test_each_goal_has_its_summary_and_all_share_the_graph(ksearch):
    _, result = ksearch("goals", "--max-cost 3 --using P --loopless --summary --dot FILE")
    assert [goal["summary"]["shared"] for goal in result["goals"]] == [["drive s a"], ["drive a b", "drive s a"]]
    assert "3 plans. The best is blue" in Path("out.dot").read_text()
