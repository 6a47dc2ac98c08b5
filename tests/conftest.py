from contextlib import ExitStack

import pytest

from planning_ksearch.runtime.tuning import tuned


@pytest.fixture
def tune():
    """Changes the tuning for the rest of the test, as in `tune(scheduler={"samples": 10})`."""
    with ExitStack() as stack:
        yield lambda **changes: stack.enter_context(tuned(**changes))
