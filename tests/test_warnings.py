"""A warning reaches the user once, by the way in which the package was called."""

import pytest

import planning_ksearch as ks
from planning_ksearch import cli

DOMAIN = "(define (domain d) (:predicates (on)) (:action switch :effect (on)))"
PROBLEM = "(define (problem p) (:domain other) (:init) (:goal (on)))"


def test_python_warns_at_the_users_line():
    with pytest.warns(ks.KSearchWarning, match="domain 'other'") as caught:
        task = ks.load(DOMAIN, PROBLEM)
    assert [(str(warning.message), warning.filename) for warning in caught] == [(task.warnings[0], __file__)]


def test_a_command_prints_it_once(tmp_path, capsys, recwarn):
    (tmp_path / "domain.pddl").write_text(DOMAIN)
    (tmp_path / "p.pddl").write_text(PROBLEM)
    assert cli.run(["topk", str(tmp_path / "p.pddl")]) == 0
    assert capsys.readouterr().err.count("ksearch: warning: ") == 1
    assert not recwarn
