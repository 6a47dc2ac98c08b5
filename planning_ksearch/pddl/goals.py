"""Candidate goals, from a file or from a string."""

from __future__ import annotations

from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.pddl.expressions import ExpressionReader, Vocabulary
from planning_ksearch.pddl.formulas import EQUALS, Formula, Literal, conjunction, disjunction
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.pddl.numbers import Comparison
from planning_ksearch.pddl.syntax import Document, Source
from planning_ksearch.runtime.bulk import bulk_allocation
from planning_ksearch.runtime.limits import Budget


def read_goals(source: Source, lifted: LiftedTask, budget: Budget | None = None) -> list[Goal]:
    """A new line starts a new goal. Formulas on one line, or joined by a comma across lines, make a conjunction."""
    with bulk_allocation():
        return _read_goals(Document(source, budget or Budget(), keep_case=True, commas=True), lifted)


def _read_goals(document: Document, lifted: LiftedTask) -> list[Goal]:
    groups: list[list[tuple[int, int, Formula]]] = []
    for start, end, formula in document.budget.watch(_formulas(document, lifted)):
        gap = document.text[groups[-1][-1][1] : start] if groups else "\n"
        if "\n" in gap and not any("," in line.partition(";")[0] for line in gap.split("\n")):
            groups.append([])
        groups[-1].append((start, end, formula))
    return [_goal(document, group) for group in document.budget.watch(groups)]


def parse_goal(text: str, lifted: LiftedTask, name: str = "<goal>") -> Goal:
    """One goal. Several formulas make a conjunction."""
    document = Document(Source(name, text), Budget(), keep_case=True, commas=True)
    return _goal(document, _formulas(document, lifted))


def vocabulary(lifted: LiftedTask) -> Vocabulary:
    """The names that a text about a finished task may use."""
    names = Vocabulary()
    names.types.update(lifted.types)
    names.objects.update(lifted.objects)
    names.predicates = lifted.predicates
    names.functions |= {name: len(next(iter(rows))) for name, rows in lifted.values.items()}
    return names


def _formulas(document: Document, lifted: LiftedTask) -> list[tuple[int, int, Formula]]:
    """Each top-level formula with its span."""
    if not document.root:
        raise InputError("there is no goal: the text is empty", document.name, 1)

    def compare(comparison: Comparison) -> Formula:
        """List the objects for which the comparison holds, because the shared task must not get a new predicate."""
        if changed := lifted.accumulated.intersection(term.function for term in comparison.terms):
            cause = f"numeric goals are outside classical planning and not supported: actions change '{min(changed)}'"
            raise document.error_at(cause, document.offset(document.root, index), UnsupportedError)
        variables, rows = comparison.variables, comparison.rows(lifted, document.budget)
        return disjunction(conjunction(Literal(EQUALS, x) for x in zip(variables, row, strict=True)) for row in rows)

    reader = ExpressionReader(document, vocabulary(lifted), compare)
    found = []
    for index in range(len(document.root)):
        document.budget.check()
        formula = reader.condition(document.root, index, {})
        start = document.offset(document.root, index)
        found.append((start, document.end(start), formula))
    return found


def _goal(document: Document, parts: list[tuple[int, int, Formula]]) -> Goal:
    lines = document.text[parts[0][0] : parts[-1][1]].split("\n")
    text = " ".join(" ".join(line.partition(";")[0] for line in lines).split())
    return Goal(text, conjunction(formula for _, _, formula in parts))
