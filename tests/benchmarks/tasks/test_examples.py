from pathlib import Path

import pddl_benchmarks
import planning_ksearch as ks

TOWN = Path(pddl_benchmarks.__file__).parent / "examples" / "delivery" / "town.pddl"


def test_a_van_in_the_town_delivers_one_parcel_by_the_shortest_roads(tmp_path):
    text = TOWN.read_text()
    (problem := tmp_path / "fish.pddl").write_text(
        text[: text.index("(:goal")] + "(:goal (at fish market)) (:metric minimize (total-cost)))"
    )
    [plan] = ks.top_k(ks.load(TOWN.with_name("domain.pddl"), problem), 1)
    assert plan.cost == 1 + 4 + 5 + 2 + 3 + 1  # from the harbour by the bridge, the square and the school
