from pathlib import Path

import pytest

import planning_ksearch as ks
from pddl_benchmarks.planners.compilation import compiled_tasks
from pddl_benchmarks.tasks.archives import domain_and_share
from tests.cli.test_recognize import FILES, pack


def test_a_sweep_reports_by_domain_and_share(bench, tmp_path):
    for share in ("30", "100"):
        (tmp_path / "vans" / share).mkdir(parents=True)
    pack(tmp_path / "vans/30/a.tar.bz2", FILES | {"obs.dat": "(pick-up books depot)"})
    pack(tmp_path / "vans/30/b.tar.bz2", FILES | {"real_hyp.dat": "(at fish depot)"})
    (tmp_path / "vans/100/c").mkdir()
    for name, text in FILES.items():
        (tmp_path / "vans/100/c" / name).write_text(text)
    code, out, _ = bench("run", tmp_path / "vans", "--config", "recognize", "--out", tmp_path / "r.db")
    rows = [words[:-1] for line in out.splitlines() if (words := line.split())[:1] == ["vans"] and "%" in line]
    assert code == 0
    assert rows == [
        ["vans", "30%", "2", "2", "3.00", "0.50", "1.50"],
        ["vans", "100%", "1", "1", "3.00", "1.00", "1.00"],
    ]
    code, _, err = bench("run", tmp_path, "--config", "recognize", "--config", "topk", "--out", tmp_path / "r.db")
    assert code == 2 and "a sweep of its own" in err


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("all/vans_p01_hyp-3_30_2.tar.bz2", ("vans", 30)),
        ("all/vans_p01_hyp-3_full.tar.bz2", ("vans", 100)),
        ("all/vans_noisy_pb1_hyp-1_50_1.tar.bz2", ("vans-noisy", 50)),
        ("vans/monday.tar.bz2", ("vans", None)),
    ],
)
def test_names_tell_domain_and_share(name, expected):
    assert domain_and_share(Path(name)) == expected


def test_the_peers_compilation_has_the_same_costs(tmp_path):
    seen = "(drive depot market)(drive market depot)(drive depot market)"
    for files in (FILES, FILES | {"obs.dat": seen}):
        archive = pack(tmp_path / "a.tar.bz2", files)
        costs = [next(ks.top_k(ks.load(*texts))).cost for texts in compiled_tasks(str(archive))]
        assert costs == [cost for goal in ks.recognize(archive) for cost in (goal.cost_with, goal.cost_without)]
