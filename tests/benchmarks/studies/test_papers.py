"""Each study of the papers at a tiny size. They compare the algorithms' costs themselves."""

import pytest

from pddl_benchmarks.published import PRUNED, implied_pruning

pytest.importorskip("matplotlib")
pytest.importorskip("scipy")

FEW = "--side 24 --instances 1"
DOMAIN = """(define (domain roads) (:requirements :action-costs) (:predicates (near) (there)) (:functions (total-cost))
  (:action fly :effect (and (there) (increase (total-cost) 8)))
  (:action sail :effect (and (there) (increase (total-cost) 9)))
  (:action walk :effect (and (near) (increase (total-cost) 100)))
  (:action climb :precondition (near) :effect (and (there) (increase (total-cost) 1))))"""
PROBLEM = "(define (problem p) (:domain roads) (:init) (:goal (there)) (:metric minimize (total-cost)))"


@pytest.fixture
def study(bench, tmp_path):
    """The rows that a study prints, as words. It must draw its plot."""

    def run(command, *files):
        code, out, err = bench("study", *command.split(), *files, "--plot", tmp_path / "plot.svg")
        assert code == 0, err
        assert "<svg" in (tmp_path / "plot.svg").read_text()
        return [line.strip() for line in out.splitlines()]

    return run


def cells(rows, name):
    """For each row of this name, its numbers."""
    rests = (row.removeprefix(name) for row in rows if row.startswith(f"{name}  "))
    return [[float(word.replace(",", "")) for word in rest.split() if word != "/"] for rest in rests]


def test_a_heuristic_spares_expansions_and_unit_roads_are_searched_blind(study):
    informed = study("graph_topk --side 40 --instances 1 -k 1 10 --only roads")
    blind = study("graph_topk --side 40 --instances 1 -k 1 10 --only roads --blind")
    assert [len(row) for name in ("BELA0", "K0", "mDijkstra") for row in cells(blind, name)] == [6] * 6
    assert cells(informed, "K*")[0][4] < cells(blind, "K0")[0][4] < cells(blind, "mDijkstra")[0][4]


@pytest.mark.parametrize("testbed", ["octile", "20-pancake"])
def test_the_other_testbeds(study, testbed):
    rows = study(f"graph_topk {FEW} -k 2 --only {testbed}")
    assert len(cells(rows, "BELA*")) == len(cells(rows, "mA*")) > 0


def test_eppstein_expands_the_whole_graph_and_kstar_a_part(study):
    rows = study("graph_eppstein --sizes 900 3600 --blocks 8 -k 5")
    [eppstein], [kstar] = cells(rows, "lazy Eppstein"), cells(rows, "K*")
    assert eppstein[1::3] == [0.9, 3.6]
    assert max(kstar[1::3]) < 0.5


def test_scipy_agrees(study):
    rows = study("graph_scipy --sizes 100 --yen 64 --repeats 1")
    assert cells(rows, "1,000 paths")[0][0] == cells(rows, "blind")[0][0] == 100


def test_the_instance_files_of_bela(study, tmp_path):
    (tmp_path / "tiles.txt").write_text("0 1 0 2 3 4 5 6 7 8\n")
    assert cells(study("graph_bela --repeats 1 --tiles", tmp_path / "tiles.txt"), "15-puzzle")[0][0] == 100


def test_every_algorithm_for_many_goals_runs_on_every_testbed(study):
    rows = study(f"graph_goals {FEW} --goals 2 4")
    counts = [len(cells(rows, name)) for name in ("projection", "k x A*, shared g", "auto", "k-Dijkstra")]
    assert counts == [3, 3, 3, 2]


def test_near_goals_overlap_more(study):
    [near, far], _ = cells(study(f"graph_radius {FEW} --goals 8 --radii 1 16"), "overlap")
    assert near > far > 1


def test_more_pivots_spare_expansions(study):
    [[_, few, _, many]] = cells(study("graph_pivots --side 96 --instances 3 --goals 4 --pivots 1 16"), "k x A*")
    assert many < few


def test_the_first_upper_bound_and_the_pruning(study, tmp_path):
    (tmp_path / "domain.pddl").write_text(DOMAIN)
    (tmp_path / "p.pddl").write_text(PROBLEM)
    # With seed 1, flying comes to 24 and sailing to 36, so the first plan is the best. Then flying is
    # evaluated, sailing is no improvement, and walking is pruned.
    rows = study("beauty_bounds --seeds 1 --max-iterations 2", tmp_path)
    assert "| all domains | 1 | 0.0 | 0.0 | 50.0 | 25.8 | 1 | 50.0 |" in rows


def test_the_papers_savings_imply_its_pruning():
    assert implied_pruning("all domains") == pytest.approx(float(PRUNED.split()[-1].split("±")[0]), abs=0.5)
    assert implied_pruning("blocks") is None


@pytest.mark.parametrize(
    ("command", "cause"),
    [("graph_eppstein --sizes 100", "need sizes from"), (f"graph_topk {FEW} --only moon", "no testbed has 'moon'")],
)
def test_sizes_and_names_that_cannot_work(bench, tmp_path, command, cause):
    code, _, err = bench("study", *command.split(), "--plot", tmp_path / "plot.svg")
    assert code == 2 and cause in err
