"""The cache notices edits to what an estimator uses, and no others."""

import importlib
import os
import sqlite3
import sys
from contextlib import closing

import pytest

import planning_ksearch as ks
from planning_ksearch.estimators.cache import identity
from tests.search.estimation import tokens

TASK = tokens.task({"e0": (0, 1)}, [1])
COST = "\ndef cost(action):\n    "


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Writes the modules with `value` for each N, imports them afresh, and returns the cost and the calls."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ("own_costs", "own_helper"):
            sys.modules.pop(name, None)

    def run(main, helper="", value=None):
        if value is not None:
            forget()
            (tmp_path / "own_costs.py").write_text(main.replace("<N>", str(value)))
            (tmp_path / "own_helper.py").write_text(helper.replace("<N>", str(value)))
            importlib.invalidate_caches()
        results = ks.estimate(TASK, [importlib.import_module("own_costs").cost], cache=tmp_path / "cache")
        return list(results)[-1].plan.cost, results.statistics.details["calls"][0]

    yield run
    forget()


CASES = {
    "dict": ("T = {'move': <N>}" + COST + "return T[action.name]", ""),
    "nested list": ("T = [{'a': ([<N>],)}]" + COST + "return T[0]['a'][0][0]", ""),
    "order": ("T = dict.fromkeys(sorted([2, 77], key=lambda n: n != <N>))" + COST + "return [n for n in T][0]", ""),
    "set": ("T = {<N>}" + COST + "return min(T)", ""),
    "bound method": ("get = {'move': <N>}.get" + COST + "return get(action.name)", ""),
    "defaultdict": (
        "import collections as c\nT = c.defaultdict(lambda: <N>)" + COST + "return T.default_factory()",
        "",
    ),
    "namespace": ("import types\nT = types.SimpleNamespace(n=<N>)" + COST + "return T.n", ""),
    "numpy": ("import numpy\nT = numpy.full(5000, 1); T[2500] = <N>" + COST + "return T[2500]", ""),
    "networkx": ("import networkx\nG = networkx.Graph([(0, 1, {'w': <N>})])" + COST + "return G.edges[0, 1]['w']", ""),
    "class": ("class A:\n    n = <N>\nclass B(A): pass" + COST + "return B.n", ""),
    "enum": ("import enum\nclass A(enum.Enum):\n    n = <N>" + COST + "return A.n.value", ""),
    "object": (
        "import dataclasses, threading\n@dataclasses.dataclass\nclass A:\n    n: int\n    lock: object\n"
        "a = A(<N>, threading.Lock())" + COST + "return a.n",
        "",
    ),
    "property": ("class A:\n    @property\n    def n(self): return <N>\na = A()" + COST + "return a.n", ""),
    "cached helper": ("import functools\n@functools.cache\ndef f(): return <N>" + COST + "return f()", ""),
    "helper's default": ("def f(t=[<N>]): return t[0]" + COST + "return f()", ""),
    "helper with a lock": ("import threading\ndef f(k=threading.Lock()): return <N>" + COST + "return f()", ""),
    "helper's closure": ("f = (lambda t: lambda: t[0])([<N>])" + COST + "return f()", ""),
    "partial": ("import functools\nf = functools.partial(max, [<N>])" + COST + "return f()", ""),
    "seeded memo": ("T = {'move': <N>}" + COST + "T['x'] = 1; return T.setdefault(action.name, 1)", ""),
    "loaded on demand": ("T = None\ndef load(): return [<N>]" + COST + "global T; T = T or load(); return T[0]", ""),
    "imported function": ("from own_helper import f" + COST + "return f()", "def f(): return <N>"),
    "imported table": ("import own_helper" + COST + "return own_helper.f()", "T = [<N>]\ndef f(): return T[0]"),
    "imported add": ("import own_helper" + COST + "return own_helper.add()", "def add(): return <N>"),
    "by name": ("import own_helper" + COST + "return getattr(own_helper, action.name)", "move = <N>\nname = 1"),
    "late import": (COST + "from own_helper import n; return n", "n = <N>"),
    "async": ("T = [<N>]\nasync def cost(action): return T[0]", ""),
}


@pytest.mark.parametrize("case", CASES)
def test_an_edit_is_noticed_and_no_answer_is_lost(solve, case):
    runs = [solve(*CASES[case], value) for value in (2, None, 2, 77, 2)]
    assert runs == [(2, 1), (2, 0), (2, 0), (77, 1), (2, 0)]


@pytest.mark.parametrize(
    ("setup", "use"),
    [
        ("def other(): return <N>\nUNUSED = [<N>]", "pass"),
        ("import own_helper", "own_helper.f()"),
        ("LOG, COUNT = [], [0]", "LOG.append(action); COUNT[0] += 1"),
        ("n = 0", "global n; n += 1"),
        ("import itertools, random\nC, R = itertools.count(), random.Random()", "next(C), R.random()"),
        ("import logging, threading\nL, K = logging.getLogger('x'), threading.Lock()", "L.debug(K)"),
        ("T = dict.fromkeys(sorted([2, 77], key=lambda n: n != <N>))", "T[2]"),
    ],
)
def test_counters_and_other_edits_cost_nothing(solve, setup, use):
    files = f"{setup}{COST}{use}\n    return 5", "def f(): pass\ndef g(): return <N>"
    assert [solve(*files, value) for value in (2, None, 77)] == [(5, 1), (5, 0), (5, 0)]


def test_a_table_that_is_changed_in_place(solve):
    solve(*CASES["dict"], 2)
    sys.modules["own_costs"].T["move"] = 9
    assert solve(*CASES["dict"]) == (9, 1)


@pytest.fixture
def old_cache(solve, tmp_path, monkeypatch):
    """A cache as release 0.1 wrote it: by the function's code alone, and with one table."""
    by_whole = identity.identity_of
    with monkeypatch.context() as patch:
        patch.setattr(identity, "identity_of", lambda *arguments: by_whole(*arguments).code)
        solve(*CASES["dict"], 2)
    with closing(sqlite3.connect(tmp_path / "cache")) as db:
        db.executescript("DROP TABLE heirs; DROP TABLE inherited")
    return tmp_path / "cache"


def test_an_old_cache_serves_the_estimator_that_is_unchanged(solve, old_cache):
    assert [solve(*CASES["dict"], value) for value in (None, 77, 2)] == [(2, 0), (77, 1), (2, 0)]


def test_an_old_cache_does_not_serve_an_estimator_that_was_edited_since(solve, old_cache):
    later = old_cache.stat().st_ctime + 5
    os.utime(old_cache.with_name("own_costs.py"), (later, later))
    sys.modules["own_costs"].T["move"] = 77
    with pytest.warns(ks.KSearchWarning, match="give it the identity") as caught:
        assert solve(*CASES["dict"]) == (77, 1)
    old = ks.Estimator(lambda action: 1 / 0, identity=str(caught[0].message).split('"')[1])
    assert list(ks.estimate(TASK, [old], cache=old_cache))[-1].plan.cost == 2
