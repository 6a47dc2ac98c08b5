"""Programs written against a release keep working: today's interface contains each recorded one."""

import ast
from itertools import takewhile

import pytest

from planning_ksearch import engines
from tests.promises import surface
from tests.promises.surface import RELEASES, recorded


def each(part):
    """The names and values that the releases have recorded in this part. What a later one repeats is tested once."""
    cases = []
    for release in RELEASES:
        for entry in recorded(release).get(part, {}).items():
            if entry not in (case.values for case in cases):
                cases.append(pytest.param(*entry, id=f"{release.name} {entry[0]}"))
    return cases


def joined(part):
    """The entries of a list in any release."""
    entries = [entry for release in RELEASES for entry in recorded(release)[part]]
    return [entry for index, entry in enumerate(entries) if entry not in entries[:index]]


def test_names_are_exported():
    for name in joined("names"):
        package, member = name.split(".")
        assert member in surface.lookup(package).__all__
        assert surface.lookup(name) is not None


@pytest.mark.parametrize(("name", "then"), each("signatures"))
def test_calls_keep_their_meaning(name, then):
    now = surface.parameters(surface.lookup(name))
    # A parameter that was required may gain a default, and `**options` may have any name.
    now = [word.partition("=")[0] if word.partition("=")[0] in then else word for word in now]
    positional = list(takewhile(lambda word: word[0] != "*", then))
    assert now[: len(positional)] == positional
    assert {word for word in then if word[0] != "*"} <= set(now)
    assert all("=" in word or word[0] == "*" for word in now if word not in then)
    assert now[-1].startswith("**") or not then[-1].startswith("**")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_classes_keep_their_members(release):
    objects = surface.instances()
    for name, members in recorded(release).get("result_parts", {}).items():
        assert [member for member in members if not hasattr(objects[name], member)] == [], name
    for name, then in recorded(release)["classes"].items():
        kind = surface.lookup(name)
        item = objects[kind.__name__]
        assert isinstance(item, kind)
        assert [member for member in then["members"] if not hasattr(item, member)] == [], name
        assert set(then["bases"]) <= {base.__name__ for base in kind.__mro__}, name
        assert then["exit_code"] in (None, getattr(item, "exit_code", None)), name


@pytest.mark.parametrize(("command", "flags"), each("flags"))
def test_flags_and_their_choices(command, flags):
    assert set(flags.split()) <= set(surface.flags(command))


@pytest.mark.parametrize("domain", ["courier", "bakery", "metro", "thin-ice", "irrigation"])
def test_generated_domains(domain):
    assert surface.command(f"ksearch-bench generate {domain} --size 2 --seed 1 --goals 2 --out new")[0] == 0
    assert surface.command(f"ksearch goals new/{domain}-2-1.pddl --goals new/{domain}-2-1.goals")[0] == 0


@pytest.mark.parametrize("line", joined("answers"))
def test_exit_codes_and_json_fields(line):
    code_now, status_now, fields_now = surface.answer(line)
    for then in map(recorded, RELEASES):
        if line in then["answers"]:
            code, status, fields = then["answers"][line]
            assert (code_now, status_now) == (code, status)
            assert {*fields.split(), *then["fields_of_every_answer"]} <= fields_now


@pytest.mark.parametrize(("name", "call"), each("peer_calls"))
def test_the_peers_functions_answer_as_they_did(name, call):
    arguments, costs, fields = call
    costs_now, fields_now = surface.peer_answer(name, arguments)
    assert costs_now == costs
    assert set(fields.split()) <= fields_now


@pytest.mark.parametrize(("name", "parameters"), each("engine_parameters"))
def test_engines_keep_their_parameters(name, parameters):
    assert set(parameters) <= set(surface.engine_parameters(getattr(engines, name)))


@pytest.mark.parametrize(("name", "words"), each("engines"))
def test_engines_take_every_parameter_at_its_default(name, words):
    defaults = (word.replace("=Ellipsis", "=...").split("=") for word in words)
    params = {key: ast.literal_eval(value) for key, value in defaults}
    if "estimators" in params:
        params["estimators"] = "paper"
    kind = getattr(engines, name)
    assert surface.engine_answer(kind(**params).name, params)[0] is kind


@pytest.mark.parametrize(("name", "params", "kind", "status", "metrics"), joined("engine_calls"))
def test_engines_answer_as_they_did(name, params, kind, status, metrics):
    kind_now, status_now, metrics_now = surface.engine_answer(name, params)
    if status == "SOLVED_OPTIMALLY" and params.keys() & {"using", "avoiding"}:
        # That claim was wrong: the best plan under a constraint need not be an optimal plan of the problem.
        status = "SOLVED_SATISFICING"
    assert (kind_now, status_now) == (getattr(engines, kind), status)
    assert set(metrics.split()) <= metrics_now
