"""Searches inside programs that use threads, cancel them, fork, and exit at any moment."""

import os
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import planning_ksearch as ks
from tests.search.topk.tasks import switches

# A blind search of it would take hours.
ENDLESS = switches(40)
PATIENCE = 60


def program(body):
    """The exit code and all output of a program that has the tasks `small` and `endless`."""
    head = f"""import gc, itertools, os, sys, threading, time, warnings, planning_ksearch as ks
warnings.simplefilter("ignore", DeprecationWarning)
small, endless = ks.load(*{switches(6)!r}), ks.load(*{ENDLESS!r})
"""
    command = [sys.executable, "-c", head + textwrap.dedent(body)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    return done.returncode, done.stdout + done.stderr


QUESTIONS = {
    "top_k": lambda task, heuristic: ks.top_k(task, 1, heuristic=heuristic),
    "count": lambda task, heuristic: ks.count(task, heuristic=heuristic),
    "diverse": lambda task, heuristic: ks.diverse(task, 2, heuristic=heuristic),
    "goals": lambda task, heuristic: ks.one_to_many(task, ["(forall (?s) (on ?s))"], heuristic=heuristic),
    "recognize": lambda task, heuristic: ks.recognize(
        task, ["(forall (?s) (on ?s))"], [], online=True, heuristic=heuristic
    ),
    "estimate": lambda task, heuristic: ks.estimate(task, [lambda action: 1], heuristic=heuristic),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_another_thread_may_close_a_search(question):
    begun = threading.Event()
    results = QUESTIONS[question](ks.load(*ENDLESS), lambda *_: begun.set() or 0)
    with ThreadPoolExecutor(1) as pool:
        answers = pool.submit(list, results)
        assert begun.wait(PATIENCE)
        results.close()
        assert (answers.result(PATIENCE), results.status, results.lower_bound) == ([], "closed", None)


def test_a_callback_may_close_its_own_search():
    results = ks.top_k(ks.load(*switches(4)), filter=lambda plan: results.close() is None)
    assert (list(results), results.status) == ([], "closed")


def test_a_callback_cannot_resume_its_own_search():
    results = ks.top_k(ks.load(*switches(4)), filter=lambda plan: next(results))
    with pytest.raises(ks.KSearchError, match="from inside one of its own callbacks"):
        next(results)


def test_threads_that_share_a_stream_get_each_plan_once():
    results = ks.top_k(ks.load(*switches(7)), quality=1)
    with ThreadPoolExecutor(4) as pool:
        plans = [plan for part in pool.map(list, [results] * 4) for plan in part]
    assert (len(plans), len(set(plans)), results.status) == (5040, 5040, "solved")


@pytest.mark.process
@pytest.mark.parametrize("changes_threads", [False, True])
def test_memory_is_charged_to_the_request(changes_threads):
    """The small request pays nothing for the large one, and the large one pays for itself in any thread."""
    code, output = program(f"""
        from concurrent.futures import ThreadPoolExecutor
        pool = ThreadPoolExecutor(1)
        elsewhere = (lambda *call: pool.submit(*call).result()) if {changes_threads} else lambda f, x: f(x)
        tiny = ks.top_k(small, 3, memory_limit="15M")
        large = ks.top_k(ks.load(*{switches(19)!r}), heuristic="blind")
        elsewhere(next, large)
        print(tiny._run.budget.account.bytes_of_others > 20 << 20)
        time.sleep(0.01)
        print(len(elsewhere(list, tiny)), tiny.status)
        bounded = ks.top_k(endless, heuristic="blind", memory_limit="30M", time_limit=20)
        print(elsewhere(list, bounded), bounded.status)
    """)
    assert (code, output) == (0, "True\n3 solved\n[] memout\n")


@pytest.mark.process
@pytest.mark.parametrize("heuristic", ["'blind'", "'auto'", "lambda state: time.sleep(0.001) or 0"])
def test_a_program_may_exit_while_threads_search(heuristic):
    code, output = program(f"""
        class SlowToFree:
            def __del__(self, sleep=time.sleep):
                sleep(0.2)
        sys.modules["last_to_go"] = SlowToFree()  # so that the searches ask for the GIL after the exit has begun
        def search():
            while True:
                list(ks.top_k(endless, heuristic={heuristic}))
        for _ in range(2):
            threading.Thread(target=search, daemon=True).start()
        time.sleep(0.3)
    """)
    assert (code, output) == (0, "")


@pytest.mark.process
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
class TestFork:
    def test_both_sides_continue_a_search_that_has_no_helpers(self):
        code, output = program("""
            results = ks.top_k(small, quality=1, threads=1)
            next(results)
            if child := os.fork():
                os.wait()
            print(len(list(results)), results.status)
        """)
        assert (code, output) == (0, "719 solved\n" * 2)

    @pytest.mark.parametrize("action", ["pass", "results.close()", "del results; gc.collect()", "list(results)"])
    def test_a_child_leaves_the_parents_helpers_alone(self, action):
        code, output = program(f"""
            results = ks.top_k(small, 2000, algorithm="symbolic", threads=1, keep_all_actions=True, avoiding=["wish"])
            next(results)
            if (child := os.fork()) == 0:
                try:
                    {action}
                except ks.KSearchError as error:
                    print(error)
                sys.exit(len(list(ks.top_k(small, 3, algorithm="symbolic"))))
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), len(list(results)), results.status)
        """)
        complaint = "this search was under way when the process forked, so only the parent can continue it\n"
        assert (code, output) == (0, complaint * (action == "list(results)") + "3 719 exhausted\n")

    def test_a_child_can_collect_garbage_though_another_thread_was_reading(self):
        code, output = program("""
            from planning_ksearch.runtime.bulk import bulk_allocation
            paused = threading.Event()
            def read():
                with bulk_allocation():
                    paused.set()
                    time.sleep(60)
            threading.Thread(target=read, daemon=True).start()
            paused.wait()
            if os.fork():
                os.wait()
            print(gc.isenabled())
        """)
        assert (code, output) == (0, "True\nFalse\n")


@pytest.mark.process
def test_a_program_may_exit_while_a_thread_is_inside_clingo():
    body = """
        from planning_ksearch.grounding.solver import solve
        from planning_ksearch.runtime.limits import Budget
        begun = threading.Event()
        def ground():
            while list(solve("p(1..5000).", 5000, Budget())):
                begun.set()
        threading.Thread(target=ground, daemon=True).start()
        begun.wait()
        time.sleep(0.01)
        print("done")
    """
    assert program(body) == (0, "done\n")
