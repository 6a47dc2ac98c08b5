"""Explaining in words why grounding ruled out a goal, and which actions it dropped because their cost has no value.

We start from the first part of the goal that never holds, and follow the action that comes nearest to achieving it
back to a precondition that never holds. That repeats until something is missing that no action could supply.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import NamedTuple

from planning_ksearch.grounding.conditions import ConditionCompiler, Key
from planning_ksearch.grounding.mutexes import Mutexes
from planning_ksearch.grounding.propositional import ALWAYS, MissingCost, Propositional
from planning_ksearch.pddl.formulas import (
    EQUALS,
    Formula,
    Literal,
    Quantified,
    Term,
    Variable,
    conjunction,
    free_variables,
    is_comparison,
    operands,
    show,
)
from planning_ksearch.pddl.input_warnings import and_others
from planning_ksearch.pddl.lifted import LiftedTask
from planning_ksearch.pddl.quantifiers import Splitter

Binding = dict[Variable, str]
# An explanation gives an example, so it need not try every binding.
_BINDINGS_KEPT, _BINDINGS_TRIED = 200, 20_000
_CAUSES_FOLLOWED, _CAUSES_SHOWN = 30, 3
_LONGEST_FORMULA = 160
_STATIC_FACT, _WRONG_TYPE = 1, 2


class _Cause(NamedTuple):
    text: str
    needs: Literal | None = None  # a ground literal that is unreachable too
    # How far the action is from applying. At 0 it only lacks an atom that actions change.
    distance: int = 0
    remaining: int = 0  # the conditions that were not yet met


class Obstacles:
    def __init__(self, lifted: LiftedTask, task: Propositional, mutexes: Mutexes) -> None:
        self._lifted, self._task, self._mutexes = lifted, task, mutexes
        self._causes: dict[Literal, list[_Cause]] = {}

    def warnings(self) -> tuple[str, ...]:
        if not self._missing_costs:
            return ()
        first, count = self._missing_costs[0], len({action.label for action in self._missing_costs})
        others = and_others(count, "action")
        return (f"({first.label}) is left out, since its cost {first.amount} has no value{others}",)

    def reason(self, goal: Formula) -> str:
        failing_part, binding = self._failing_part(goal, {})
        if self._may_hold(failing_part, binding) or len(operands(failing_part)) > 1:
            return f"the goal needs {self._conflict(failing_part, binding) or 'conditions that never hold together'}"
        text = f"the goal {_abbreviated(failing_part, binding)} cannot be reached"
        if isinstance(failing_part, Literal):
            causes = self._chain_of_causes(_ground_literal(failing_part, binding))
        elif isinstance(failing_part, Quantified) and not failing_part.universal:
            cause = self._blocker("it", (), failing_part.variables, failing_part.body, binding)
            causes = [cause.text, *(self._chain_of_causes(cause.needs) if cause.needs else ())] if cause else []
        else:
            causes = []
        if len(causes) > _CAUSES_SHOWN:
            causes[1:-2] = ["..."]
        return f"{text}: {'; '.join(causes)}" if causes else text

    @cached_property
    def _missing_costs(self) -> list[MissingCost]:
        """The actions that could apply if their cost had a value."""
        certain, exclusive = self._task.certain, self._mutexes.exclusive
        return [
            action
            for action in self._task.watch(self._task.missing_costs)
            if not any(-literal in certain for literal in action.condition) and not exclusive(action.condition, ())
        ]

    @cached_property
    def _compiler(self) -> ConditionCompiler:
        """A compiler that knows the constant atoms, so that a condition which never holds becomes None."""
        certain, scratch = self._task.certain, Propositional(self._task.budget)
        scratch.atoms = list(self._task.atoms)
        tables: dict[str, dict[Key, int]] = {}
        for name, table in scratch.budget.watch(self._task.tables.items()):
            tables[name] = {key: ALWAYS if x in certain else x for key, x in table.items() if -x not in certain}
        return ConditionCompiler(self._lifted, scratch, tables)

    def _extensions(self, variables: Sequence[Variable], guard: Formula, binding: Binding) -> Iterator[Binding]:
        """The compiler has only one binding, so finish with this iterator before using the compiler again."""
        self._compiler.binding.update(binding.items())
        for _ in islice(self._compiler.bindings(variables, guard, binding.keys())(), _BINDINGS_TRIED):
            yield binding | {variable: self._compiler.binding[variable] for variable in variables}

    def _literals(self, formula: Formula, binding: Binding) -> tuple[int, ...] | None:
        self._task.budget.check()
        self._compiler.binding.update(binding.items())
        split = Splitter(self._lifted, self._task.budget).formula(formula)
        return self._compiler.compile(split, binding.keys())()

    def _may_hold(self, formula: Formula, binding: Binding) -> bool:
        return self._literals(formula, binding) is not None

    def _failing_part(self, formula: Formula, binding: Binding) -> tuple[Formula, Binding]:
        """The first part of the formula that never holds, or the whole formula if each part may hold."""
        if isinstance(formula, Quantified) and formula.universal:
            parts = [(formula.body, inner) for inner in self._extensions(formula.variables, conjunction([]), binding)]
        else:
            parts = [(part, binding) for part in operands(formula) if part is not formula]
        return next((self._failing_part(*part) for part in parts if not self._may_hold(*part)), (formula, binding))

    def _conflict(self, formula: Formula, binding: Binding) -> str | None:
        parts = [(part, self._literals(part, binding) or ()) for part in operands(formula)]
        if self._may_hold(formula, binding) and not self._mutexes.exclusive(sum((x for _, x in parts), ()), ()):
            return None
        for (first, these), (second, those) in self._task.budget.watch(combinations(parts, 2)):
            if self._mutexes.exclusive(these, those):
                return f"{_abbreviated(first, binding)} and {_abbreviated(second, binding)}, which never hold together"
        return None

    def _chain_of_causes(self, literal: Literal) -> list[str]:
        texts, seen = list[str](), {literal}
        while len(texts) < _CAUSES_FOLLOWED:
            if literal not in self._causes:
                self._causes[literal] = sorted(
                    self._achievers(literal), key=lambda cause: (cause.distance, cause.remaining)
                )
            causes = self._causes[literal]
            if not causes:
                break
            cause = next((x for x in causes if x.needs not in seen and x.distance < _WRONG_TYPE), causes[0])
            texts.append(cause.text + (", which closes a circle" if cause.needs in seen else ""))
            if cause.needs is None or cause.needs in seen:
                break
            seen.add(literal := cause.needs)
        return texts

    def _achievers(self, wanted: Literal) -> Iterator[_Cause]:
        """For each effect or rule that could make the ground literal true, the reason why it does not."""
        lifted, atom = self._lifted, show(wanted._replace(positive=True), {})
        ways = [
            (schema.name, schema.parameters, schema.variables + variables, [schema.precondition, condition], literal)
            for schema in lifted.schemas
            for literal, condition, variables in schema.effects
        ]
        ways += [(name, head, head, [body], Literal(name, head)) for name, head, body in lifted.rules]
        fitting = [
            (name, parameters, variables, conjunction(conditions), binding)
            for name, parameters, variables, conditions, literal in ways
            if literal[::2] == wanted[::2] and (binding := _unify(literal.arguments, wanted.arguments, {})) is not None
        ]
        for name, parameters, variables, condition, binding in fitting:
            if mismatch := self._type_mismatch(binding):
                yield _Cause(f"'{name}' would achieve it, but {mismatch}", None, _WRONG_TYPE)
            elif cause := self._blocker(name, parameters, variables, condition, binding):
                yield cause
        if not fitting and wanted.predicate not in (EQUALS, *lifted.strata) and not is_comparison(wanted.predicate):
            start, change = ("false", "adds") if wanted.positive else ("true", "deletes")
            yield _Cause(f"{atom} is {start} at the start, and no action {change} it")

    def _blocker(
        self, name: str, parameters: Sequence[Variable], variables: Sequence[Variable], formula: Formula, fixed: Binding
    ) -> _Cause | None:
        """Find the condition that leaves no binding, by joining the conditions one by one, static ones first."""

        def subject(binding: Binding) -> str:
            return name if name == "it" else show(Literal(name, tuple(parameters)), binding)

        for variable in variables:
            if not self._lifted.members(variable.types):
                kind = " or ".join(variable.types) or "object"
                return _Cause(f"{subject(fixed)} needs an object of type {kind}, and there is none", None, _STATIC_FACT)
        bindings, pending = [fixed], list(operands(formula))
        while pending:
            part = min(pending, key=lambda part: self._join_priority(part, bindings[0]))
            pending.remove(part)
            free = [variable for variable in free_variables(part) if variable not in bindings[0]]
            tried = islice((x for old in bindings for x in self._extensions(free, part, old)), _BINDINGS_TRIED)
            kept = list(islice((x for x in list(tried) if self._may_hold(part, x)), _BINDINGS_KEPT))
            if not kept:
                text, needs = self._failure(part, bindings[0], bool(free))
                return _Cause(f"{subject(bindings[0])} needs {text}", needs, self._distance(part, fixed), len(pending))
            bindings = kept
        if conflict := self._conflict(formula, bindings[0]):
            return _Cause(f"{subject(bindings[0])} needs {conflict}")
        for label, _, amount in self._missing_costs:
            if label.name == name and _unify(parameters, label.arguments, fixed) is not None:
                return _Cause(f"the cost of ({label}) is {amount}, which has no value")
        return None

    def _distance(self, unmet: Formula, fixed: Binding) -> int:
        if not isinstance(unmet, Literal) or unmet.predicate in self._changing:
            return 0
        # Untyped domains have unary predicates for types.
        return _WRONG_TYPE if len(unmet.arguments) == 1 and unmet.arguments[0] in fixed else _STATIC_FACT

    def _join_priority(self, part: Formula, binding: Binding) -> tuple[bool, bool, int]:
        free = sum(variable not in binding for variable in free_variables(part))
        is_table = isinstance(part, Literal) and part.positive and part.predicate != EQUALS
        return bool(free) and not is_table, not isinstance(part, Literal) or part.predicate in self._changing, free

    @cached_property
    def _changing(self) -> set[str]:
        return self._lifted.changing_predicates()

    def _failure(self, part: Formula, binding: Binding, has_free_variables: bool) -> tuple[str, Literal | None]:
        if not has_free_variables:
            part, binding = self._failing_part(part, binding)
            if isinstance(part, Literal) and part.predicate in self._changing:
                return show(part, binding), _ground_literal(part, binding)
        elif isinstance(part, Literal) and part.positive:
            for key in self._task.watch(sorted(self._compiler.tables[part.predicate])):
                inner = _unify(part.arguments, (key,) if isinstance(key, str) else key, binding)
                if (
                    inner is not None
                    and (mismatch := self._type_mismatch(inner))
                    and not self._is_written_by_an_effect(part, inner)
                ):
                    return f"{show(part, inner)}, but {mismatch}", None
        return f"{_abbreviated(part, binding)}, which never holds", None

    def _is_written_by_an_effect(self, atom: Literal, binding: Binding) -> bool:
        """Whether some action's effect has this atom among its instances, so that its types are no mistake."""
        effects = (effect.literal for schema in self._lifted.schemas for effect in schema.effects)
        names = _ground_literal(atom, binding).arguments
        matches = (_unify(effect.arguments, names, {}) for effect in effects if effect.predicate == atom.predicate)
        return any(match is not None and not self._type_mismatch(match) for match in matches)

    def _type_mismatch(self, binding: Binding) -> str | None:
        mistyped = (pair for pair in binding.items() if pair[1] not in self._lifted.members(pair[0].types))
        return next((f"'{name}' is not of type {' or '.join(variable.types)}" for variable, name in mistyped), None)


def _unify(terms: Sequence[Term], names: Sequence[Term], outer: Binding) -> Binding | None:
    binding = dict(outer)
    for term, name in zip(terms, names, strict=False):
        if name != (term if isinstance(term, str) else binding.setdefault(term, str(name))):
            return None
    return binding


def _ground_literal(literal: Literal, binding: Binding) -> Literal:
    return literal._replace(arguments=tuple(x if isinstance(x, str) else binding[x] for x in literal.arguments))


def _abbreviated(formula: Formula, binding: Binding) -> str:
    text = show(formula, binding)
    return text if len(text) <= _LONGEST_FORMULA else f"{text[:_LONGEST_FORMULA]} ...)"
