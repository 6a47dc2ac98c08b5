"""What each step of a plan is for, and which steps must keep their order.

Each fact that a step or the goal needs has a causal link from the step that made it true, or from the initial state. A
step that undoes the fact stays before the link's start or after its end (Kambhampati and Kedar, 1994). With conditional
effects, a step also needs the facts under which it provides what others need, under which it does not undo that, and
under which it costs what it does (Pednault's secondary preconditions). Disjunctions, quantifiers and derived atoms are
reduced to facts that make them true in the plan.

All of this reads the lifted task, so it also explains the steps that grounding would leave out.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from planning_ksearch.errors import InputError
from planning_ksearch.model.bit_sets import below, bit_set, members
from planning_ksearch.pddl.evaluation import objects
from planning_ksearch.pddl.formulas import Formula, Number
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.pddl.plans import Step, words
from planning_ksearch.pddl.trace import Condition, Fact, Moment, Possibilities, Trace
from planning_ksearch.pddl.validation import Application, Validator
from planning_ksearch.pddl.variants import orderings_for_variants
from planning_ksearch.runtime.limits import Budget


class InvalidPlan(InputError):
    """The steps do not apply, or do not reach the goal."""

    exit_code = 1


class Link(NamedTuple):
    """A condition that is provided for a later step, counted from 1, or for the goal."""

    step: int | Literal["goal"]
    condition: str


class OrderedStep(NamedTuple):
    action: str
    enables: tuple[Link, ...]
    # The steps that must come before it, counted from 1. Those that must come before one of these are not repeated.
    after: tuple[int, ...]
    # Whether a chain of links leads from it to the goal. A plan is left after removing all steps for which none does.
    needed: bool


class PartialOrder(NamedTuple):
    """The steps in their given order. Each order that their `after` allows is a plan of the same cost."""

    cost: Number
    steps: tuple[OrderedStep, ...]


def partial_order(
    lifted: LiftedTask,
    steps: Iterable[str | Sequence[str]],
    budget: Budget | None = None,
    goal: Goal | None = None,
    together: Iterable[range] = (),
) -> PartialOrder:
    """The arguments are as for `validate`. Raises InvalidPlan with the validator's message, or LimitReached."""
    budget, formula = budget or Budget(), lifted.goal_formula(goal)
    validator = Validator(lifted, budget)
    split: list[Step] = [words(step) if isinstance(step, str) else tuple(step) for step in steps]
    verdict = validator.validate(split, formula, {group.start: group for group in together})
    if verdict.cost is None:
        raise InvalidPlan(f"the plan is invalid: {verdict.message}")
    run, possibilities = validator.cheapest_run(split, formula), Possibilities(validator)
    links = _Links(possibilities, run, budget)
    for step, earlier in orderings_for_variants(possibilities, run, budget):
        links.before[step] |= earlier
    links.support(formula)
    return PartialOrder(verdict.cost, links.steps())


def closure(before: Sequence[int]) -> tuple[list[int], list[tuple[int, ...]]]:
    """From some earlier steps of each step, all that come before it, and the fewest that imply those."""
    ancestors, parents = list[int](), list[tuple[int, ...]]()
    for earlier in before:
        implied, direct = 0, []
        while left := earlier & ~implied:
            direct.append(latest := left.bit_length() - 1)
            implied |= ancestors[latest] | 1 << latest
        ancestors.append(implied)
        parents.append(tuple(reversed(direct)))
    return ancestors, parents


class _Threats:
    """The steps that have an effect against a fact."""

    def __init__(self, undoing: int, dormant: int) -> None:
        # Those whose effect takes place in the plan, and those of the others that nothing keeps harmless yet.
        self.undoing, self.dormant = undoing, dormant
        # The steps that need the fact.
        self.consumers = 0


class _Links:
    """Step 0 stands for the initial state, and the step after the last for the goal. Sets of steps are bit sets."""

    def __init__(self, possibilities: Possibilities, run: Sequence[Application], budget: Budget) -> None:
        self._possibilities, self._budget = possibilities, budget
        self._run, self._goal_step = dict(enumerate(run, 1)), len(run) + 1
        self._trace = Trace(possibilities.evaluator, run)
        # By fact and step, the conditions of the effects that would bring it about.
        self._effects = defaultdict[Fact, dict[int, list[Condition]]](dict)
        for step, application in budget.watch(self._run.items()):
            for fact, condition in possibilities.effects(application.schema, application.binding):
                self._effects[fact].setdefault(step, []).append(condition)
        self._threats: dict[Fact, _Threats] = {}
        self._needs: set[tuple[int, Fact]] = set()
        self._open_needs = deque[tuple[int, Fact]]()
        self._provided: set[tuple[int, Fact]] = set()
        # The provider, the consumer and the fact of each link. The plan's own order needs only the first of them.
        self._links: list[tuple[int, int, Fact]] = []
        self._essential_links = 0
        self.before = [0] * (self._goal_step + 1)

    def support(self, goal: Formula) -> None:
        for step, (schema, binding, *_) in self._budget.watch(self._run.items()):
            moment = self._moment(step)
            self._need(step, moment.reasons(Condition(schema.precondition, binding)))
            for condition in self._possibilities.cost_conditions(schema, binding):
                self._need(step, moment.reasons(condition if moment.holds(condition) else condition.opposite))
        self._need(self._goal_step, self._moment(self._goal_step).reasons(Condition(goal, {})))
        self._link_open_needs()
        self._essential_links = len(self._links)
        # Another order could move a dormant threat into a link. The list grows while it is read.
        ancestors, _ = self._closure()
        for provider, consumer, fact in self._budget.watch(self._links):
            for step in members(self._threats[fact].dormant & ~ancestors[provider] & ~(1 << provider | 1 << consumer)):
                if not ancestors[step] >> consumer & 1:
                    self._keep_harmless(step, fact)
            self._link_open_needs()

    def steps(self) -> tuple[OrderedStep, ...]:
        _, parents = self._closure()
        enables = defaultdict[int, list[tuple[int, Fact]]](list)
        for provider, consumer, fact in self._links[: self._essential_links]:
            enables[provider].append((consumer, fact))
        needed, steps = {self._goal_step}, []
        for step, (schema, binding, *_) in self._budget.watch(reversed(self._run.items())):
            if any(consumer in needed for consumer, _ in enables[step]):
                needed.add(step)
            links = (Link("goal" if to == self._goal_step else to, str(fact)) for to, fact in sorted(enables[step]))
            action = " ".join((schema.name, *objects(schema.parameters, binding)))
            steps.append(OrderedStep(action, tuple(links), parents[step], step in needed))
        return tuple(reversed(steps))

    def _moment(self, step: int) -> Moment:
        """The state in which the step is taken."""
        return Moment(self._trace, self._possibilities, step - 1)

    def _need(self, step: int, facts: Iterable[Fact]) -> None:
        self._open_needs += ((step, fact) for fact in facts)

    def _link_open_needs(self) -> None:
        while self._open_needs:
            self._budget.check()
            if (need := self._open_needs.popleft()) in self._needs:
                continue
            self._needs.add(need)
            step, fact = need
            if fact.atom[0] in self._possibilities.evaluator.task.strata:
                self._need(step, self._moment(step).reasons_for_derived(fact))
            else:
                self._link(step, fact)

    def _link(self, consumer: int, fact: Fact) -> None:
        (provider, _), threats = self._trace.span(fact.atom, consumer - 1), self._threats_to(fact)
        self._links.append((provider, consumer, fact))
        threats.consumers |= 1 << consumer
        if provider:
            self.before[consumer] |= 1 << provider
            self._provide(provider, fact)
        for step in members(threats.dormant & below(consumer) & ~below(provider + 1)):
            self._keep_harmless(step, fact)

    def _threats_to(self, fact: Fact) -> _Threats:
        if fact not in self._threats:
            steps = self._effects[fact.opposite]
            undoing = bit_set(step for step in steps if self._brings_about(step, fact.opposite))
            self._threats[fact] = _Threats(undoing, bit_set(steps) & ~undoing)
        return self._threats[fact]

    def _brings_about(self, step: int, fact: Fact) -> bool:
        """An add wins over a delete."""
        application = self._run[step]
        return fact.value if fact.atom in application.adds else not fact.value and fact.atom in application.deletes

    def _provide(self, step: int, fact: Fact) -> None:
        """Make sure that the fact holds after the step, and that no earlier step undoes it later."""
        if (step, fact) in self._provided:
            return
        self._provided.add((step, fact))
        self.before[step] |= self._threats[fact].undoing & below(step)
        reasons = self._moment(step).reasons_for_one(self._effects[fact][step])
        if step not in self._effects[fact.opposite]:
            # An effect that waits for the fact to be false is not needed while the fact is true.
            reasons = [reason for reason in reasons if reason != fact.opposite]
        elif not fact.value:
            self._keep_harmless(step, fact)
        self._need(step, reasons)

    def _keep_harmless(self, step: int, fact: Fact) -> None:
        """Make sure that the step never undoes the fact: its effects against it stay off, or an add outdoes them."""
        self._threats[fact].dormant &= ~(1 << step)
        moment, against, options = self._moment(step), self._effects[fact.opposite][step], []
        if not any(map(moment.holds, against)):
            options.append(moment.reasons_for_all(condition.opposite for condition in against))
        if fact.value and self._brings_about(step, fact):
            options.append(moment.reasons_for_one(self._effects[fact][step]))
        self._need(step, min(options, key=moment.tightness))

    def _closure(self) -> tuple[list[int], list[tuple[int, ...]]]:
        for threats in self._budget.watch(self._threats.values()):
            for step in members(threats.undoing):
                self.before[step] |= threats.consumers & below(step)
        return closure(self.before)
