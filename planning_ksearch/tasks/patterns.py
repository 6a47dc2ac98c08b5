"""Reading a pattern against a task, so that one which can match no action is refused with a suggestion."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.model.patterns import ANY, ActionPattern
from planning_ksearch.model.plan import Action
from planning_ksearch.pddl.formulas import Junction, Literal, Variable
from planning_ksearch.pddl.lifted import LiftedTask, Schema
from planning_ksearch.pddl.syntax import spelling, suggestion


class NoSuchAction(OptionError):
    """`word` counts from the action's name to the word at fault."""

    word = 0


def read_pattern(given: Any, lifted: LiftedTask) -> ActionPattern:
    """`given` is text, an `Action`, or an action or action instance of unified-planning."""
    words = words_of(given)
    try:
        return resolve(words, lifted)
    except NoSuchAction as error:
        raise OptionError(f"no action can match {' '.join(words)!r}: {error}") from None


def resolve(words: Sequence[str], lifted: LiftedTask, *, whole: bool = False) -> ActionPattern:
    """The pattern in the task's own spelling. If it must be `whole`, a bare name does not stand for any arguments.

    Whether a matching action can ever be applied is for a search to say.
    """
    names = sorted({schema.name for schema in lifted.schemas})
    name, arguments = spelling(words[0], names), [spelling(word, lifted.objects) for word in words[1:]]
    if name not in names:
        raise _fault(0, f"unknown action '{name}'{_advice(name, names, 'the actions are')}")
    namesakes = [schema for schema in lifted.schemas if schema.name == name]
    fitting = [schema for schema in namesakes if len(schema.parameters) == len(arguments)]
    if (arguments or whole) and not fitting:
        count = min((len(schema.parameters) for schema in namesakes), key=lambda count: abs(count - len(arguments)))
        example = " ".join([name, *arguments, *[ANY] * count][: count + 1])
        raise _fault(0, f"'{name}' takes {count} argument{'s' * (count != 1)}; did you mean '{example}'?")
    for place, argument in enumerate(arguments):
        if argument == ANY:
            continue
        allowed = [_candidates(schema, schema.parameters[place], lifted) for schema in fitting]
        fitting = [schema for schema, objects in zip(fitting, allowed, strict=True) if argument in objects]
        if not fitting:
            fault = f"argument {place + 1} of '{name}' cannot be" if argument in lifted.objects else "unknown object"
            advice = _advice(argument, sorted(set().union(*allowed)), "it can be")
            raise _fault(place + 1, f"{fault} '{argument}'{advice}")
    return ActionPattern(name, tuple(arguments))


def _candidates(schema: Schema, parameter: Variable, lifted: LiftedTask) -> set[str]:
    """The objects of the parameter's type. An untyped domain says that by preconditions such as (ball ?b)."""
    objects, condition = set(lifted.members(parameter.types)), schema.precondition
    if set(parameter.types) - {"object"}:
        return objects
    changing = {effect.literal.predicate for other in lifted.schemas for effect in other.effects}.union(lifted.strata)
    for part in condition.parts if isinstance(condition, Junction) and condition.conjunctive else [condition]:
        if isinstance(part, Literal) and part[1:] == ((parameter,), True) and part.predicate not in changing:
            objects &= {row[0] for row in lifted.initial[part.predicate]}
    return objects


def words_of(given: Any) -> list[str]:
    if isinstance(given, Action):
        return [given.name, *given.arguments]
    if isinstance(given, str) and (words := re.findall(r"[^\s(),]+", given)):
        return words
    if type(given).__module__.startswith("unified_planning") and hasattr(getattr(given, "action", given), "parameters"):
        from planning_ksearch.up_import.names import word

        values = getattr(given, "actual_parameters", ())
        return [word(getattr(given, "action", given).name), *(word(str(value)) for value in values)]
    raise OptionError(f"expected an action's name and its arguments, as in 'drive * depot', not {given!r}")


def _advice(word: str, known: Sequence[str], listing: str) -> str:
    if not known:
        return ""
    return suggestion(word.lower(), known) or f"; {listing} {', '.join(known[:8])}{', ...' * (len(known) > 8)}"


def _fault(word: int, cause: str) -> NoSuchAction:
    error = NoSuchAction(cause)
    error.word = word
    return error
