"""Replaying plans on the lifted task. Nothing here relies on grounding, so it can check the grounder too."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, proxy

from planning_ksearch.errors import InputError
from planning_ksearch.pddl.evaluation import Atom, Binding, Evaluator, State, objects
from planning_ksearch.pddl.formulas import Formula, Number, Quantified, show, show_number
from planning_ksearch.pddl.lifted import Goal, LiftedTask, Schema
from planning_ksearch.pddl.plans import Step, words
from planning_ksearch.pddl.syntax import spelling, suggestion
from planning_ksearch.runtime.limits import Budget

# Plans of one task share most of their transitions. The caches are emptied when they hold this many atoms.
_CACHED_ATOMS = 2_000_000


@dataclass(frozen=True)
class Verdict:
    """What `validate` found out about a plan. A verdict counts as true if the plan is valid.

    Attributes:
        valid: Whether the plan applies and reaches the goal.
        costs: The costs that a valid plan can have, in rising order. There are several only if actions with the same
            name and arguments differ in cost.
        step: The first step that fails, counted from 1. It is None if the plan is valid or only misses the goal.
        condition: The part of the precondition or of the goal that does not hold.
        message: The failure in words.
    """

    valid: bool
    costs: tuple[Number, ...] = ()  # rising; several if actions that print alike differ in cost
    step: int | None = None
    condition: str | None = None
    message: str = ""

    def __bool__(self) -> bool:
        return self.valid

    @property
    def cost(self) -> Number | None:
        """The lowest cost that the plan can have, or None if the plan is invalid."""
        return self.costs[0] if self.costs else None


class _Failure(NamedTuple):
    cause: str
    condition: str | None = None


class Application(NamedTuple):
    """One way in which a step applies. Schemas with one name, and hidden variables, allow several."""

    schema: Schema
    binding: Binding
    adds: set[Atom]
    deletes: set[Atom]
    cost: Number


def validate(
    lifted: LiftedTask, steps: Iterable[str | Sequence[str]], goal: Goal | None = None, together: Iterable[range] = ()
) -> Verdict:
    """Replay a plan. A step is text such as `stack a b` or `(stack a b)`, or a sequence of these words.

    The steps in each range of `together` happen at the same time.
    """
    if lifted not in _validators:
        _validators[lifted] = Validator(proxy(lifted))
    split = [words(step) if isinstance(step, str) else tuple(step) for step in steps]
    return _validators[lifted].validate(split, lifted.goal_formula(goal), {group.start: group for group in together})


class Validator(Evaluator):
    """Replays plans of one task, and remembers the transitions that they share."""

    def __init__(self, task: LiftedTask, budget: Budget | None = None) -> None:
        super().__init__(task, budget)
        self.schemas: dict[str, list[Schema]] = {}
        for schema in task.schemas:
            self.schemas.setdefault(schema.name, []).append(schema)
        self.objects = set(task.objects)
        self.transitions: dict[tuple[State, Step], list[tuple[State, Number]] | _Failure] = {}
        self.derived_states: dict[State, State] = {}
        self.cached = 0

    def validate(self, steps: list[Step], goal: Formula, together: dict[int, range]) -> Verdict:
        def invalid(index: int, failure: _Failure) -> Verdict:
            message = f"step {index + 1} ({' '.join(steps[index])}): {failure.cause}"
            return Verdict(False, (), index + 1, failure.condition, message)

        runs: dict[State, set[Number]] = {self.initial: {0}}
        for index, step in enumerate(steps):
            if index in together:
                conflicts = {state: self._interference(state, steps, together[index]) for state in runs}
                runs = {state: paid for state, paid in runs.items() if not conflicts[state]}
                if not runs:
                    return invalid(*next(filter(None, conflicts.values())))
            following: dict[State, set[Number]] = {}
            failure = _Failure("")
            for state, paid in runs.items():
                outcome = self.transitions.get((state, step)) or self._transition(state, step)
                if isinstance(outcome, _Failure):
                    failure = outcome
                    continue
                for successor, cost in outcome:
                    following.setdefault(successor, set()).update([total + cost for total in paid])
            if not following:
                return invalid(index, failure)
            runs = following
        costs = {
            cost for state, paid in runs.items() if self.holds(goal, self._with_derived(state), {}) for cost in paid
        }
        if costs:
            return Verdict(True, tuple(cost.numerator if cost.denominator == 1 else cost for cost in sorted(costs)))
        condition = self.failing_part(goal, self._with_derived(next(iter(runs))), {})
        return Verdict(False, (), None, condition, f"the goal {condition} does not hold at the end")

    def runs(self, steps: Sequence[Step]) -> Iterator[dict[State, tuple[Number, Any]]]:
        """The states that are possible at the start and after each step. Raises InputError if a step does not apply.

        Each has the lowest cost of getting there, and that run's applications as nested pairs, the last one outermost.
        """
        runs: dict[State, tuple[Number, Any]] = {self.initial: (0, None)}
        yield runs
        for number, step in enumerate(steps, 1):
            earlier, runs, cause = runs, {}, ""
            for state, (paid, before) in earlier.items():
                if isinstance(applications := self._applications(state, step), _Failure):
                    cause = applications.cause
                    continue
                for each in applications:
                    successor = (state - each.deletes) | each.adds
                    if successor not in runs or paid + each.cost < runs[successor][0]:
                        runs[successor] = paid + each.cost, (before, each)
            if not runs:
                raise InputError(f"step {number} ({' '.join(step)}): {cause}")
            self._limit_caches()
            yield runs

    def cheapest_run(self, steps: Sequence[Step], goal: Formula) -> list[Application]:
        """The way in which each step applies on a cheapest run, which reaches the goal if any does."""
        [runs] = deque(self.runs(steps), maxlen=1)
        ends = [run for state, run in runs.items() if len(runs) > 1 and self.holds(goal, self._with_derived(state), {})]
        (_, pair), backwards = min(ends or runs.values(), key=lambda run: run[0]), []
        while pair is not None:
            pair, application = pair
            backwards.append(application)
        return backwards[::-1]

    def _limit_caches(self) -> None:
        if self.cached > _CACHED_ATOMS:
            self.transitions, self.derived_states, self.cached = {}, {}, 0

    def _transition(self, state: State, step: Step) -> list[tuple[State, Number]] | _Failure:
        applications = self._applications(state, step)
        self.cached += len(state) + 10
        self._limit_caches()
        if isinstance(applications, _Failure):
            return self.transitions.setdefault((state, step), applications)
        successors = [((state - each.deletes) | each.adds, each.cost) for each in applications]
        return self.transitions.setdefault((state, step), successors)

    def _interference(self, state: State, steps: list[Step], group: range) -> tuple[int, _Failure] | None:
        """Check PDDL 2.1's rule for simultaneous steps, and return the first step that breaks it.

        All the steps must apply, and none may change an atom that another reads or delete one that another adds.
        """
        chosen: dict[int, Application] = {}
        for index in group:
            applications = self._applications(state, steps[index])
            if isinstance(applications, _Failure):
                when = " before the steps that share its time" if applications.condition else ""
                return index, applications._replace(cause=applications.cause + when)
            chosen[index] = applications[0]
        read = {index: set(self._conditions(application)) for index, application in chosen.items()}
        for (i, first), (j, second) in permutations(chosen.items(), 2):
            if atoms := (first.adds | first.deletes) & read[j] or first.deletes & second.adds:
                atom = f"({' '.join(min(atoms))})"
                return j, _Failure(f"step {i + 1} ({' '.join(steps[i])}) changes {atom} at the same time", atom)
        return None

    def _conditions(self, application: Application) -> Iterator[Atom]:
        yield from self.reads(application.schema.precondition, application.binding)
        for effect in application.schema.effects:
            yield from self.reads(Quantified(True, effect.variables, effect.condition), application.binding)

    def _applications(self, state: State, step: Step) -> list[Application] | _Failure:
        name = spelling(step[0] if step else "", self.schemas)
        arguments = [spelling(word, self.objects) for word in step[1:]]
        if name not in self.schemas:
            return _Failure(f"unknown action '{name}'{suggestion(name, self.schemas)}")
        for word in arguments:
            if word not in self.objects:
                return _Failure(f"unknown object '{word}'{suggestion(word, self.task.objects)}")
        full = self._with_derived(state)
        results = [result for schema in self.schemas[name] for result in self._match(schema, arguments, full)]
        failures = [result for result in results if isinstance(result, _Failure)]
        failures.sort(key=lambda failure: failure.condition is None)  # A false precondition is the better hint.
        return [result for result in results if isinstance(result, Application)] or failures[0]

    def _match(self, schema: Schema, arguments: list[str], state: State) -> list[Application | _Failure]:
        if len(arguments) != len(schema.parameters):
            return [_Failure(f"'{schema.name}' takes {len(schema.parameters)} arguments but has {len(arguments)}")]
        binding = dict(zip(schema.parameters, arguments, strict=True))
        for variable, name in binding.items():
            if not self.fits(name, variable):
                return [_Failure(f"'{name}' is not of type {' or '.join(variable.types)}")]
        if models := list(self.models(schema.hidden, schema.precondition, state, binding)):
            return [self._apply(schema, model, state) for model in models]
        if schema.hidden:
            condition = show(Quantified(False, schema.hidden, schema.precondition), binding)
        else:
            condition = self.failing_part(schema.precondition, state, binding)
        return [_Failure(f"the precondition {condition} does not hold", condition)]

    def _apply(self, schema: Schema, binding: Binding, state: State) -> Application | _Failure:
        cost: Number = 0 if self.task.metric else 1
        for increase in schema.increases if self.task.metric else ():
            for inner in self.models(increase.variables, increase.condition, state, binding):
                amount = self.amount(increase.amount, inner)
                if amount is None:
                    return _Failure(f"its cost is undefined: {show_number(increase.amount, inner)} has no value")
                cost += amount
        if cost < 0:
            raise InputError(
                f"the cost of ({' '.join([schema.name, *objects(schema.parameters, binding)])}) is negative"
            )
        changes: dict[bool, set[Atom]] = {True: set(), False: set()}
        for effect in schema.effects:
            literal, when, variables = self.split_effect(effect) if effect.variables else effect
            for inner in self.models(variables, when, state, binding):
                changes[literal.positive].add((literal.predicate, *objects(literal.arguments, inner)))
        return Application(schema, binding, changes[True], changes[False], cost)

    def _with_derived(self, state: State) -> State:
        if not self.task.rules:
            return state
        if (derived := self.derived_states.get(state)) is None:
            derived = self.derived_states[state] = self.derive(state)
            self.cached += len(derived)
        return derived


_validators: WeakKeyDictionary[LiftedTask, Validator] = WeakKeyDictionary()
