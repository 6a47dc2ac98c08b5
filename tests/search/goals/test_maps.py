"""On a map, `auto` does not pay for both the shared search and the separate ones."""

import random

import pytest

import planning_ksearch as ks

SIDE = 400


@pytest.mark.parametrize("goals", [2, 32, 48, 128])
def test_auto_expands_little_more_than_dijkstra(tmp_path, goals):
    generator = random.Random(0)
    rows = ["." * SIDE if y % 20 == 0 else "".join(generator.choices("@...", k=SIDE)) for y in range(SIDE)]
    (tmp_path / "m.map").write_text(f"type octile\nheight {SIDE}\nwidth {SIDE}\nmap\n" + "\n".join(rows))
    graph = ks.Graph(tmp_path / "m.map", (0, 0))
    targets = [(generator.randrange(SIDE), generator.randrange(0, SIDE, 20)) for _ in range(goals)]
    auto, dijkstra = (ks.one_to_many(graph, targets, algorithm=name) for name in ("auto", "dijkstra"))
    assert {x.index: x.plans[0].cost for x in auto} == {x.index: x.plans[0].cost for x in dijkstra}
    assert auto.statistics.expanded < 1.3 * dijkstra.statistics.expanded
