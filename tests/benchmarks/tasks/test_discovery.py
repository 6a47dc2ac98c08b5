import pytest

from pddl_benchmarks.tasks.discovery import discover, distinct
from planning_ksearch.errors import InputError


def lay_out(folder, domain, *problems, encoding="utf-8"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / domain).write_text("; (define (problem no))\n(DEFINE (DOMAIN d))", encoding)
    for problem in problems:
        (folder / problem).write_text("(define (problem p) (:domain d))", encoding)


@pytest.mark.parametrize("domain", ["{}-domain.pddl", "domain_{}-x.pddl", "domain-{}-x.pddl", "{}-x-domain.pddl"])
def test_each_problem_gets_its_own_domain(tmp_path, domain):
    for name in ("p10", "p02"):
        lay_out(tmp_path, domain.format(name), f"{name}-x.pddl")
    found = [[file.name for file in task.files] for task in discover(tmp_path)]
    assert found == [[domain.format(name), f"{name}-x.pddl"] for name in ("p02", "p10")]


def test_domains_are_told_from_problems_by_content(tmp_path):
    lay_out(tmp_path / "a", "ferry.PDDL", "p10.pddl", "p2.pddl", "domain-test.pddl", encoding="utf-16")
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    assert [task.name for task in discover(tmp_path)] == ["a/domain-test.pddl", "a/p2.pddl", "a/p10.pddl"]


def test_another_problems_domain_is_not_borrowed(tmp_path):
    lay_out(tmp_path, "p01-domain.pddl", "p01.pddl", "p02.pddl")
    with pytest.raises(InputError, match=r"p02\.pddl"):
        discover(tmp_path)


def test_folders_with_one_name_stay_apart(tmp_path):
    for root in "ab":
        lay_out(tmp_path / root / "ferry", "domain.pddl", "p.pddl")
    assert [task.domain for task in distinct(discover(tmp_path) * 2)] == ["a/ferry", "b/ferry"]
