"""TOML is read as tomllib reads it, unless that would take too long."""

import tomllib

import pytest

import planning_ksearch as ks
from pddl_benchmarks.sweeps.experiment import Experiment
from planning_ksearch.files import toml
from planning_ksearch.runtime.limits import Budget

DEEP = "a." * 40 + "[{" * 40


@pytest.mark.parametrize(
    "value",
    [
        f'"{DEEP}"',
        f'"\\"{DEEP}\\\\"',
        f"'{DEEP}\\'",
        f'"""\n""{DEEP}\\"""{DEEP}"""""',
        f"'''\n'{DEEP}''''",
        f"1 # '{DEEP}",
    ],
)
def test_strings_and_comments_may_hold_anything(value):
    text = f"x = {value}\ny = [{'1.5, [2.5], ' * 40}]\n"
    assert toml.parse(text, "f", Budget()) == tomllib.loads(text)
    with pytest.raises(ks.InputError, match="nested") as caught:
        toml.parse(text + "a." * 40 + "a = 1", "f", Budget())
    assert caught.value.line == text.count("\n") + 1


FAULTS = {
    "key": ("a." * 15_000 + "a = 1", "nested more than 16"),
    "quoted key": ('"a" . ' * 15_000 + "a = 1", "nested more than 16"),
    "header": ("[[" + "a." * 15_000 + "a]]", "nested more than 16"),
    "arrays": ("a = " + "[\n" * 15_000, "nested more than 16"),
    "tables": ("a = " + "{ a = " * 15_000, "nested more than 16"),
    "number": ("version = 0x" + "f" * 15_000, "longer than 1,000"),
    "string": (f"a = '{'x' * 200_000}'", "longer than 100,000"),
    "size": ("#" * (5 << 20), "larger than the limit"),
    "syntax": ("a = \n", ":1: not valid TOML"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_configs_and_experiments_refuse_what_would_be_slow(fault, tmp_path):
    text, message = FAULTS[fault]
    (file := tmp_path / "f.toml").write_text(text)
    with pytest.raises(ks.InputError, match=message):
        ks.estimate(ks.Graph(lambda n: [], 0, 0), file)
    with pytest.raises(ks.InputError, match=message):
        Experiment.load(str(file))


def test_many_tables_are_charged_before_they_are_made():
    with pytest.raises(ks.LimitReached, match="memout"):
        toml.parse("".join(f"[k{i}{'.a' * 15}]\n" for i in range(2000)), "f", Budget(memory_limit="20M"))
