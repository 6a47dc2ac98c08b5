"""The top-level package `estimators`, and its ready-made configs."""

from pathlib import Path

import pytest

import estimators
import pddl_benchmarks
import planning_ksearch as ks

COURIER = ks.load(Path(pddl_benchmarks.__file__).parent / "domains/courier/p01.pddl")


def best(layers, **options):
    return list(ks.estimate(COURIER, layers, **options))[-1]


def test_the_ready_made_synthesis_has_the_papers_lower_bounds():
    config = estimators.example("paper")
    found = [best(config, seed=4), best(estimators.load(config, seed=4)), best(estimators.preset(4))]
    assert [each.lower_bound for each in found] == [best("paper", seed=4).lower_bound] * 3


def test_a_copy_has_its_files_and_replaces_no_edit(tmp_path):
    copy = estimators.example("table", tmp_path / "new")
    assert copy == estimators.example("table", tmp_path / "new") == tmp_path / "new" / "table.toml"
    copy.with_suffix(".csv").write_text("action,lower\npick-up,2")
    with pytest.raises(ks.OptionError, match=r"table\.csv already exists"):
        estimators.example("table", tmp_path / "new")
    assert (best(estimators.example("table")).lower_bound, best(copy).lower_bound) == (14, 15)


def test_an_unknown_name_is_refused():
    with pytest.raises(ks.OptionError, match="choose from paper, service, table"):
        estimators.example("../paper")


def test_the_service_needs_its_address(monkeypatch):
    monkeypatch.delenv("ESTIMATOR_URL", raising=False)
    first, service = estimators.load(estimators.example("service")).layers
    with pytest.raises(ks.EstimatorError, match="set ESTIMATOR_URL"):
        best([first, service.function])


def test_a_layer_that_is_made_by_hand_is_checked():
    assert best([estimators.Layer(function=lambda action: 2 * action.cost)]).lower_bound == 26
    with pytest.raises(ks.OptionError, match="batch size"):
        best([estimators.Layer(function=len, batch=0)])
