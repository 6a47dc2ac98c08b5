"""Plans as planners write and print them."""

import json

import pytest

import planning_ksearch as ks
from planning_ksearch import cli, pddl
from planning_ksearch.pddl.plans import read_plans
from tests.pddl import hops

STEPS = [("drive", "a", "b"), ("drive", "b", "c")]
LAYOUTS = {
    "ipc": "(drive a b)\n(drive b c)\n; cost = 2 (unit cost)\n",
    "one line": "(drive a b) (drive b c)",
    "broken line": "(drive a ; from\n b)\r\n(drive b c)",
    "bare": "drive a b\n\ndrive b c\n",
    "numbered": "10: (drive b c) [ 1 ]\n9 : (drive a b) [1.0]",
    "listed": "1. (drive a b)\n2. (drive b c)",
    "partly numbered": "3: (drive a b)\n(drive b c)",
    "ff": "step    0: DRIVE A B\n        1: DRIVE B C\n        2: REACH-GOAL\nplan cost: 2.000000\n",
    "ff log": "ff: parsing domain file\ndomain 'HOPS' defined\n\nCueing down from goal distance:    2 into depth [1]\n"
    "   1   [1]\n\nff: found legal plan as follows\n\nstep    0: DRIVE A B\n        1: DRIVE B C\n\n"
    "time spent:    0.00 seconds instantiating 3 easy, 0 hard action templates\n    0.00 seconds total time\n",
    "lama": "drive a b (1)\ndrive b c (1)\n",
    "lama log": "Parsing... [0.0s CPU]\n3 uncovered facts\n[t=0.01s, 10 KB] Solution found!\n"
    "[t=0.01s, 10 KB] Actual search time: 0s\ndrive a b (1)\ndrive b c (1)\nPlan length: 2 step(s).\n",
    "symk log": "INFO     Running search (release).\n[t=0.8s, 9 KB] Best plan:\ndrive a b (1)\ndrive b c (1)\n"
    "[t=0.8s, 9 KB] Plan length: 2 step(s).\nSolution found.\n",
    "madagascar": "STEP 0.9: drive(a,b)\nSTEP 0.10: drive(b,c)\n",
    "madagascar log": "Horizon 5: 12 variables\nPLAN FOUND: 1 steps\nSTEP 0: drive(a,b) drive(b,c)\n2 actions",
    "lpg": "; Version LPG-td-1.0\n; MakeSpan 2.00\n\n0:   (DRIVE A B) [1])\n1:   (DRIVE B C) [1])\n",
    "lpg log": "Plan computed:\n   Time: (ACTION) [action Duration; action Cost]\n"
    " 0.0000: (DRIVE A B) [D:1.00; C:1.00]\n 1.0000: (DRIVE B C) [D:1.00; C:1.00]\nSolution number: 1\n",
    "enhsp log": "h(I):2.0\nProblem Solved\n\nFound Plan:\n0.0: (drive a b)\n1.0: (drive b c)\n\nPlan-Length:2\n",
    "up": "SequentialPlan:\n    drive(a, b)\n    drive(b, c)",
    "up result": "status: SOLVED_SATISFICING\nengine: x\nplan: SequentialPlan:\n    drive(a, b)\n    drive(b, c)",
    "up repr": "SequentialPlan([drive(a, b), drive(b, c)])",
    "up actions": "[drive(a, b), drive(b, c)]",
    "up timed": "TimeTriggeredPlan:\n    0.0: drive(a, b)\n    0.01: drive(b, c) [1.0]",
    "json": '["(drive a b)", "drive b c"]',
}


def read(text):
    return read_plans(pddl.Source("plan", text))


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    (plan,) = read(LAYOUTS[name])
    assert ([tuple(map(str.lower, step)) for step in plan.steps], plan.together) == (STEPS, ())


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("", [[]]),
        ("; cost = 0 (unit cost)\n", [[]]),
        ("ff: goal can be simplified to TRUE. The empty plan solves it", [[]]),
        ("SequentialPlan:\n    wait\n    go(a)\nSequentialPlan([wait, go(a)])", [["wait", "go a"]] * 2),
        ("; plan 1\n; cost = 0\n\n; plan 2\n(wait)\n; cost = 1\n\nsolved: 2 plans, 0.1 s\n", [[], ["wait"]]),
        ("(a)\n; cost = 1 (unit cost)\n(b)\n; cost = 1 (unit cost)\n", [["a"], ["b"]]),
        ("step1(a, b)\nstep2 (1)", [["step1 a b", "step2"]]),
        ("Solution found!\na (1)\nPlan length: 1 step(s).\nb (1)\nPlan length: 1 step(s).\n", [["a"], ["b"]]),
        ("[t=0.1s, 9 KB] Solution found!\n[t=0.1s, 9 KB] Plan length: 0 step(s).\n", [[]]),
        ("; cost = 2\n(a)\n(b)", [["a", "b"]]),
        ('{"plans": [{"cost": 0, "actions": []}, {"actions": ["a"]}]}', [[], ["a"]]),
    ],
)
def test_how_many_plans(text, steps):
    assert [list(map(" ".join, plan.steps)) for plan in read(text)] == steps


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("(drive a b)\nthen on\n", "plan:2: expected a step"),
        ("(drive a b)\n(drive b\n(drive b c)", "plan:2: expected a step"),
        ("(drive (a) b)", "plan:1: expected a step"),
        ('{"plans": [{"actions": ["drive a', "plan:1:25: this is not whole JSON"),
        ('{"counts": []}', "expected JSON such as"),
        ('{"plans": [], "status": "unsolvable"}', "no plan"),
        ("; goal 1 unsolvable: (at d)\n\n", "no plan"),
    ],
)
def test_what_is_no_plan(text, error):
    with pytest.raises(ks.InputError, match=error):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1: (drive a b)\n0: (drive b c)", "step 1 (drive b c): the precondition (at b) does not hold"),
        ("0: (drive a b)\n0.0: (drive b c)", "(at b) does not hold before the steps that share its time"),
        ("0: (drive a b)\n0: (drive a c)", "step 2 (drive a c): step 1 (drive a b) changes (at a) at the same time"),
    ],
)
def test_times_decide_the_verdict(text, message):
    verdict = ks.validate(hops.load(), text)
    assert not verdict and message in verdict.message


def test_independent_steps_may_share_a_time():
    task = hops.load("c - town", "c d e - town", "(at a)", "(at a) (at d) (road d e)")
    assert ks.validate(task, "0: (drive a b)\n1: (drive b c)\n0: (drive d e)").cost == 3


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.parametrize(("command", "costs"), [("topk -k 3", [1, 2]), ("goals --goals goals -k 2", [1, 0])])
def test_our_own_output(command, costs, flags, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, problem = hops.files(tmp_path)
    (tmp_path / "goals").write_text("(at b)\n(road c a)\n(at a)")
    cli.run([*command.split(), problem, *flags])
    (tmp_path / "saved").write_text(capsys.readouterr().out)
    assert cli.run(["validate", problem, "saved", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["plans"]
    assert [(row["file"], row["plan"]) for row in rows] == [("saved", 1), ("saved", 2)]
    assert sorted(row["cost"] for row in rows) == sorted(costs)


def test_the_domain_may_be_left_out(tmp_path, capsys):
    domain, problem = hops.files(tmp_path)
    plan = tmp_path / "plan"
    plan.write_text("; (define (problem\n(drive a c)")
    assert (
        cli.run(["validate", problem, str(plan), str(plan)]) == cli.run(["validate", domain, problem, str(plan)]) == 0
    )
    assert capsys.readouterr().out == f"{plan}: valid, cost 1\n" * 3
    assert cli.run(["validate", domain, problem]) == 2


def test_in_python(tmp_path):
    task, path = hops.load(), tmp_path / "plans"
    path.write_text("; plan 1\n(drive a c)\n; plan 2\n(drive a b)\n")
    assert [verdict.valid for verdict in ks.validate(task, path, each=True)] == [True, False]
    assert ks.validate(task, [("drive", "a", "b")], goal="(at b)")
    for wrong, error in ((path, "each=True"), (3, "expected a plan"), (list(ks.top_k(task, 2)), "one plan at a time")):
        with pytest.raises(ks.OptionError, match=error):
            ks.validate(task, wrong)


@pytest.mark.parametrize(
    ("log", "line", "cause"),
    [
        ("ff: parsing domain file\n\nff: goal can be simplified to FALSE. No plan will solve it\n", 3, "unsolvable"),
        ("best first search space empty! problem proven unsolvable.\ntime spent: 0.00 seconds\n", 1, "unsolvable"),
        ("Parsing...\n[t=0.1s, 9 KB] Completely explored state space -- no solution!\n", 2, "unsolvable"),
        ("Search stopped without finding a solution.\nTime limit has been reached.\n", 2, "out of time"),
        ("Peak memory: 9 KB\nMemory limit has been reached.\n", 2, "out of memory"),
        ("Domain parsed\nProblem unsolvable\n", 2, "unsolvable"),
        ("Horizon 5: 12 variables\nPLAN NOT FOUND: steps 0..5 tested\n", 2, "without finding one"),
        ("status: TIMEOUT\nengine: fast-downward\nplan: None\n", 1, "out of time"),
        ("[t=1s, 9 KB] search::time limit\nSearch stopped without finding a solution.\n", 1, "out of time"),
        ("Task is provably unsolvable within the given bound.\n", 1, "within its bound"),
        ("Error: Could not parse domain file: d.pddl\nDriver aborting after translate\n", 1, "could not read"),
        ("[t=0.1s, 9 KB] Solution found!\n[t=0.1s, 9 KB] Found plans: 3\n", None, "did not print it"),
        ("b'\\nParsing...\\nParsing: [0.000s CPU]'\n", 1, "ends before any plan"),
        ("INFO     Running translator.\nParsing... [0.0s CPU]\n", 1, "ends before any plan"),
    ],
)
def test_a_log_without_a_plan_is_an_error_that_names_the_cause(log, line, cause):
    with pytest.raises(ks.InputError, match=f"holds no plan: .*{cause}") as error:
        read_plans(pddl.Source("log", log))
    assert error.value.line == line


def test_a_log_keeps_the_plan_that_came_before_a_limit():
    (plan,) = read_plans(pddl.Source("log", LAYOUTS["lama log"] + "Time limit has been reached.\n"))
    assert plan.steps == STEPS
