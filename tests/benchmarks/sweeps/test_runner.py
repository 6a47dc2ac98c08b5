import sys

import pytest

from pddl_benchmarks.planners.process import Limits, Scratch
from pddl_benchmarks.sweeps.runner import run_ksearch

# A search that notices its limit a little late, frees its memory, and goes on to an answer.
OVERSHOOTS = """
import sys, time, psutil
told = int(sys.argv[-1].removesuffix("M")) << 20
held = b"x" * (told + (2 << 20) - psutil.Process().memory_info().rss)
time.sleep(0.5)
del held
print('{"status": "solved"}')
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_plans_that_were_printed_outlast_a_kill(tmp_path):
    answer = '{"status": "timeout", "plans": [{"cost": 3, "actions": ["go"]}]}'
    program = f"import time; print({answer!r}, flush=True); held = b'x' * (200 << 20); time.sleep(600)"
    outcome = run_ksearch(("topk", "--anytime"), [], Scratch(tmp_path, Limits(60, 100 << 20)), launch=("-c", program))
    assert (outcome.status, outcome.fields["plans"]) == ("memout", [(3, "go")])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_search_that_recovers_from_full_memory_is_not_killed(tmp_path):
    scratch = Scratch(tmp_path, Limits(60, 400 << 20))
    assert run_ksearch(("topk",), [], scratch, launch=("-c", OVERSHOOTS)).status == "solved"
    assert 390 << 20 < scratch.peak_bytes <= 400 << 20
