"""A GroundTask run exactly as its docstrings say, with their promises checked on the way."""

from fractions import Fraction

from planning_ksearch import grounding, pddl


def load(domain, problem):
    return pddl.read(pddl.Source("domain.pddl", domain), pddl.Source("problem.pddl", problem))


def ground(domain, problem, **options):
    return grounding.ground(load(domain, problem), **options)


class GroundSpace:
    def __init__(self, task, goal=0):
        self.task, self.goal = task, task.goals[goal]
        self.variable = [index for index, size in enumerate(task.domains) for _ in range(size)]
        self.initial = tuple(task.initial)
        self._successors = {}
        assert len(task.atoms) == len(self.variable)
        assert len(set(task.actions)) == len(task.actions)
        conditions = [axiom.body for axiom in task.axioms] + [goal for goal in task.goals if goal]
        for operator in task.operators:
            conditions += [operator.precondition, operator.effects, *(e.condition for e in operator.conditional)]
        for condition in conditions:
            variables = [self.variable[fact] for fact in condition]
            assert variables == sorted(set(variables))
        layers = {axiom.head: axiom.layer for axiom in task.axioms}
        for body, _, layer in task.axioms:
            assert all(layers.get(fact, 0) <= layer and layers.get(fact + 1, -1) < layer for fact in body)

    def facts(self, state):
        first_derived = sum(self.task.domains[: len(state)])
        facts = {*state, *range(first_derived, len(self.variable), 2)}
        for layer in sorted({axiom.layer for axiom in self.task.axioms}):
            axioms = [axiom for axiom in self.task.axioms if axiom.layer == layer]
            while heads := {axiom.head for axiom in axioms if facts.issuperset(axiom.body)} - facts:
                facts = (facts | heads) - {head - 1 for head in heads}
        assert all(len(facts.intersection(group)) < 2 for group in self.task.mutex_groups)
        return facts

    def is_goal(self, state):
        return self.goal is not None and self.facts(state).issuperset(self.goal)

    def successors(self, state):
        if state not in self._successors:
            facts, found = self.facts(state), []
            for operator in self.task.operators:
                if facts.issuperset(operator.precondition):
                    successor = list(state)
                    fired = [fact for condition, fact in operator.conditional if facts.issuperset(condition)]
                    for fact in (*operator.effects, *fired):
                        successor[self.variable[fact]] = fact
                    cost = Fraction(operator.cost, self.task.cost_scale)
                    found.append((str(self.task.actions[operator.action]), cost, tuple(successor)))
            assert self.task.ambiguous or len({name for name, _, _ in found}) == len(found)
            self._successors[state] = found
        return self._successors[state]
