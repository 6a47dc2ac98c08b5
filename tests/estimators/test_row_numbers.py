"""Tables of bounds with the row numbers that pandas and R write."""

import pytest

import estimators


@pytest.mark.parametrize("header", [",action,lower,upper", '"","action","lower","upper"', '"action","lower","upper"'])
def test_row_numbers_are_skipped(header):
    text = f'{header}\n"1","go a",2,3\n"2","go b",4,NA\n'
    rules = estimators.load("bounds.csv", read=lambda file: text).layers[0].table
    assert {name: (rule.lower, rule.upper) for name, rule in rules.items()} == {"go a": (2, 3), "go b": (4, None)}
