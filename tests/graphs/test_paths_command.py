import json

import pytest

from planning_ksearch import cli


@pytest.fixture
def paths(tmp_path, monkeypatch, capsys):
    """Runs `ksearch paths` beside a few small files."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "e.csv").write_text("from,to,cost\na,b,0.1\na,b,0.2\nb,c,0.2\nc,a,1\nz,a,1\n")
    (tmp_path / "a.map").write_text("type octile\nheight 3\nwidth 4\nmap\n....\n.@..\n....\n")
    (tmp_path / "a.scen").write_text(
        "version 1\n0\tmaps/a.map\t4\t3\t0\t0\t3\t1\t3.41421356\n0\ta.map\t4\t3\t0\t0\t0\t2\t2\n"
    )

    def run(line, code=0):
        assert cli.run(["paths", *line.split()]) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else out if code == 0 else err

    return run


def test_text_and_json_tell_parallel_edges_apart(paths):
    assert paths("e.csv --source a --target c -k 2") == "0.3\ta -> b -> c\n0.4\ta -> [1] b -> c\n"
    found = paths("e.csv --source a --target c --loopless -k 9 --json")
    assert found["status"] == "exhausted"
    assert found["paths"] == [
        {"cost": 0.3, "vertices": ["a", "b", "c"]},
        {"cost": 0.4, "vertices": ["a", "b", "c"], "keys": [1, 0]},
    ]


def test_counts_and_bounds(paths):
    counts = paths("e.csv --source a --target c --count --max-cost 1.7 --json")["counts"]
    assert [(row["cost"], row["count"]) for row in counts] == [(0.3, 1), (0.4, 1), (1.6, 1), (1.7, 2)]
    assert len(paths("e.csv --source a --target c --quality 1.5 --json")["paths"]) == 2
    assert paths("e.csv --source a --target z --json", 11)["paths"] == []


def test_several_targets(paths):
    goals = paths("e.csv --source a --target c z --target b --json")["goals"]
    assert [(goal["goal"], goal["status"], [path["cost"] for path in goal["plans"]]) for goal in goals] == [
        ("c", "solved", [0.3]),
        ("z", "unsolvable", []),
        ("b", "solved", [0.1]),
    ]


def test_maps_and_scenarios(paths, tmp_path):
    assert paths("a.map --source 0,0 --target 3,1") == "3.414214\t0,0 -> 1,0 -> 2,0 -> 3,1\n"
    assert paths("a.scen --scenario 2 --moves 4") == "2\t0,0 -> 0,1 -> 0,2\n"
    queries = paths("a.scen --json")["queries"]
    assert [query["paths"][0]["cost"] for query in queries] == pytest.approx([query["optimal"] for query in queries])
    (tmp_path / "a.scen").write_text("version 1\n0 a.map 4 3 1 1 0 0 1\n")
    assert "a.scen:2: the cell 1,1 is '@'" in paths("a.scen", 31)


def test_plot(paths, tmp_path):
    paths("a.map --source 0,0 --target 3,1 -k 5 --plot out.svg")
    assert "5 paths" in (tmp_path / "out.svg").read_text()


def test_a_limit_while_reading_still_gives_the_list(paths):
    found = paths("e.csv --source a --target c --time-limit 1e-9 --json", 23)
    assert (found["status"], found["paths"]) == ("timeout", [])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("e.csv --source a", "--target is required"),
        ("e.csv --source q --target a", "no vertex 'q'"),
        ("e.csv --source a --target b --moves 4", "does not apply to an edge list"),
        ("e.csv --source a --target b c --diverse", "--diverse is for one target"),
        ("e.csv --source a --target b c --algorithm bela", "for one target"),
        ("e.csv --source a --target b --count -k 2", "-k cannot go with --count"),
        ("e.csv --source a --target b --plot x.png", "not one"),
        ("a.map --source 4,0 --target 0,0", "outside the map"),
        ("a.map --source 0,0 --target 1,0 --diagonal-cost -1", "diagonal cost"),
        ("a.scen --scenario 3", "from 1 to 2"),
        ("pancake --source 2,1 --algorithm eppstein", "explicit graph"),
    ],
)
def test_wrong_usage(paths, line, message):
    assert message in paths(line, 2)
