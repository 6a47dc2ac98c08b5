"""Adding atoms to a task's initial state, and removing them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import NoReturn

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.pddl.expressions import ExpressionReader, Vocabulary
from planning_ksearch.pddl.formulas import EQUALS
from planning_ksearch.pddl.goals import vocabulary
from planning_ksearch.pddl.input_warnings import Fact, and_others, mistyped_facts
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.syntax import Document, Source
from planning_ksearch.runtime.limits import Budget


def with_atoms(lifted: LiftedTask, add: object, remove: object) -> LiftedTask:
    """The changed task. Its `warnings` are only those about the change."""
    names = vocabulary(lifted)
    added, removed = _read_all(add, "add", lifted, names), _read_all(remove, "remove", lifted, names)
    if both := added & removed:
        raise InputError(f"{_text(min(both))} is both added and removed")
    initial = {name: set(lifted.initial[name]) for name in sorted({fact[0] for fact in added | removed})}
    # A new value of an object fluent takes the place of the old one.
    assigned = {fact[:-1] for fact in added if fact[0] in lifted.object_fluents}
    for name in lifted.object_fluents.intersection(initial):
        initial[name] = {row for row in initial[name] if (name, *row[:-1]) not in assigned}
    for fact in removed:
        initial[fact[0]].discard(fact[1:])
    for fact in added:
        initial[fact[0]].add(fact[1:])
    for name, rows in initial.items():
        _check_change(lifted, name, rows)
    task = lifted.starting_from(initial)
    mistyped = mistyped_facts(task, {name: task.signatures.get(name, ()) for name in initial})
    if faults := sorted(added.intersection(mistyped)):
        cause = f"{_text(faults[0])} breaks the types of '{faults[0][0]}': {mistyped[faults[0]]}"
        if any(fact[0] in lifted.object_fluents for fact in faults):
            raise InputError(cause)
        task.warnings.append(cause + and_others(len(faults), "fact"))
    return task


def _check_change(lifted: LiftedTask, name: str, rows: set[tuple[str, ...]]) -> None:
    if name in lifted.built_in and rows != lifted.initial[name]:
        raise InputError(
            f"'{name}' cannot be changed here, because it decides which missing numbers the actions read; "
            "change the Problem and load it again"
        )
    if name in lifted.object_fluents:
        terms = sorted(row[:-1] for row in rows)
        if lost := {row[:-1] for row in lifted.initial[name]}.difference(terms):
            raise InputError(f"{_text((name, *min(lost)))} would have no value; add its new value")
        if twice := [term for term, following in pairwise(terms) if term == following]:
            raise InputError(f"{_text((name, *twice[0]))} would have two values")


def _read_all(given: object, option: str, lifted: LiftedTask, names: Vocabulary) -> set[Fact]:
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, Iterable) or isinstance(texts, bytes | dict):
        raise OptionError(f"{option} must be a list of atoms such as '(at fish market)', not {type(given).__name__}")
    facts: set[Fact] = set()
    for number, text in enumerate(texts, 1):
        if not isinstance(text, str):
            raise OptionError(f"an atom to {option} must be text such as '(at fish market)', not {type(text).__name__}")
        source = Source(f"<atom {number} to {option}>", text if "(" in text or ")" in text else f"({text})")
        facts.update(_read(Document(source, Budget(), keep_case=True, commas=True), lifted, names))
    return facts


def _read(document: Document, lifted: LiftedTask, names: Vocabulary) -> list[Fact]:
    def refuse_numbers(*_: object) -> NoReturn:
        raise document.error("only atoms can be changed; to change a number, load a changed problem", node)

    reader, facts = ExpressionReader(document, names, refuse_numbers), []
    for index in range(len(document.root)):
        node = document.child(document.root, index, "an atom")
        if node.head == EQUALS:
            refuse_numbers()
        predicate, arguments, _ = reader.atom(node, {})
        if predicate in lifted.strata:
            raise document.error(f"'{predicate}' is derived, so change the atoms that it is derived from", node)
        facts.append((predicate, *map(str, arguments)))
    return facts


def _text(fact: Fact) -> str:
    return f"({' '.join(fact)})"
