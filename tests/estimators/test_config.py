"""Configs and tables of bounds."""

from fractions import Fraction

import pytest

import planning_ksearch as ks
from tests.search.estimation import tokens

LINE = {"e0": (0, 1), "e1": (1, 2)}
FIRST, SECOND = "move t0 e0 v0 v1", "move t0 e1 v1 v2"
TABLE = '[[layer]]\ntable = "t.csv"\n'


def interval(folder, config, table="", encoding="utf-8", **options):
    (folder / "c.toml").write_text(config, encoding)
    (folder / "t.csv").write_text(table, encoding)
    *_, best = ks.estimate(tokens.task(LINE, [2]), folder / "c.toml", **options)
    return best.cost_interval


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ("[[layer]]\nlower = 1.5\nupper = 4", (3, 8)),
        (
            "Version = 1\n[[Layer]]\nLOWER = 1,5 # a half\nState-Dependent = True\n[[layer]]\nlower=1\nupper='4,0'",
            (3, 8),
        ),
        (
            f'[[layer]]\nlower = 1\n[layer.actions]\nmove = {{lower = 2, upper = 3}}\n"({FIRST.upper()})" = [5, 6]',
            (7, 9),
        ),
        ('preset = "paper"\nseed = 1\n[[layer]]\nslack = 2\n[[layer]]\n[[layer]]\nslack = 1.1', (10, 11)),
    ],
)
def test_configs(config, expected, tmp_path):
    assert interval(tmp_path, config) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "table",
    [
        f"action,lower,upper\n{FIRST},1.5,1200\n{SECOND},1.125,2\n",
        f"Coût\r\n\r\nACTION;Lower bound;Upper bound;note\r\n({FIRST.upper()});1,5;1.200;\r\n;;;\r\nmove;1,125;2;x\r\n",
        f'sep=\t\nupper\tlower\taction\n"1,200.0"\t15e-1\t{FIRST}\n2\t1.125\tmove(t0, e1, v1, v2)',
    ],
)
def test_tables_in_ordinary_forms(table, encoding, tmp_path):
    assert interval(tmp_path, TABLE, table, encoding) == (Fraction("2.625"), 1202)


@pytest.mark.parametrize(
    ("config", "table", "message"),
    [
        ("", "", r"no \[\[layer\]\]"),
        ("version = 2\nnovel = 1", "", r"c.toml:1: the config has version 2"),
        (
            "[[layer]]\nlower = 1\n[[layer]]\nlowr = 2",
            "",
            r"c.toml:4: layer 2: unknown key .*mean .lower.",
        ),
        ("[[layer]]\nlower = 3\nupper = 2", "", r"c.toml:2: layer 1: upper \(2\) is below"),
        ("[[layer]]\nlower = 1\nconcurrency = 0", "", "c.toml:3: layer 1: concurrency must be at least 1"),
        ("[[layer]]\nlower = 1\ntimeout = 0", "", "more than 0 seconds"),
        ("[[layer]]\nlower = 1\nretries = 1.5", "", "a whole number"),
        (TABLE, "action,cost,lowr\nmove,1,2", "did you mean 'lower'"),
        ("[[layer]]\nlower = -1", "", "at least 0"),
        ("[[layer]]\nlower = nan", "", "not a number"),
        ("[[layer]]\nlower = ", "", "not valid TOML"),
        ("[layer]\nlower = 1", "", "double brackets"),
        ("seed = 1\n[[layer]]\nlower = 1", "", "no effect"),
        ('[[layer]]\nfunction = "absent_module:f"', "", "c.toml:2: layer 1: cannot import absent_module"),
        ("[[layer]]\nlower = 1\n[layer.actions]\nmoev = [1, 2]", "", "c.toml:4: .* no action 'moev'"),
        ('[[layer]]\ntable = "u.csv"', "", "u.csv does not exist"),
        (TABLE, "move,1,2", "expected a header"),
        (TABLE, "action,lower,uper\nmove,1,2", "did you mean 'upper'"),
        (TABLE, "action,lower,upper\n\nmove,1,5,2,5", "t.csv:3: the row has more cells"),
        (TABLE, "action,lower\nmove,cheap", "t.csv:2: .*'cheap' is not a number"),
        (TABLE, "action;lower\nmove;1.234", 't.csv:2: .* decimal = ","'),
        (TABLE, "action,lower\nmove,1\nMOVE,2", "t.csv:3: .* on line 2"),
        (TABLE, "action,lower\nmove t0 e0 v0 v9,1", "t.csv:2: .* no object 'v9'"),
    ],
)
def test_faults_are_named(config, table, message, tmp_path):
    with pytest.raises(ks.InputError, match=message):
        interval(tmp_path, config, table)


def test_an_edited_table_is_not_answered_from_the_cache(tmp_path):
    costs = [interval(tmp_path, TABLE, f"action,lower\nmove,{n}", cache=tmp_path / "cache")[0] for n in (1, 2)]
    assert costs == [2, 4]


def test_configs_in_two_folders_may_name_the_same_module(tmp_path):
    for n in (1, 2):
        (folder := tmp_path / str(n)).mkdir()
        (folder / "same_name.py").write_text(f"def cost(action):\n    return {n}")
        assert interval(folder, '[[layer]]\nfunction = "same_name:cost"')[0] == 2 * n


def test_the_last_of_many_actions_is_found_on_its_line(tmp_path):
    rows = "".join(f'"move {i}" = [1, 2]\n' for i in range(5000))
    with pytest.raises(ks.InputError, match=r"c\.toml:5003: layer 1: 'Move-On': lower"):
        interval(tmp_path, f"[[layer]]\n[layer.actions]\n{rows}Move-On = [-1]")


def test_a_module_that_hangs_on_import_keeps_the_time_limit(tmp_path):
    (tmp_path / "slow_import.py").write_text("import time\ntime.sleep(600)")
    (tmp_path / "c.toml").write_text('[[layer]]\nfunction = "slow_import:cost"')
    results = ks.estimate(tokens.task(LINE, [2]), tmp_path / "c.toml", time_limit=0.05)
    assert (list(results), results.status) == ([], "timeout")
