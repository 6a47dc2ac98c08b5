"""Other constants for the searches under estimators."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

from planning_ksearch.runtime import estimation_tuning


@contextmanager
def tuned(**changes):
    """Requests that are made inside the block use these values of `EstimationTuning`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(estimation_tuning, "DEFAULT", replace(estimation_tuning.DEFAULT, **changes))
        yield
