"""Tables of bounds with the row numbers that pandas and R write."""

import pytest

from planning_ksearch.estimator_configs import table


@pytest.mark.parametrize("header", [",action,lower,upper", '"","action","lower","upper"', '"action","lower","upper"'])
def test_row_numbers_are_skipped(header):
    rules = table.parse(f'{header}\n"1","go a",2,3\n"2","go b",4,NA\n', "bounds.csv")
    assert {name: (rule.lower, rule.upper) for name, rule in rules.items()} == {"go a": (2, 3), "go b": (4, None)}
