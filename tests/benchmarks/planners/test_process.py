import sys
from pathlib import Path

import pytest

from pddl_benchmarks.planners.process import Limits, Scratch

MIB = 1 << 20
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
HOLD = "import time; held = b'x' * (60 << 20); print(flush=True); time.sleep(600)"
TWO_CHILDREN = f"""
import subprocess, sys, time
children = [subprocess.Popen([sys.executable, "-c", {HOLD!r}], stdout=subprocess.PIPE) for _ in range(2)]
print(*(child.pid for child in children), flush=True)
[child.stdout.readline() for child in children]
time.sleep(float(sys.argv[1]))
"""


def gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] in "ZX"
    except OSError:
        return True


def test_the_runners_own_memory_is_not_counted(tmp_path):
    ballast = b"x" * (200 * MIB)
    scratch = Scratch(tmp_path, Limits())
    assert scratch.python("-c", "pass").exit_code == 0
    assert MIB < scratch.peak_bytes < len(ballast) / 4


def test_a_brief_peak_is_seen(tmp_path):
    scratch = Scratch(tmp_path, Limits())
    scratch.python("-c", "b'x' * (80 << 20)")
    assert scratch.peak_bytes > 80 * MIB


def test_memory_is_summed_over_the_tree_and_no_process_is_left(tmp_path, until):
    scratch = Scratch(tmp_path, Limits())
    ended = scratch.python("-c", TWO_CHILDREN, "0.5")
    assert ended.limit is None and scratch.peak_bytes > 120 * MIB
    until(lambda: all(map(gone, ended.out.read_text().split())))


def test_the_memory_limit_holds_for_the_sum(tmp_path):
    assert Scratch(tmp_path, Limits(60, 110 * MIB)).python("-c", TWO_CHILDREN, "600").limit == "memout"


def test_commands_share_the_time_limit(tmp_path):
    scratch = Scratch(tmp_path, Limits(seconds=0.5))
    scratch.python("-c", "import time; time.sleep(0.3)")
    assert scratch.python("-c", "import time; time.sleep(0.4)").limit == "timeout"


def test_a_crash_is_reported_with_the_end_of_its_output(tmp_path):
    ended = Scratch(tmp_path, Limits()).python("-c", "import os; os.write(2, b'oh no'); os.kill(os.getpid(), 9)")
    assert (ended.limit, ended.exit_code, ended.output_tail()) == (None, -9, "oh no")


def test_a_killed_runner_leaves_no_process_and_no_scratch(tmp_path, spawn, until):
    (folder := tmp_path / "scratch").mkdir()
    code = "import sys, pathlib; from pddl_benchmarks.planners.process import *"
    code += "; Scratch(pathlib.Path(sys.argv[1]), Limits()).python('-c', sys.argv[2], '600')"
    runner = spawn("-c", code, folder, TWO_CHILDREN)
    out = folder / "stdout.1"
    pids = until(lambda: out.exists() and out.read_text().split())
    runner.kill()
    until(lambda: all(map(gone, pids)) and not folder.exists())


def test_a_process_that_leaves_its_session_and_its_parent_is_counted_and_ended(tmp_path):
    code = "import os, time\nif os.fork():\n    time.sleep(600)\nos.setsid()\nif os.fork():\n    os._exit(0)\n"
    code += f"print(os.getpid(), flush=True)\n{HOLD}"
    ended = Scratch(tmp_path, Limits(60, 55 * MIB)).python("-c", code)
    assert ended.limit == "memout" and gone(ended.out.read_text().strip())


def test_a_run_has_one_thread_whatever_the_environment_says(tmp_path, monkeypatch):
    monkeypatch.setenv("KSEARCH_THREADS", "2")
    ended = Scratch(tmp_path, Limits()).python("-c", "import os; print(os.environ['KSEARCH_THREADS'])")
    assert ended.out.read_text() == "1\n"
