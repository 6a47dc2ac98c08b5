"""The lifted task's delete relaxation as a tarski Problem, and tarski's reachability program for it.

Every name is generated, because tarski has one namespace for all of them. Types become unary predicates, because a
tarski sort can have only one parent. Rules and existential conditions become pseudo-actions. The program takes
universal conditions and negated fluents to be true, so it finds too much. Instantiation later evaluates them exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

from tarski import fstrips, syntax
from tarski.reachability.asp import LogicProgram, ReachabilityLPCompiler

from planning_ksearch.grounding.projection import Body, Projector
from planning_ksearch.pddl.formulas import (
    EQUALS,
    Formula,
    Junction,
    Literal,
    Quantified,
    Term,
    Variable,
    free_variables,
    operands,
)
from planning_ksearch.pddl.lifted import LiftedTask, Schema
from planning_ksearch.runtime.limits import Budget

# A disjunct is ground for all values of the variables that it does not mention. If there are more than this many, it
# is cheaper to take the disjunction to be true.
_MAX_UNBOUND = 1000


class Relaxation:
    """`program` shows the atoms of each predicate in `shown`, with `atom_` before its name and `o<i>` for object i.

    The schemas' reachable bindings are those that satisfy their `preconditions` in these atoms and the `facts`.
    """

    def __init__(self, lifted: LiftedTask, changing: set[str], budget: Budget) -> None:
        self.lifted, self.changing, self.budget = lifted, changing, budget
        self._object_names = {name: f"o{index}" for index, name in enumerate(lifted.objects)}
        names = self.predicate_names = {name: f"p{index}" for index, name in enumerate(sorted(lifted.predicates))}
        self.facts = {generated: lifted.initial[name] for name, generated in names.items()}
        self.shown = {names[name]: lifted.predicates[name] for name in sorted(changing)}  # with their arities
        self.size_bound = 0.0  # on the number of ground rules
        self._projector = Projector(lifted, budget)
        self._projector.sizes.update({name: len(rows) for name, rows in self.facts.items() if name not in self.shown})
        self._language = fstrips.language("relaxation")
        self._problem = fstrips.create_fstrips_problem(self._language)
        self._terms: dict[Term, Any] = {}
        self._types: dict[tuple[str, ...], str] = {}
        self._auxiliaries = 0
        self.preconditions = list(map(self._schema, budget.watch(lifted.schemas)))
        for predicate, parameters, body in lifted.rules:
            self._pseudo_action(Literal(names[predicate], parameters), self._body(parameters, body))
        self.program = self._program()

    def _program(self) -> str:
        compiler = _Compiler(self._problem, LogicProgram(), include_variable_inequalities=True)
        for action in self._problem.actions.values():
            self.budget.check()
            compiler.process_action(action, self._language, compiler.lp)
        lines = [*compiler.lp.rules, "#show.", *[f"#show atom_{name}/{arity}." for name, arity in self.shown.items()]]
        for name, rows in self.facts.items():
            if name in self.shown or self._language.has_predicate(name):
                lines += self._facts(name, rows)
        for types, generated in self._types.items():
            lines += self._facts(generated, zip(self.lifted.members(types)))
        self.size_bound += 5 * len(lines)
        return "\n".join(lines)

    def _schema(self, schema: Schema) -> Body:
        """Add actions that reach the same atoms as the schema, and return its relaxed precondition."""
        precondition = self._body(schema.variables, schema.precondition)
        for name, arguments, _ in precondition.literals:
            if name != EQUALS and name not in self.facts:
                self.shown[name] = len(arguments)
        # The effects that read the same parameters share an action.
        adds: dict[tuple[Variable, ...], list[tuple[Literal, Body]]] = {}
        for literal, condition, variables in schema.effects:
            if literal.positive:
                read = {*literal.arguments, *free_variables(condition)}
                needed = tuple([variable for variable in schema.variables if variable in read])
                adds.setdefault(needed, []).append((self._renamed(literal), self._body(variables, condition)))
        if split := self._projector.split(precondition, list(adds)):
            for head, body in split.rules:
                self._pseudo_action(head, body)
            for (needed, effects), body in zip(adds.items(), split.bodies, strict=True):
                self._action(needed, body, effects)
        elif adds:
            needed = tuple(dict.fromkeys(chain.from_iterable(adds)))
            self._action(needed, precondition, chain.from_iterable(adds.values()))
        return precondition

    def _action(self, parameters: Iterable[Variable], body: Body, adds: Iterable[tuple[Literal, Body]]) -> None:
        instances, effects = self._projector.instances(body), []
        self.size_bound += instances
        for literal, condition in adds:
            effects.append(fstrips.AddEffect(self._literal(literal), self._formula(condition)))
            self.size_bound += instances * self._projector.instances(condition)
        name = f"a{len(self._problem.actions)}"
        self._problem.action(name, list(map(self._term, parameters)), self._formula(body), effects)

    def _facts(self, predicate: str, rows: Iterable[tuple[str, ...]]) -> Iterable[str]:
        """Write the facts as text ourselves, because going through a tarski Model is far slower."""
        rename = self._object_names.__getitem__
        for count, row in enumerate(rows):
            if not count & 4095:
                self.budget.check()
            yield f"atom_{predicate}({','.join(map(rename, row))})."

    def _pseudo_action(self, head: Literal, body: Body) -> None:
        self.budget.check()
        self.size_bound += self._projector.instances(body)
        effect = fstrips.AddEffect(self._literal(head), self._formula(body))
        self._problem.action(f"r{len(self._problem.actions)}", [], syntax.top, [effect])

    def _body(self, variables: tuple[Variable, ...], formula: Formula) -> Body:
        literals = []
        for part in operands(formula):
            if isinstance(part, Literal):
                if not self._ignored(part):
                    literals.append(self._renamed(part))
            elif (auxiliary := self._auxiliary(part)) is not None:
                literals.append(auxiliary)
        return Body(variables, tuple(literals))

    def _renamed(self, literal: Literal) -> Literal:
        name, arguments, positive = literal
        return literal if name == EQUALS else Literal(self.predicate_names[name], arguments, positive)

    def _auxiliary(self, formula: Junction | Quantified) -> Literal | None:
        """An atom that stands for a disjunction or an existential condition, or None if that is taken to be true."""
        if isinstance(formula, Quantified) and formula.universal:
            return None
        free = tuple(free_variables(formula))
        cases: list[tuple[tuple[Variable, ...], Formula]] = []
        for case in operands(formula, conjunctive=False):
            variables = free
            while isinstance(case, Quantified) and not case.universal and not set(case.variables) & set(variables):
                variables, case = variables + case.variables, case.body
            bound = _bound_variables(case)
            unbound = math.prod(len(self.lifted.members(v.types)) for v in _independent(variables, bound, case))
            if isinstance(case, Quantified) or unbound > _MAX_UNBOUND or all(map(self._ignored, operands(case))):
                return None
            cases.append((variables, case))
        self._auxiliaries += 1
        head = Literal(f"x{self._auxiliaries}", free)
        bodies = [self._body(variables, case) for variables, case in cases]
        self._projector.sizes[head.predicate] = sum(map(self._projector.instances, bodies))
        for body in bodies:
            self._pseudo_action(head, body)
        return head

    def _ignored(self, formula: Formula) -> bool:
        return isinstance(formula, Literal) and not formula.positive and formula.predicate in self.changing

    def _formula(self, body: Body) -> Any:
        atoms = list(map(self._literal, body.literals))
        for variable in body.variables:
            generated = self._types.setdefault(variable.types, f"t{len(self._types)}")
            atoms.append(self._atom(generated, [variable]))
        return syntax.land(*atoms, flat=True)

    def _literal(self, literal: Literal) -> Any:
        if literal.predicate == EQUALS:
            left, right = map(self._term, literal.arguments)
            return left == right if literal.positive else left != right
        atom = self._atom(literal.predicate, literal.arguments)
        return atom if literal.positive else syntax.neg(atom)

    def _atom(self, name: str, arguments: Iterable[Term]) -> Any:
        terms, language = list(map(self._term, arguments)), self._language
        if not language.has_predicate(name):
            language.predicate(name, *[language.Object] * len(terms))
        return syntax.Atom(language.get_predicate(name), terms)

    def _term(self, term: Term) -> Any:
        if term not in self._terms:
            language = self._language
            if isinstance(term, str):
                self._terms[term] = language.constant(self._object_names[term], language.Object)
            else:
                self._terms[term] = language.variable(f"V{len(self._terms)}", language.Object)
        return self._terms[term]


def _independent(variables: Iterable[Variable], bound: set[Term], formula: Formula) -> list[Variable]:
    """The variables that are not bound, without those that an equality ties to an object or to another variable."""
    equalities = [
        set(part.arguments)
        for part in operands(formula)
        if isinstance(part, Literal) and part.positive and part.predicate == EQUALS
    ]
    known = bound | {term for terms in equalities for term in terms if isinstance(term, str)}
    independent = []
    for variable in variables:
        while tied := [terms for terms in equalities if len(terms - known) == 1 < len(terms)]:
            known.update(*tied)
        if variable not in known:
            independent.append(variable)
            known.add(variable)
    return independent


def _bound_variables(formula: Formula) -> set[Term]:
    """The variables that a positive atom restricts, whichever way the formula holds."""
    if isinstance(formula, Literal):
        return set(formula.arguments) if formula.positive and formula.predicate != EQUALS else set()
    if isinstance(formula, Quantified):
        return set() if formula.universal else _bound_variables(formula.body) - set(formula.variables)
    parts = [_bound_variables(part) for part in formula.parts] or [set()]
    return set.union(*parts) if formula.conjunctive else set.intersection(*parts)


class _Compiler(ReachabilityLPCompiler):
    """tarski's compiler, without its expansion of quantifiers over all objects, and with negated static atoms."""

    def process_action(self, action: Any, lang: Any, lp: Any) -> None:
        trigger = []
        if action.name[0] == "a":
            head, atom = self.create_action_atoms(action)
            lp.rule(head, self.process_formula(action.precondition) or None)
            trigger = [str(atom)]
        for effect in action.effects:
            body = trigger + self.process_formula(effect.condition)
            lp.rule(self.tarski_atom_to_lp_atom(effect.atom), body or None)

    def process_formula(self, f: Any) -> Any:
        if syntax.is_neg(f):
            return [f"not {self.tarski_atom_to_lp_atom(f.subformulas[0])}"]
        return super().process_formula(f)
