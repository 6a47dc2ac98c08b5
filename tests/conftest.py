import os
from contextlib import ExitStack

import pytest

from planning_ksearch.runtime.tuning import tuned


@pytest.fixture
def tune():
    """Changes the tuning for the rest of the test, as in `tune(scheduler={"samples": 10})`."""
    with ExitStack() as stack:
        yield lambda **changes: stack.enter_context(tuned(**changes))


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("KSEARCH_TEST_NO_SKIPS") and reporter and (skipped := reporter.stats.get("skipped")):
        reporter.write_line(f"\nThese tests must not be skipped: {[report.nodeid for report in skipped]}", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
