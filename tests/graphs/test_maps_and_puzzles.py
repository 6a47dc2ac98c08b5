"""The compiled spaces and their heuristics, against successor functions written from the rules."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import planning_ksearch as ks
from tests.graphs.brute_paths import best_costs, replay


def write_map(path, rows):
    path.write_text(f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n" + "\n".join(rows) + "\n")
    return path


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "rules",
    [
        {"moves": 4},
        {},
        {"cut_corners": True},
        *({"diagonal_cost": c, "cut_corners": True} for c in ("0.5", "1.4", "3")),
    ],
    ids=str,
)
def test_maps(tmp_path, seed, rules):
    generator = random.Random(seed)
    rows = ["".join(generator.choices(".GS@TW", (12, 1, 1, 2, 1, 1), k=9)) for _ in range(6)]
    cells = [(x, y) for y, row in enumerate(rows) for x, terrain in enumerate(row) if terrain in ".GS"]
    diagonal = Fraction(rules["diagonal_cost"]) if "diagonal_cost" in rules else math.sqrt(2)

    def successors(cell):
        x, y = cell
        for to in cells:
            clear = "cut_corners" in rules or ((x, to[1]) in cells and (to[0], y) in cells)
            if abs(to[0] - x) + abs(to[1] - y) == 1:
                yield to, 1
            elif abs(to[0] - x) == abs(to[1] - y) == 1 and "moves" not in rules and clear:
                yield to, diagonal

    source, target = generator.sample(cells, 2)
    expected = pytest.approx(best_costs(successors, source, target.__eq__, 25), abs=1e-12)
    graph = ks.Graph(write_map(tmp_path / "a.map", rows), source, target, **rules)
    ways = [*itertools.product(("bela", "kstar", "ma"), ("blind", "octile", "differential")), ("eppstein", "auto")]
    for algorithm, heuristic in ways:
        paths = list(ks.top_k(graph, 25, algorithm=algorithm, heuristic=heuristic))
        assert [path.cost for path in paths] == expected
        assert [replay(successors, path) for path in paths] == expected
        assert len({path.vertices for path in paths if path.vertices[0] == source}) == len(paths)


def test_a_long_run_of_diagonals_keeps_its_decimals(tmp_path):
    graph = ks.Graph(write_map(tmp_path / "a.map", ["." * 700] * 700), "0,0", "699,699")
    assert next(ks.top_k(graph)).cost == pytest.approx(699 * math.sqrt(2), abs=1e-11)
    with pytest.raises(ks.OptionError, match="Manhattan distance overestimates"):
        next(ks.top_k(graph, heuristic="manhattan"))


def test_the_differential_heuristic_sees_walls(tmp_path):
    graph = ks.Graph(write_map(tmp_path / "a.map", ["." * 15 + "@" + "." * 15] * 29 + ["." * 31]), (14, 0), (16, 0))
    expanded = {}
    for heuristic in ("octile", "differential"):
        results = ks.top_k(graph, 1, heuristic=heuristic)
        assert [path.cost for path in results] == [60]
        expanded[heuristic] = results.statistics.expanded
    assert 3 * expanded["differential"] < expanded["octile"]


def flips(stack):
    return [(stack[:n][::-1] + stack[n:], stack[n - 1]) for n in range(2, len(stack) + 1)]


def slides(board):
    side, blank = math.isqrt(len(board)), board.index(0)
    near = [board[i] for i in range(len(board)) if math.dist(divmod(i, side), divmod(blank, side)) == 1]
    return [(tuple({0: tile, tile: 0}.get(piece, piece) for piece in board), tile) for tile in near]


@pytest.mark.parametrize(
    ("puzzle", "size", "distance", "costs"),
    [
        *[("pancake", 5, 9, "heavy"), ("pancake", 6, 9, "heavy"), ("tiles", 4, 5, "heavy"), ("tiles", 9, 6, "heavy")],
        *[("pancake", 5, 9, "unit"), ("pancake", 9, 2, "unit"), ("pancake", 17, 1, "unit")],
        *[("tiles", 4, 5, "unit"), ("tiles", 16, 5, "unit"), ("tiles", 25, 3, "unit")],
    ],
)
def test_puzzles(puzzle, size, distance, costs):
    generator, lowest = random.Random(size), int(puzzle == "pancake")

    def successors(position):
        return [(to, piece if costs == "heavy" else 1) for to, piece in (flips if lowest else slides)(position)]

    source = target = tuple(generator.sample(range(lowest, lowest + size), size))
    for _ in range(distance):
        target = generator.choice(successors(target))[0]
    k = 12 if size < 7 else 2
    expected = best_costs(successors, source, target.__eq__, k)
    for algorithm in ("bela", "kstar", "ma"):
        paths = list(ks.top_k(ks.Graph(puzzle, source, target, costs=costs), k, algorithm=algorithm))
        assert [path.cost for path in paths] == [replay(successors, path) for path in paths] == expected
        assert all(path.vertices[-1] == target for path in paths)


def test_a_tall_stack_is_flipped_right():
    stack = list(range(1, 41))
    for n in (33, 8, 40, 17, 24):
        stack[:n] = stack[:n][::-1]
    (path,) = ks.top_k(ks.Graph("pancake", stack), 1)
    assert path.cost <= 5
    assert path.vertices[-1] == tuple(range(1, 41))


def test_solvable_boards_are_just_the_reachable_ones():
    for board in itertools.permutations(range(4)):
        expected = best_costs(lambda at: [(to, 1) for to, _ in slides(at)], board, (0, 1, 2, 3).__eq__, 1)
        assert [path.cost for path in ks.top_k(ks.Graph("tiles", board), 1)] == expected


@pytest.mark.parametrize("options", [{}, {"heuristic": "blind"}, {"algorithm": "ma"}, {"loopless": True}])
def test_an_unsolvable_board_needs_no_search(options):
    results = ks.top_k(ks.Graph("tiles", [0, 2, 1, *range(3, 16)]), time_limit=5, **options)
    assert (list(results), results.status, results.statistics.expanded) == ([], "unsolvable", 0)


@pytest.mark.parametrize("algorithm", ["auto", "ka", "dijkstra"])
def test_an_unsolvable_board_among_many_targets(algorithm):
    targets = [[0, 2, 1, *range(3, 16)], [1, 0, *range(2, 16)]]
    answers = ks.one_to_many(ks.Graph("tiles", range(16)), targets, algorithm=algorithm, time_limit=5)
    assert [answer.status for answer in answers] == ["unsolvable", "solved"]


def test_a_puzzle_with_a_goal_test():
    graph = ks.Graph("pancake", "2 3 1 4", lambda stack: stack[-1] == 1)
    assert [path.vertices for path in ks.top_k(graph, 1)] == [((2, 3, 1, 4), (1, 3, 2, 4), (4, 2, 3, 1))]


@pytest.mark.parametrize(
    ("puzzle", "source", "target", "message"),
    [
        ("pancake", "1 1 3", None, "lacks 2"),
        ("pancake", "1 x", None, "whole numbers"),
        ("pancake", "2 1", "1 2 3", "a target has 3"),
        ("tiles", "0 1 2", None, "square"),
    ],
)
def test_bad_positions(puzzle, source, target, message):
    with pytest.raises(ks.OptionError, match=message):
        next(ks.top_k(ks.Graph(puzzle, source, target)))


def test_a_paths_own_cost_as_the_bound_admits_it(tmp_path):
    graph = ks.Graph(write_map(tmp_path / "a.map", ["." * 20] * 20))
    for n in range(1, 20):
        (best,) = ks.top_k(graph.between((0, 0), (n, n)), 1)
        assert list(ks.top_k(graph.between((0, 0), (n, n)), max_cost=best.cost)) == [best]


@pytest.mark.parametrize("kind", ["map", "pancake", "edges"])
def test_estimates_are_cached_by_edge(tmp_path, kind):
    (tmp_path / "e.csv").write_text("a,b c,1\nb c,a b,1\na b,c,7\n")
    graph, cost = {
        "map": (ks.Graph(write_map(tmp_path / "a.map", ["..."] * 3), (0, 0), (2, 1)), 1 + math.sqrt(2)),
        "pancake": (ks.Graph("pancake", "3 2 1", costs="heavy"), 1),
        "edges": (ks.Graph(tmp_path / "e.csv", "a", "c"), 9),
    }[kind]
    calls = []
    for _ in range(2):
        results = ks.estimate(graph, [lambda edge: 2 * edge.cost], cache=tmp_path / "cache.db")
        *_, best = results
        assert best.lower_bound == pytest.approx(2 * cost)
        calls += results.statistics.details["calls"]
    assert calls[0] > calls[1] == 0
