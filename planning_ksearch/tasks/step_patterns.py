"""Reading a pattern against a task, so that one which can match no action is refused with a suggestion."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any

from planning_ksearch.errors import OptionError
from planning_ksearch.model.plan import Action
from planning_ksearch.model.step_patterns import ANY, BLANK, ActionPattern, Comparison
from planning_ksearch.pddl.formulas import Junction, Literal, Variable
from planning_ksearch.pddl.lifted import LiftedTask, Schema
from planning_ksearch.pddl.syntax import spelling, suggestion
from planning_ksearch.runtime.checks import shown

CONNECTIVES = ("not", "and", "or", "imply", "exists", "forall", "=")


class NoSuchAction(OptionError):
    """`word` counts from the action's name to the word at fault."""

    word = 0


def read_pattern(given: Any, lifted: LiftedTask) -> ActionPattern:
    """`given` is text, an `Action`, or an action or action instance of unified-planning."""
    pattern = _read_with_blanks(given, lifted)
    return pattern if BLANK in lifted.objects else pattern.without_blanks()


def read_comparison(given: Sequence[Any], lifted: LiftedTask) -> Comparison:
    return Comparison([_read_with_blanks(pattern, lifted) for pattern in given])


def _read_with_blanks(given: Any, lifted: LiftedTask) -> ActionPattern:
    words = words_of(given)
    try:
        return Resolver(lifted).resolve(words, wildcards=(ANY, BLANK))
    except NoSuchAction as error:
        raise OptionError(f"no action can match {' '.join(words)!r}: {error}") from None


class Resolver:
    """Checks words against one task. It keeps its sets of objects, which a long list of observations needs often."""

    def __init__(self, lifted: LiftedTask) -> None:
        self._lifted = lifted
        self._names = sorted({schema.name for schema in lifted.schemas})
        self._objects = frozenset(lifted.objects)
        self._candidates = functools.cache(
            lambda schema, place: _candidates(lifted.schemas[schema], lifted.schemas[schema].parameters[place], lifted)
        )

    def resolve(self, words: Sequence[str], *, whole: bool = False, wildcards: Sequence[str] = (ANY,)) -> ActionPattern:
        """The pattern in the task's own spelling. If it must be `whole`, a bare name does not stand for any arguments.

        Whether a matching action can ever be applied is for a search to say.
        """
        lifted, names = self._lifted, self._names
        name, arguments = spelling(words[0], names), [spelling(word, self._objects) for word in words[1:]]
        if name not in names:
            _refuse_fact(words, lifted)
            raise _fault(0, f"unknown action '{name}'{_advice(name, names, 'the actions are')}")
        arities = {i: len(schema.parameters) for i, schema in enumerate(lifted.schemas) if schema.name == name}
        fitting = [schema for schema, arity in arities.items() if arity == len(arguments)]
        if (arguments or whole) and not fitting:
            count = min(arities.values(), key=lambda count: abs(count - len(arguments)))
            example = " ".join([name, *arguments, *[ANY] * count][: count + 1])
            cause = f"'{name}' takes {count} argument{'s' * (count != 1)}; did you mean '{example}'?"
            is_fact = lifted.predicates.get(name) == len(arguments)
            raise _fault(0, cause + " As written it is a fact about the predicate of that name." * is_fact)
        for place, argument in enumerate(arguments):
            if argument in wildcards:
                continue
            allowed = [self._candidates(schema, place) for schema in fitting]
            fitting = [schema for schema, objects in zip(fitting, allowed, strict=True) if argument in objects]
            if not fitting:
                fault = f"argument {place + 1} of '{name}' cannot be" if argument in self._objects else "unknown object"
                advice = _advice(argument, sorted(set().union(*allowed)), "it can be")
                raise _fault(place + 1, f"{fault} '{argument}'{advice}")
        return ActionPattern(name, tuple(arguments))


def _refuse_fact(words: Sequence[str], lifted: LiftedTask) -> None:
    if (name := spelling(words[0], lifted.predicates)) in lifted.predicates:
        cause = f"'{name}' is a predicate, so ({' '.join(words[:9])}) is a fact"
    elif name.lower() in CONNECTIVES:
        cause = f"'{name}' begins a formula about predicates, so this is a fact"
    else:
        return
    actions = sorted({schema.name for schema in lifted.schemas})
    raise _fault(0, f"{cause}, but an action is expected{_listing('the actions are', actions)}")


def _candidates(schema: Schema, parameter: Variable, lifted: LiftedTask) -> set[str]:
    """The objects of the parameter's type. An untyped domain says that by preconditions such as (ball ?b)."""
    objects, condition = set(lifted.members(parameter.types)), schema.precondition
    if set(parameter.types) - {"object"}:
        return objects
    changing = lifted.changing_predicates()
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
    if type(given).__module__.startswith("unified_planning") and hasattr(given, "is_fluent_exp"):
        raise OptionError(f"{given} is a fact about a predicate, but an action is expected")
    raise OptionError(f"expected an action's name and its arguments, as in 'drive * depot', not {shown(given)}")


def _advice(word: str, known: Sequence[str], listing: str) -> str:
    return suggestion(word.lower(), known) or _listing(listing, known)


def _listing(opening: str, known: Sequence[str]) -> str:
    return f"; {opening} {', '.join(known[:8])}{', ...' * (len(known) > 8)}" if known else ""


def _fault(word: int, cause: str) -> NoSuchAction:
    error = NoSuchAction(cause)
    error.word = word
    return error
