"""Observed actions, from a file or from Python."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Set
from typing import Any

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files.text import arriving_lines, normalise
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.plans import read_plans
from planning_ksearch.pddl.syntax import Document, Source, without_comments
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.tasks.step_patterns import CONNECTIVES, NoSuchAction, Resolver, words_of

# The "3:" before a step and the "[1]" after it that some planners write.
_DECORATION = re.compile(r"(\[[\d.]+\])?([\d.]+:?)?|:|(?i:step)")
# A line that begins with a step's number, or with a call such as `move(a, b)`.
_PRINTED_STEP = re.compile(r"^[ \t]*+(?:(?i:step *)?\d[\d.]*+ *[:(]|\d+\. |[^\s(),]++\()", re.MULTILINE)
_BLOCK = 2**18
# The reader of plans splits the whole text into lines at once, and each line is an object of its own.
_BYTES_A_LINE = 64


def read_observations(given: Any, lifted: LiftedTask, budget: Budget, live: bool) -> Iterable[ActionPattern]:
    """`given` is a file, some actions, or a plan, ours or one of unified-planning.

    The result is a list, except that a pipe or an iterator is read `live`, one observation at a time.
    """
    resolver = Resolver(lifted)
    if isinstance(given, os.PathLike):
        if live and os.path.exists(given) and not os.path.isfile(given):
            return _from_pipe(os.fspath(given), resolver, budget)
        given = Source.from_file(given, budget)
    if isinstance(given, Source):
        return list(_from_text(given, resolver, budget))
    given = getattr(given, "actions", () if given is None else given)
    if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
        raise OptionError(f"the observations must be a list, or a file's pathlib.Path, not {type(given).__name__}")
    observations = (read_observation(action, number, resolver) for number, action in enumerate(budget.watch(given), 1))
    return observations if live and isinstance(given, Iterator) else list(observations)


def read_observation(action: Any, number: int, resolver: Resolver) -> ActionPattern:
    try:
        return resolver.resolve(words_of(action), whole=True)
    except NoSuchAction as error:
        raise InputError(str(error), f"<observation {number}>") from None


def _from_pipe(name: str, resolver: Resolver, budget: Budget) -> Iterator[ActionPattern]:
    for number, line in enumerate(arriving_lines(name, budget), 1):
        try:
            yield from _from_text(Source(name, line), resolver, budget)
        except InputError as error:
            raise InputError(error.cause, name, number, error.column, error.excerpt) from None


def _from_text(source: Source, resolver: Resolver, budget: Budget) -> Iterator[ActionPattern]:
    if any(_PRINTED_STEP.search(block) for block in _code_blocks(source.text, budget)):
        yield from _from_plan(source, resolver, budget)
        return
    document = Document(source, budget, keep_case=True, commas=True)
    for words, offset in budget.watch(_steps(document)):
        try:
            yield resolver.resolve(words, whole=True)
        except NoSuchAction as error:
            starts = [word.start() for word in re.finditer(r"[^\s()]+", document.code[offset : offset + 10_000])]
            raise document.error_at(str(error), offset + starts[: error.word + 1][-1]) from None


def _code_blocks(text: str, budget: Budget) -> Iterator[str]:
    """The text without its comments, in runs of whole lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        budget.check(2 * (end - start))
        yield without_comments(normalise(text[start:end]))
        start = end


def _from_plan(source: Source, resolver: Resolver, budget: Budget) -> Iterator[ActionPattern]:
    """A planner's output, read as `validate` reads it: the steps' numbers give their order."""
    budget.check(_BYTES_A_LINE * source.text.count("\n") + len(source.text))
    plan, *others = read_plans(source, budget)
    if others:
        raise InputError(f"expected one sequence of observations, but found {len(others) + 1} plans", source.name)
    for step in budget.watch(plan.steps):
        try:
            yield resolver.resolve(step, whole=True)
        except NoSuchAction as error:
            code = "".join(_code_blocks(source.text, budget))
            words = r"[\s(,]+".join(map(re.escape, step))
            place = re.search(rf"(?<![\w-]){words}(?=[ \t]*(?:[(),\[]|$))", code, re.MULTILINE)
            raise InputError(str(error), source.name, place and code.count("\n", 0, place.start()) + 1) from None


def _steps(document: Document) -> Iterator[tuple[list[str], int]]:
    """Each step's words and where they start. Steps are `(name argument ...)`, or one a line with no parentheses."""
    if "(" not in document.code:
        yield from ((line[0].split(), line.start()) for line in re.finditer(r"\S.*", document.code))
        return
    for index, item in enumerate(document.root):
        if isinstance(item, Node) and item and str(item[0]).lower() in CONNECTIVES and Node in map(type, item):
            yield [document.word(item, 0, "a name")], item.start  # a formula, which is refused by its first word
        elif isinstance(item, Node):
            yield [document.word(item, i, "a name") for i in range(max(len(item), 1))], item.start
        elif not _DECORATION.fullmatch(item):
            raise document.error(f"expected an action such as (move a b), but found '{item}'", document.root, index)
