"""The child process that runs clingo, and limits in every phase."""

import gc
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from planning_ksearch import _core, grounding, pddl
from planning_ksearch.errors import KSearchError, LimitReached
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.tasks.groundings import Groundings
from tests.grounding.ground_space import ground, load
from tests.grounding.test_ground import carry

# 10^10 ground actions.
HUGE = (
    "(define (domain d) (:predicates (p ?a ?b ?c ?d ?e))"
    "(:action a :parameters (?a ?b ?c ?d ?e) :effect (p ?a ?b ?c ?d ?e)))",
    f"(define (problem p) (:domain d) (:objects {' '.join(f'o{i}' for i in range(100))}) (:init) (:goal (and)))",
)


def clingo_children(process):
    found = []
    for child in process.children():
        try:
            found += [child] * any("_clingo" in word for word in child.cmdline())
        except psutil.Error:
            continue
    return found


def test_children_of_several_threads_give_the_same_task(request):
    expected = ground(*carry())
    request.getfixturevalue("child_process")
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: ground(*carry()), range(3))) == [expected] * 3
    assert gc.isenabled()


@pytest.mark.parametrize(
    ("limits", "status"), [({"time_limit": 0.5}, "timeout"), ({"memory_limit": "60M", "time_limit": 60}, "memout")]
)
def test_a_limit_ends_the_child(limits, status):
    before = psutil.Process().children()
    with pytest.raises(LimitReached) as raised:
        grounding.ground(load(*HUGE), Budget(**limits))
    assert raised.value.status == status
    assert set(psutil.Process().children()) <= set(before)


def test_the_child_ends_when_its_parent_is_killed():
    script = "from tests.grounding.test_limits import *; grounding.ground(load(*HUGE), Budget(60, '500M'))"
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        try:
            while not (children := clingo_children(psutil.Process(parent.pid))) or children[0].num_threads() < 2:
                assert parent.poll() is None
                time.sleep(0.02)
        finally:
            parent.kill()
    deadline = time.monotonic() + 10
    try:
        while children[0].status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                children[0].kill()
                pytest.fail("the child outlived its parent")
            time.sleep(0.02)
    except psutil.NoSuchProcess:
        assert not children[0].is_running()


class Countdown(Budget):
    def __init__(self, checks):
        super().__init__()
        self.left = checks

    def check(self, extra_bytes=0):
        self.left -= 1
        if self.left < 0:
            raise LimitReached("timeout")


def test_a_limit_may_come_at_any_check():
    def run(budget):
        return grounding.ground(pddl.read(*(pddl.Source("text", text) for text in carry()), budget), budget)

    counter = Countdown(10**6)
    run(counter)
    assert 10**6 - counter.left > 50
    for checks in range(0, 10**6 - counter.left, 5):
        with pytest.raises(LimitReached):
            run(Countdown(checks))
        assert gc.isenabled()


def test_a_limit_may_come_within_the_cores_passes():
    task = load(*carry())
    in_python, everywhere = Countdown(10**6), Countdown(10**6)
    expected = grounding.ground(task, in_python)
    _core.check_every(500)
    try:
        assert grounding.ground(task, everywhere) == expected
        assert everywhere.left < in_python.left - 20
        for checks in range(0, 10**6 - everywhere.left - 20, 3):
            with pytest.raises(LimitReached):
                grounding.ground(task, Countdown(checks))
    finally:
        _core.check_every(0)


class Full(Budget):
    """It has room for what is there, and for no announced allocation."""

    def check(self, extra_bytes=0):
        if extra_bytes:
            raise LimitReached("memout")


def test_a_copy_of_the_actions_asks_for_its_memory():
    actions = _core.grounding.Actions()
    actions.add(0, 0, [2], [3], [])
    with pytest.raises(LimitReached):
        _core.grounding.pack(actions, Full())


def test_a_task_is_grounded_although_its_copy_for_later_does_not_fit():
    groundings, lifted = Groundings(), load(*carry())
    found = groundings.ground(lifted, Full(), goals=None, keep_all_actions=False, keep_all_atoms=False, asked_for=())
    assert found == grounding.ground(lifted)
    assert groundings.instantiation is None


def test_a_killed_child_proves_nothing_where_exit_codes_are_lost():
    class Killing(Budget):
        def check(self, extra_bytes=0):
            for child in clingo_children(psutil.Process()) if extra_bytes else ():
                child.kill()

    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with pytest.raises(KSearchError, match="clingo failed"):
            grounding.ground(load(*HUGE), Killing())
    finally:
        signal.signal(signal.SIGCHLD, previous)
