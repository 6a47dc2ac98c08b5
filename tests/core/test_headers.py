"""docs/architecture.md promises that each header of the core opens with its idea and its invariants."""

import re
from itertools import takewhile
from pathlib import Path

CORE = Path(__file__).parents[2] / "planning_ksearch" / "_core"


def opening_sentences(header):
    lines = takewhile(lambda line: line.startswith("//"), header.read_text(encoding="utf-8").splitlines())
    return re.findall(r"\S.*?\.(?= |$)", " ".join(line.removeprefix("//") for line in lines))


def test_every_header_opens_with_more_than_one_sentence():
    headers = sorted(CORE.rglob("*.hpp"))
    assert headers
    assert [str(header.relative_to(CORE)) for header in headers if len(opening_sentences(header)) < 2] == []
