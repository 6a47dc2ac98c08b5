"""The functions, the command line and the engines share one declaration of each option."""

import inspect

import numpy as np
import pytest

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.cli.arguments import spell
from planning_ksearch.search.estimation.request import EstimateRequest
from planning_ksearch.search.goals.request import GoalsRequest
from planning_ksearch.search.topk.counting import CountRequest
from planning_ksearch.search.topk.diverse.request import DiverseRequest
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.search.topk.sampling import SampleRequest
from tests.search.topk.tasks import COURIER

QUESTIONS = {
    "topk": (ks.top_k, TopKRequest),
    "count": (ks.count, CountRequest),
    "sample": (ks.sample, SampleRequest),
    "diverse": (ks.diverse, DiverseRequest),
    "goals": (ks.one_to_many, GoalsRequest),
    "estimate": (ks.estimate, EstimateRequest),
}


@pytest.fixture(scope="module")
def task():
    return ks.load(COURIER / "p01.pddl")


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_function_and_its_command_take_the_options_of_their_request(command, capsys):
    function, request = QUESTIONS[command]
    _, *parameters = inspect.signature(function).parameters.values()
    defaults = {each.name: ... if each.default is each.empty else each.default for each in parameters}
    # The signature of one_to_many keeps its k=1, which stands for no k at all.
    kept = {"k": 1} if command == "goals" else {}
    # Only the engines pass a known plan, which they have validated.
    assert defaults | {"known_plan": None} == {name: option.default for name, option in request.declared.items()} | kept
    with pytest.raises(SystemExit):
        cli.parse([command, "--help"])
    words = capsys.readouterr().out.split()
    assert [name for name, option in request.declared.items() if option.help and spell(name) not in words] == []


@pytest.mark.parametrize("wrong", [{"loopless": "no"}, {"heuristic": [1]}, {"keep_all_actions": "0"}, {"algorithm": 1}])
def test_a_value_of_the_wrong_kind_is_refused_at_once(task, wrong):
    with pytest.raises(ks.OptionError, match=next(iter(wrong))):
        ks.top_k(task, 1, **wrong)


def test_paths_takes_the_plan_sets(tmp_path, capsys):
    (tmp_path / "loops.csv").write_text("s,s,1\ns,s,1\ns,t,1\n")
    words = ["paths", str(tmp_path / "loops.csv"), "--source", "s", "--target", "t", "--max-cost", "3"]
    for flags, paths in (([], 7), (["--unordered"], 6)):
        assert cli.run([*words, *flags]) == 0
        assert len(capsys.readouterr().out.splitlines()) == paths


def test_every_question_takes_a_heuristic_in_numpy_numbers(task):
    def estimate(*arguments):
        return np.float32(0)

    assert next(ks.top_k(task, heuristic=estimate)).cost == 13
    assert next(ks.one_to_many(task, ["(and)"], heuristic=estimate)).plans[0].cost == 0
    assert list(ks.estimate(task, [lambda action: action.cost], heuristic=estimate))[-1].lower_bound == 13
    assert next(ks.top_k(ks.Graph(lambda n: [(n + 1, 1)], 0, 3), heuristic=estimate)).cost == 3
