"""Plans as planners write and print them.

A planner's log is recognised by the banner before its plan. In a log, every line that is clearly a step counts and the
others are skipped. In any other file, a line that is neither a step nor a known heading is an error.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from planning_ksearch.errors import InputError
from planning_ksearch.files.text import normalise
from planning_ksearch.pddl.failed_logs import missing_plan
from planning_ksearch.pddl.syntax import Source, without_comments
from planning_ksearch.runtime.limits import Budget

Step = tuple[str, ...]  # an action's name, then its arguments


class WrittenPlan(NamedTuple):
    steps: list[Step]  # in the order of their times
    together: tuple[range, ...] = ()  # the steps that share a time
    goal: str | None = None  # if the file names one


# The lines that come before each plan in the logs of FF, Fast Downward, SymK, Madagascar, LPG and ENHSP.
# `time spent:` identifies a log of FF of which only the end was kept.
_BANNER = re.compile(
    r"^(?:ff: (?:found legal plan|goal can be simplified to TRUE)|time spent:|(?:\[t=.*\] )?Solution found!|PLAN FOUND"
    r"|(?:\[t=.*\] )?Best plan:|Plan computed:|Found Plan:|Problem Solved)",
    re.MULTILINE,
)
# What follows each plan in the logs of Fast Downward and the planners built on it.
_PLAN_LENGTH = re.compile(r"(?:\[t=.*\] )?Plan length: (?P<steps>\d+) step")
_NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d{1,3})?"
_LOGGED_STEP = re.compile(rf"\s*(?:(?i:step)\s+)?{_NUMBER}\s*:\s*(?:\(|[^\W\d])|[^\s():\[][^():]* \(\d+\)\s*$")
# Our own comments, and unified-planning's headings.
_OPENING = re.compile(
    r"\s*(?:; (?:plan \d+\s*$|iteration \d+: |goal \d+ \w+: (?P<goal>.*))|(?:plan: )?(?:Sequential|TimeTriggered)Plan:)"
)
_CLOSING = re.compile(rf"\s*;\s*cost\s*=\s*(?P<cost>{_NUMBER})\s*(?:\(\w+ cost\)\s*)?$")
_NO_PLAN = re.compile(r"\s*(?:plan: None|no solution|unsolvable: .*)\s*$")
_REMARK = re.compile(r"\s*(?:status|engine|plan cost|ksearch|solved|exhausted|timeout|memout|interrupted): ")
# unified-planning's `repr` of a plan or of its actions.
_LIST = re.compile(r"\s*(?P<plan>SequentialPlan\()?\[(?P<steps>(?:[^\W\d][^\[\]]*)?)\](?(plan)\))\s*$")
# LPG's durations hold a semicolon, and some have a stray parenthesis after them.
_DURATION = re.compile(r"\[\s*(?:D:)?\s*[\d.]+\s*(?:;\s*C:\s*[\d.]+\s*)?\]\)?")
_WORD = r"[^\s(),]++"
_PLAIN = re.compile(r"\(\w[^();]*\)")
_LONE_STEP = re.compile(rf"\s*(?:{_WORD})?{_PLAIN.pattern}\s*(?:;.*)?$")
_ITEM = re.compile(
    rf"""[\s,]*(?:
      (?P<step>(?i:step)\s*)?(?P<time>{_NUMBER})(?:\s*:|(?(step)(?!)|(?:\s*(?=\()|(?<=\.)\s)))
    | \((?P<listed>\s*{_WORD}[^()]*)\)
    | (?P<call>{_WORD}\([^()]*)\)
    | (?P<bare>{_WORD}(?:[ \t]+{_WORD})*)(?:[ \t]+\(\d+\))?(?=\s*(?:$|,))
    )""",
    re.VERBOSE,
)


def read_plans(source: Source, budget: Budget | None = None) -> list[WrittenPlan]:
    """Return at least one plan, or raise InputError. A file without a step or a heading holds the empty plan."""
    text = normalise(source.text)
    is_json = re.match(r'\s*(\{|\[\s*["{])', text)
    plans = _from_json(text, source.name) if is_json else _Reader(source.name, text, budget or Budget()).read()
    if not plans:
        raise InputError("the file holds no plan", source.name)
    return plans


def _from_json(text: str, name: str) -> list[WrittenPlan]:
    keys = "goals", "plans", "actions", "plan"

    def plans(value: Any, goal: Any) -> Iterator[WrittenPlan]:
        if isinstance(value, dict) and (key := next((k for k in keys if k in value), None)):
            yield from plans(value[key], value.get("goal", goal)) if value[key] or key == "actions" else ()
        elif isinstance(value, list) and all(isinstance(step, str) for step in value) and isinstance(goal, str | None):
            yield WrittenPlan(list(map(words, value)), (), goal)
        elif isinstance(value, list):
            for item in value:
                yield from plans(item, goal)
        else:
            raise InputError('expected JSON such as {"plans": [{"actions": ["move a b"]}]}', name)

    try:
        return list(plans(json.loads(text, parse_int=Decimal), None))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not whole JSON: {error.msg.lower()}", name, error.lineno, error.colno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", name) from None


def words(step: str) -> Step:
    """
    >>> words("(move a b)") == words("move(a, b)") == ("move", "a", "b")
    True
    """
    return tuple(re.findall(_WORD, step))


class _Reader:
    def __init__(self, name: str, text: str, budget: Budget) -> None:
        self._budget = budget
        self._name, self._lines, self._is_log = name, text.split("\n"), bool(_BANNER.search(text))
        if not any(map(_shows_a_plan, Budget().watch(self._lines))) and (error := missing_plan(text, name)):
            raise error
        self._plans: list[WrittenPlan] = []
        self._goal: str | None = None
        # The current plan's steps, each with its time and whether that time was written directly before it.
        self._steps: list[tuple[Decimal, bool, Step]] = []
        self._time, self._time_is_new = Decimal(0), False
        self._in_parentheses = False
        # The lines that hold just one step in parentheses. Many plans of one task repeat few of them.
        self._plain: dict[str, Step] = {}

    def read(self) -> list[WrittenPlan]:
        lines, may_have_no_plan, announced = self._budget.watch(enumerate(self._lines, 1)), False, False
        for number, line in lines:
            if step := self._plain.get(line):
                self._add(step, in_parentheses=True)
            elif self._is_log:
                if _BANNER.match(line):
                    self._end_plan()
                    announced = announced or "Solution found!" in line
                elif length := _PLAN_LENGTH.match(line):
                    self._end_plan(even_if_empty=length["steps"] == "0")
                elif _LOGGED_STEP.match(line):
                    self._read_steps(_without_annotations(line), number)
            elif opening := _OPENING.match(line):
                self._end_plan()
                self._goal = opening["goal"] or self._goal
                may_have_no_plan = may_have_no_plan or line.lstrip().startswith("; goal")
            elif closing := _CLOSING.match(line):
                self._end_plan(even_if_empty=not Decimal(closing["cost"]))
            elif listed := _LIST.match(line):
                self._end_plan()
                self._read_steps(listed["steps"], number)
                self._end_plan(even_if_empty=True)
            elif _NO_PLAN.match(line):
                may_have_no_plan = True
            elif not _REMARK.match(line):
                code = _without_annotations(line)
                while code.rfind("(") > code.rfind(")") and (following := next(lines, None)):
                    code += " " + _without_annotations(following[1])  # a step may go on in the next line
                self._read_steps(code, number)
                if _PLAIN.fullmatch(line):
                    self._plain[line] = self._steps[-1][2]
        self._end_plan(even_if_empty=not (self._plans or may_have_no_plan or announced))
        if announced and not self._plans:
            cause = "the file holds no plan: the planner found one but did not print it; give its plan files instead"
            raise InputError(cause, self._name)
        return self._plans

    def _read_steps(self, code: str, number: int) -> None:
        # Madagascar's `STEP 0: a(x) b(y)` lists steps to take one after the other, and numbers them 0.9, 0.10.
        ordered = bool(re.match(r"\s*STEP [\d.]+: *[^\s(]+\(", code))
        position, code = 0, code.rstrip()
        while position < len(code):
            self._budget.check()
            item = _ITEM.match(code, position)
            if item is None or (item["bare"] and (self._in_parentheses or item["bare"].endswith(":"))):
                found = "".join(c if c.isprintable() else "?" for c in code[position:].strip()[:60])
                cause = f"expected a step such as (move a b), but found '{found}'"
                raise InputError(cause, self._name, number, None, self._lines[number - 1])
            position = item.end()
            if item["time"] is None:
                self._add(words(item["listed"] or item["call"] or item["bare"]), item["listed"] is not None)
            elif not ordered:
                self._time, self._time_is_new = Decimal(item["time"]), True

    def _add(self, step: Step, in_parentheses: bool) -> None:
        self._steps.append((self._time, self._time_is_new, step))
        self._time_is_new = False
        self._in_parentheses |= in_parentheses

    def _end_plan(self, even_if_empty: bool = False) -> None:
        if self._steps and self._steps[-1][1:] == (True, ("REACH-GOAL",)):
            self._steps.pop()  # FF's own last step for a disjunctive goal
        if self._steps or even_if_empty:
            timed = sorted(self._steps, key=lambda step: step[0])
            together, start = [], 0
            for (_, own), group in groupby(timed, key=lambda step: step[:2]):
                end = start + len(list(group))
                together += [range(start, end)] if own and end > start + 1 else []
                start = end
            self._plans.append(WrittenPlan([step for _, _, step in timed], tuple(together), self._goal))
        self._steps, self._time, self._time_is_new, self._in_parentheses = [], Decimal(0), False, False


def _shows_a_plan(line: str) -> bool:
    """Whether the line belongs to a plan. `time spent:` does not, because FF also prints it when it has found none."""
    signs = (_LONE_STEP, _LOGGED_STEP, _BANNER, _OPENING, _CLOSING, _LIST)
    return any(sign.match(line) for sign in signs) and not line.startswith("time spent:")


def _without_annotations(line: str) -> str:
    return without_comments(_DURATION.sub(" ", line))
