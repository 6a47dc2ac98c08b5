"""Programs written against fa65ca6 keep working: today's interface contains the recorded one."""

import ast
from itertools import takewhile

import pytest

from planning_ksearch import engines
from tests.promises import surface
from tests.promises.surface import recorded


def test_names_are_exported():
    for name in recorded("names"):
        package, member = name.split(".")
        assert member in surface.lookup(package).__all__
        assert surface.lookup(name) is not None


@pytest.mark.parametrize("name", recorded("signatures"))
def test_calls_keep_their_meaning(name):
    then, now = recorded("signatures")[name], surface.parameters(surface.lookup(name))
    # A parameter that was required may gain a default, and `**options` may have any name.
    now = [word.partition("=")[0] if word.partition("=")[0] in then else word for word in now]
    positional = list(takewhile(lambda word: word[0] != "*", then))
    assert now[: len(positional)] == positional
    assert {word for word in then if word[0] != "*"} <= set(now)
    assert all("=" in word or word[0] == "*" for word in now if word not in then)
    assert now[-1].startswith("**") or not then[-1].startswith("**")


def test_classes_keep_their_members():
    objects = surface.instances()
    for name, then in recorded("classes").items():
        kind = surface.lookup(name)
        item = objects[kind.__name__]
        assert isinstance(item, kind)
        assert [member for member in then["members"] if not hasattr(item, member)] == [], name
        assert set(then["bases"]) <= {base.__name__ for base in kind.__mro__}, name
        assert then["exit_code"] in (None, getattr(item, "exit_code", None)), name


@pytest.mark.parametrize("command", recorded("flags"))
def test_flags_and_their_choices(command):
    assert set(recorded("flags")[command].split()) <= set(surface.flags(command))


@pytest.mark.parametrize("domain", ["courier", "bakery", "metro", "thin-ice", "irrigation"])
def test_generated_domains(domain):
    assert surface.command(f"ksearch-bench generate {domain} --size 2 --seed 1 --goals 2 --out new")[0] == 0
    assert surface.command(f"ksearch goals new/{domain}-2-1.pddl --goals new/{domain}-2-1.goals")[0] == 0


@pytest.mark.parametrize("line", recorded("answers"))
def test_exit_codes_and_json_fields(line):
    code, status, fields = recorded("answers")[line]
    code_now, status_now, fields_now = surface.answer(line)
    assert (code_now, status_now) == (code, status)
    assert {*fields.split(), *recorded("fields_of_every_answer")} <= fields_now


@pytest.mark.parametrize("name", recorded("engines"))
def test_engines_take_every_parameter_at_its_default(name):
    defaults = (word.replace("=Ellipsis", "=...").split("=") for word in recorded("engines")[name])
    params = {key: ast.literal_eval(value) for key, value in defaults}
    if "estimators" in params:
        params["estimators"] = "paper"
    kind = getattr(engines, name)
    assert surface.engine_answer(kind(**params).name, params)[0] is kind


@pytest.mark.parametrize(("name", "params", "kind", "status", "metrics"), recorded("engine_calls"))
def test_engines_answer_as_they_did(name, params, kind, status, metrics):
    kind_now, status_now, metrics_now = surface.engine_answer(name, params)
    assert (kind_now, status_now) == (getattr(engines, kind), status)
    assert set(metrics.split()) <= metrics_now
