from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.quantities import parse_seconds, parse_size, seconds


@pytest.mark.parametrize("text", ["5400", "5.4e3", "5400s", "90m", "90 Min", "1.5h", "1h 30m", "01:30:00", "5400000ms"])
def test_times_as_text(text):
    assert parse_seconds(text) == seconds("it", text) == 5400


@pytest.mark.parametrize("value", [np.float32(1.5), Fraction(3, 2), Decimal("1.5"), timedelta(seconds=1.5)])
def test_times_as_objects(value):
    assert seconds("it", value) == 1.5 and type(seconds("it", value)) is float


@pytest.mark.parametrize("text", ["", "0", "0s", "-5", "-5m", "nan", "m", "5 months", "1h30", "1:30", "1,5h"])
def test_what_is_no_time(text):
    with pytest.raises(OptionError, match="30m"):
        parse_seconds(text)


@pytest.mark.parametrize("size", [2048, np.int32(2048), np.float32(2048), Fraction(2048), "2K", "2 KiB"])
def test_sizes(size):
    assert parse_size(size) == 2048
