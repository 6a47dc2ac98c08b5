import re
from types import SimpleNamespace

import pytest

from pddl_benchmarks.sweeps.store import open_store


@pytest.fixture
def report(tmp_path, bench):
    """The text report on these rows, with each run of spaces made one."""

    def make(rows, *flags):
        (file := tmp_path / "r.db").unlink(missing_ok=True)
        with open_store(file, create=True) as store:
            store.expect(SimpleNamespace(key=str(key), **row) for key, row in enumerate(rows))
            for key, row in enumerate(rows):
                store.add(str(key), row)
        code, out, err = bench("report", file, *flags)
        return re.sub(" +", " ", out if code == 0 else err)

    return make
