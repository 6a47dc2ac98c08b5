import warnings

import pytest

import planning_ksearch as ks
from tests.search.topk.tasks import COURIER


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("(at books school)", "(AT Books  school)", True),
        ("(at books school), (van-at depot)", "(and (van-at depot) (and (at books school) (van-at depot)))", True),
        ("(or (van-at depot) (van-at school))", "(or (van-at school) (van-at depot))", True),
        ("(exists (?x) (in-van ?x))", "(exists (?y) (in-van ?y))", True),
        ("(exists (?x) (in-van ?x))", "(forall (?x) (in-van ?x))", False),
        ("(or (van-at depot) (in-van fish))", "(and (van-at depot) (in-van fish))", False),
        ("(van-at depot)", "(not (van-at depot))", False),
    ],
)
def test_goals_of_a_task(first, second, same):
    task, goals = ks.load(COURIER / "p01.pddl"), [first, "(at fish depot)", second]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(list(ks.one_to_many(task, goals))) == len(ks.recognize(task, goals, ["drive * *"]).goals) == 3
    assert ["is listed twice, as goals 1 and 3" in str(each.message) for each in caught] == [True, True] * same


def test_targets_of_a_graph():
    with pytest.warns(ks.KSearchWarning) as caught:
        ks.one_to_many(ks.Graph("pancake", (2, 1, 3)), [(1, 2, 3), (3, 2, 1), *["1 2 3"] * 100])
    assert str(caught[0].message).startswith("the goal 1 2 3 is listed twice, as goals 1 and 3")
    assert [str(each.message) for each in caught[5:]] == ["in all, 100 goals repeat an earlier one"]
