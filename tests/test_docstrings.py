"""Every public function describes its parameters, its result and its errors, and has an example.

`test_docs.py` runs the examples.
"""

import dataclasses
import inspect
import re

import pytest

import estimators
import planning_ksearch as ks
from planning_ksearch import engines, planners, reference

PUBLIC = [
    getattr(package, name) for package in (ks, planners, reference, engines, estimators) for name in package.__all__
]
# Users receive objects of these classes, so their docstrings describe attributes and not a constructor.
RECEIVED = {
    *(ks.Action, ks.GoalAnswer, ks.Iteration, ks.Path, ks.Plan, ks.Recognition, ks.Results, ks.StateSpace),
    *(ks.Explanation, ks.Statistics, ks.Task, ks.Verdict, estimators.Config, estimators.Layer),
}
CLASSES = list(dict.fromkeys(filter(inspect.isclass, PUBLIC)))
RECORDS = [kind for kind in CLASSES if kind in RECEIVED or issubclass(kind, Exception)]


def members(test):
    """The public members that the public classes define, or inherit from a class of ours."""
    found = (member for kind in CLASSES for name, member in inspect.getmembers(kind, test) if name[0] != "_")
    functions = (getattr(member, "fget", member) for member in found)
    return list(dict.fromkeys(each for each in functions if each.__module__.startswith("planning_ksearch")))


CALLABLES = [each for each in dict.fromkeys(PUBLIC) if callable(each) and each not in RECORDS]
CALLABLES += members(inspect.isfunction)
PROPERTIES = members(lambda member: isinstance(member, property))


def for_each(objects):
    return pytest.mark.parametrize("public", objects, ids=lambda public: public.__qualname__)


def section(public, title):
    found = re.search(rf"^{title}:\n((?:(?:    .*)?\n)+)", inspect.cleandoc(public.__doc__ or "") + "\n", re.M)
    return found[1] if found else ""


def entries(public, title):
    """The names that a section describes."""
    return re.findall(r"^    \**(\w+): \S", section(public, title), re.M)


@for_each(CALLABLES)
def test_each_parameter_is_described_in_its_order(public):
    assert entries(public, "Args") == [name for name in inspect.signature(public).parameters if name != "self"]


@for_each(CALLABLES)
def test_the_result_and_the_errors_are_described(public):
    returns = inspect.isfunction(public) and inspect.signature(public).return_annotation not in (None, "None")
    assert bool(section(public, "(?:Returns|Yields)")) == returns
    assert entries(public, "Raises") or "raises no errors" in " ".join(public.__doc__.split())


@for_each(CALLABLES)
def test_there_is_an_example_that_begins_with_its_imports(public):
    assert re.match(r"    >>> (import|from) ", section(public, "Examples"))


@for_each(RECORDS + PROPERTIES)
def test_what_users_receive_is_described(public):
    fields = dataclasses.fields(public) if dataclasses.is_dataclass(public) else ()
    assert public.__doc__
    assert {field.name for field in fields if field.name[0] != "_"} <= set(entries(public, "Attributes"))
