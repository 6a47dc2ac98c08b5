"""The orderings that keep a plan's cost when a step can be read in several ways.

Schemas that share a name, and hidden variables, give a step several variants. Causal links keep one run of the plan
valid, but another order could allow a run with other variants, and so at another cost.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from planning_ksearch.pddl.evaluation import Atom, Binding, objects
from planning_ksearch.pddl.lifted import Schema
from planning_ksearch.pddl.trace import Condition, Fact, Possibilities
from planning_ksearch.pddl.validation import Application
from planning_ksearch.runtime.limits import Budget

_Variant = tuple[Schema, Binding]


def orderings_for_variants(
    possibilities: Possibilities, run: Sequence[Application], budget: Budget
) -> Iterator[tuple[int, int]]:
    """Steps, counted from 1, each with a bit set of those that must precede it. There are none if no cost is at risk.

    Two steps stay in order if a variant of one may change what a variant of the other reads, or may undo its effect.
    Swapping any other two keeps every run.
    """
    if not possibilities.evaluator.task.metric:
        return
    variants = [list(_variants(possibilities, application)) for application in budget.watch(run)]
    if all(len(some) == 1 for some in variants) or all(_has_one_cost(possibilities, some) for some in variants):
        return
    readers, writers = defaultdict[Atom, int](int), defaultdict[Fact, int](int)
    for step, some in enumerate(budget.watch(variants), 1):
        effects = [effect for variant in some for effect in possibilities.effects(*variant)]
        conditions = [Condition(schema.precondition, binding) for schema, binding in some]
        conditions += [condition for variant in some for condition in possibilities.cost_conditions(*variant)]
        read, earlier = _atoms_read(possibilities, [*conditions, *(condition for _, condition in effects)]), 0
        for atom in read:
            earlier |= writers[Fact(atom, True)] | writers[Fact(atom, False)]
        for fact, _ in effects:
            earlier |= readers[fact.atom] | writers[fact.opposite]
        yield step, earlier
        for atom in read:
            readers[atom] |= 1 << step
        for fact, _ in effects:
            writers[fact] |= 1 << step


def _variants(possibilities: Possibilities, application: Application) -> Iterator[_Variant]:
    evaluator, arguments = possibilities.evaluator, objects(application.schema.parameters, application.binding)
    for schema in evaluator.task.schemas:
        is_namesake = schema.name == application.schema.name and len(schema.parameters) == len(arguments)
        if is_namesake and all(map(evaluator.fits, arguments, schema.parameters)):
            binding = dict(zip(schema.parameters, arguments, strict=True))
            yield from (
                (schema, inner) for inner in possibilities.bindings(schema.hidden, schema.precondition, binding)
            )


def _has_one_cost(possibilities: Possibilities, variants: Iterable[_Variant]) -> bool:
    amounts = set()
    for schema, binding in variants:
        if any(possibilities.relaxed(increase.condition) != increase.condition for increase in schema.increases):
            return False
        amounts.add(
            tuple(
                possibilities.evaluator.amount(amount, inner)
                for amount, when, variables in schema.increases
                for inner in possibilities.bindings(variables, when, binding)
            )
        )
    return len(amounts) == 1


def _atoms_read(possibilities: Possibilities, conditions: list[Condition]) -> set[Atom]:
    """The atoms that the conditions mention, and those that the derived ones among them rest on."""
    atoms = set[Atom]()
    while conditions:
        for atom in set(possibilities.evaluator.reads(*conditions.pop())) - atoms:
            atoms.add(atom)
            conditions += possibilities.derivations(atom)
    return atoms
