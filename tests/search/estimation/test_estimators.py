"""Estimators as users write them: their arguments, their faults, the cache and the budget."""

import functools
import gc
import math
import sqlite3
import weakref
from contextlib import closing
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch.estimators import answers
from tests.search.estimation import tokens
from tests.search.estimation.tokens import edges_of, example_layers, example_task
from tests.support.tunings import opening

LINE = {"e0": (0, 1), "e1": (1, 2)}


def solve(task, layers, **options):
    results = ks.estimate(task, layers, **options)
    return list(results)[-1], results.statistics.details


@pytest.mark.parametrize(
    ("answer", "interval"),
    [
        (0.1 + 0.2, (Fraction(3, 5), math.inf)),
        ([1, 2.5], (2, 5)),
        ((Decimal("0.25"), None), (Fraction(1, 2), math.inf)),
        ((0.1 + 0.2, 0.3), (Fraction(3, 5), Fraction(3, 5))),
    ],
)
def test_answers_may_take_many_forms(answer, interval):
    assert solve(tokens.task(LINE, [2]), [lambda action: answer])[0].cost_interval == interval


def test_numpy_answers():
    numpy = pytest.importorskip("numpy")
    rows = ks.Estimator(lambda actions: numpy.array([[1.5, 2]] * len(actions), numpy.float32), batch=8)
    assert solve(tokens.task(LINE, [2]), [lambda action: numpy.int64(1), rows])[0].cost_interval == (3, 4)


@given(
    st.floats(0, 1e9) | st.integers(0, 999).map(lambda n: n / 8) | st.fractions(0, 99), st.sampled_from([1, 4, 10**6])
)
def test_bounds_are_rounded_exactly(bound, scale):
    assert answers._units(bound, scale) == round(Fraction(bound) * scale)


def test_resolution():
    task = tokens.task(LINE, [2])
    assert solve(task, [lambda action: 3e-9], resolution=1e-9)[0].plan.cost == Fraction(6, 10**9)
    assert solve(task, [lambda action: 10**15], resolution=1)[0].plan.cost == 2 * 10**15


def test_a_looser_later_bound_is_fine():
    assert solve(tokens.task(LINE, [2]), [lambda a: (3, 4), lambda a: (1, 9)])[0].cost_interval == (6, 8)


def test_a_state_dependent_estimator_sees_every_atom_and_may_make_an_action_useful():
    task = ks.load(
        """(define (domain d) (:predicates (home) (there) (oiled) (hilly))
             (:action oil :effect (oiled)) (:action go :precondition (home) :effect (and (there) (not (home)))))""",
        "(define (problem p) (:domain d) (:init (home) (hilly)) (:goal (there)))",
    )
    seen, asked = [], []

    def cost(action, state):
        seen.append(state)
        return 1 if action.name == "oil" or "oiled" in state else 10

    assert solve(task, [cost])[0].plan == ks.Plan(2, ("oil", "go"))
    assert seen[0] == {"home", "hilly"} and seen[-1] & {"oiled"} == {"oiled"}
    solve(task, [lambda action: asked.append(action) or 1], algorithm="ei-ucs")
    assert asked == [ks.Action("go", (), 1)]


def test_applications_count_edges_and_calls_count_actions():
    task = tokens.task(LINE, [2], tokens=2)
    _, details = solve(task, [lambda action: 1], algorithm="ei-ucs")
    assert (details["applications"], details["calls"]) == ([12], [4])
    _, details = solve(task, [lambda action: 1], algorithm="ei-ucs", state_dependent=True)
    assert (details["applications"], details["calls"]) == ([12], [12])


@pytest.mark.parametrize("state_dependent", [False, True])
def test_auto_saves_dear_calls(state_dependent):
    rng = Random(0)
    edges = {f"e{i}": tuple(rng.sample(range(30), 2)) for i in range(150)}
    task, lengths = tokens.task(edges, [29], tokens=2), {name: rng.randint(5, 15) for name in edges}
    layers = [lambda action, factor=factor: factor * lengths[action.arguments[1]] for factor in (2, 4, 5)]
    best, auto = solve(task, layers, state_dependent=state_dependent)
    other, paper = solve(task, layers, state_dependent=state_dependent, algorithm="a-beauty", max_iterations=2)
    assert best.plan.cost == other.plan.cost
    assert 2 * auto["calls"][2] <= paper["calls"][2]


def test_no_pattern_databases_are_built_where_every_action_seems_free(tune):
    tune(scheduler=opening(100))
    task, layers = tokens.task(LINE, [2], tokens=3), [lambda action: 1, lambda action: 2]
    assert "scp" in solve(task, layers)[1]["heuristic"]
    assert "scp" not in solve(task, layers, state_dependent=True)[1]["heuristic"]


def explode():
    raise ConnectionError("no route to the service")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (explode, "raised ConnectionError: no route"),
        (lambda: math.nan, "NaN"),
        (lambda: (3, math.nan), "NaN"),
        (lambda: -1, "negative"),
        (lambda: (5, 4), "lower exceeds upper"),
        (lambda: (7, 8), r"\(7, 8\), which contradicts the earlier \(2, 6\)"),
        (lambda: (0, 1), "contradicts"),
        (lambda: "35", "expected a lower bound"),
        (lambda: (1, 2, 3), "expected a lower bound"),
        (lambda: True, "expected a lower bound"),
        (lambda: 1e30, "overflows"),
    ],
)
def test_a_fault_names_action_and_layer_and_loses_nothing(answer, message, tmp_path):
    cheap, dear = example_layers([])
    faulty = ks.Estimator(lambda a: answer() if "e02" in a.arguments else dear.function(a), identity=dear.identity)
    options = {"algorithm": "a-beauty", "cache": tmp_path / "cache"}
    with pytest.raises(ks.EstimatorError, match=r"for \(move t0 e02 v0 v2\), layer 2 .*" + message) as caught:
        list(ks.estimate(example_task(), [cheap, faulty], **options))
    assert (caught.value.layer, caught.value.action.arguments[1]) == (2, "e02")
    assert (edges_of(caught.value.best), caught.value.best.upper_bound) == (["e01", "e14"], 8)
    log = []
    assert solve(example_task(), example_layers(log), **options)[0].plan.cost == 7
    assert log == ["e02:2"]


def test_faults_of_a_batch(tmp_path):
    task, cheap = tokens.task(LINE, [2]), lambda action: 1
    with pytest.raises(ks.EstimatorError, match="1 answers for a batch of 2"):
        solve(task, [cheap, ks.Estimator(lambda actions: [1], batch=2)])
    with pytest.raises(ks.EstimatorError, match="negative"):
        solve(task, [cheap, ks.Estimator(lambda actions: [-1, 2], batch=2, identity="x")], cache=tmp_path / "c")
    _, details = solve(task, [cheap, ks.Estimator(lambda action: 2, identity="x")], cache=tmp_path / "c")
    assert details["calls"] == [0, 1]


def test_an_action_without_any_estimate_is_an_error():
    with pytest.raises(ks.EstimatorError, match="neither has any earlier layer"):
        solve(example_task(), [lambda action: None] * 2)


@pytest.mark.parametrize("state_dependent", [False, True])
def test_runs_that_end_early_add_up_to_one(state_dependent, tmp_path):
    whole, parts, statuses = [], [], []
    solve(example_task(), example_layers(whole), state_dependent=state_dependent)
    while "solved" not in statuses:
        options = {"cache": tmp_path / "cache", "max_calls": 3, "state_dependent": state_dependent}
        results = ks.estimate(example_task(), example_layers(parts), **options)
        list(results)
        statuses.append(results.status)
    assert parts == whole and statuses[0] == "budget"


def test_a_spent_budget_returns_the_plan_so_far():
    results = ks.estimate(example_task(), example_layers([]), max_calls=[None, 0])
    (only,) = results
    assert (results.status, edges_of(only)) == ("budget", ["e01", "e14"])
    assert (only.lower_bound, only.upper_bound, only.cost_interval) == (5, math.inf, (5, 14))


def test_the_cache_tells_tasks_and_functions_apart(tmp_path):
    def constant(value):
        return lambda action: value

    def run(function, task=None):
        best, details = solve(task or tokens.task(LINE, [2]), [function], cache=tmp_path / "cache")
        return best.plan.cost, details["calls"][0]

    assert [run(constant(1)), run(constant(2)), run(constant(1))] == [(2, 2), (4, 2), (2, 0)]
    assert [run(lambda action: 5), run(lambda action: 6)] == [(10, 2), (12, 2)]
    assert [run(functools.partial(lambda n, action: n, n)) for n in (7, 8, 7)] == [(14, 2), (16, 2), (14, 0)]
    assert run(constant(1), tokens.task({**LINE, "back": (2, 0)}, [2])) == (2, 2)
    with pytest.raises(ks.OptionError, match="holds a list"):
        run(constant([1, 2]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("PRAGMA user_version = 2", "has version 2"),
        ("PRAGMA application_id = 7", "not a cache"),
        ("UPDATE estimates SET lower = 'x'", "damaged"),
        (None, "not a cache"),
    ],
)
def test_a_file_that_is_no_cache_of_ours_is_left_alone(damage, message, tmp_path):
    path = tmp_path / "cache"
    solve(example_task(), example_layers([]), cache=path)
    if damage is None:
        path.write_text("my notes\n" * 100)
    else:
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(damage)
    before = path.read_bytes()
    with pytest.raises(ks.InputError, match=message):
        solve(example_task(), example_layers([]), cache=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "options",
    [
        {"estimators": []},
        {"estimators": [3]},
        {"estimators": len},
        {"seed": 1.5},
        {"algorithm": "best"},
        {"max_iterations": 2},
        {"algorithm": "a-beauty", "threshold": 0.5},
        {"algorithm": "beauty", "l_est": -1},
        {"algorithm": "beauty", "heuristic": "lmcut"},
        {"max_calls": [1, 2]},
        {"max_calls": -1},
        {"resolution": 0.3},
        {"resolution": 0},
        {"workers": 0},
        {"suboptimality": 0.9},
        {"suboptimality": 2, "k": 2},
        {"algorithm": "a-beauty", "k": 2},
    ],
)
def test_wrong_options_are_refused_at_once(options):
    with pytest.raises(ks.OptionError):
        ks.estimate(example_task(), **{"estimators": "paper", **options})


def test_dropping_the_stream_frees_the_search():
    def cost(action):
        return 2

    alive, results = weakref.ref(cost), ks.estimate(example_task(), [lambda action: 1, cost], algorithm="a-beauty")
    next(results)
    del cost, results
    gc.collect()
    assert alive() is None


def test_the_cache_tells_edges_apart_that_print_alike(tmp_path):
    networkx = pytest.importorskip("networkx")
    graph = ks.Graph(networkx.DiGraph([(0, 1), (0, "1"), (1, 2), ("1", 2)]), 0, 2)
    best, details = solve(graph, [lambda edge: 1 if "1" in (edge.tail, edge.head) else 5], cache=tmp_path / "cache")
    assert (best.plan.cost, best.plan.vertices) == (2, (0, "1", 2))
    assert details["cached"] == [0]


@pytest.mark.parametrize("algorithm", ["auto", "a-beauty"])
def test_a_first_layer_of_zeros_does_not_lose_its_way_in_an_infinite_graph(algorithm):
    graph = ks.Graph(lambda n: [(n - 1, 1), (n + 1, 1)], 0, -5)
    assert solve(graph, [lambda edge: 0, lambda edge: 2], algorithm=algorithm, max_calls=10_000)[0].plan.cost == 10
