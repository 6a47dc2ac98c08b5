"""Random small ADL tasks, and a literal PDDL interpreter that shares no code with the package.

    domain, problem = random_task(seed)
    Interpreter(domain, problem).plans(max_length=3)  # {(actions, cost), ...}

The interpreter keeps every action, so compare it with searches that use `keep_all_actions`.
"""

import heapq
import itertools
import random
import re
from fractions import Fraction

_TYPES = ["object", "red", "round", "cherry", "(either red round)"]


def random_task(seed, *, derived=True, conditional=True, namesakes=True, zero_costs=True):
    """The text of a domain and of a problem. The flags switch features off."""
    return _Generator(random.Random(seed), derived, conditional, namesakes, zero_costs).task()


class _Generator:
    def __init__(self, rng, derived, conditional, namesakes, zero_costs):
        self.rng, self.conditional, self.namesakes = rng, conditional, namesakes
        self.objects = ["a", "b", "c"][: rng.randint(2, 3)]
        self.amounts = ["1", "1", "2", "0.5", "0.1", *["0"] * zero_costs]
        self.zero_costs = zero_costs
        # `at` and `held` mostly move as one token, so that there are mutex groups to find and to break.
        self.fluents = {"p": 0, "q": 1, "r": rng.choice([1, 2]), "at": 1, "held": 0}
        self.readable = {**self.fluents, "s": 1, "link": 2}
        self.derived = {"d": rng.randint(0, 1), "e": 1} if derived and rng.random() < 0.6 else {}

    def task(self):
        rng = self.rng
        rules = []
        for name, arity in self.derived.items():
            for _ in range(rng.randint(1, 2)):
                scope = ["?x"][:arity]
                body = self.formula(scope, 2)
                if arity and rng.random() < 0.5:
                    body = f"(or {body} (exists (?z) (and ({rng.choice(['link ?z ?x', 'at ?z'])}) ({name} ?z))))"
                rules.append(f"(:derived ({name} {self.declare(scope)}) {body})")
            self.readable[name] = arity
        names = [rng.choice("fg") if self.namesakes and rng.random() < 0.4 else f"act{i}" for i in range(5)]
        actions = [self.action(name) for name in names[: rng.randint(3, 5)]]
        predicates = " ".join(f"({name} {' '.join(['?x', '?y'][:n])})" for name, n in self.readable.items())
        domain = "\n".join(
            [
                "(define (domain random) (:requirements :adl :derived-predicates :action-costs)",
                "(:types red round - object cherry - red cherry - round)",
                f"(:constants {' '.join(f'{o} - {rng.choice(_TYPES[:4])}' for o in self.objects)})",
                f"(:predicates {predicates})",
                "(:functions (total-cost) (price ?x))",
                *rules,
                *actions,
                ")",
            ]
        )
        facts = [f"(at {rng.choice(self.objects)})"]
        for name in ("p", "q", "r", "s", "link"):
            rows = itertools.product(self.objects, repeat=self.readable[name])
            facts += [f"({' '.join([name, *row])})" for row in rows if rng.random() < 0.5]
        facts += [f"(= (price {o}) {rng.choice(self.amounts)})" for o in self.objects if rng.random() < 0.85]
        goal = self.formula([], 2) if rng.random() < 0.6 else self.atom([], self.fluents)
        metric = "(:metric minimize (total-cost))" * (rng.random() < 0.6)
        return domain, f"(define (problem random) (:domain random)\n(:init {' '.join(facts)})\n(:goal {goal}) {metric})"

    def declare(self, variables):
        return " ".join(f"{v} - {self.rng.choice(['object'] * 5 + _TYPES)}" for v in variables)

    def term(self, scope):
        return self.rng.choice(scope if scope and self.rng.random() < 0.8 else self.objects)

    def atom(self, scope, arities):
        name = self.rng.choice(list(arities))
        return f"({' '.join([name, *(self.term(scope) for _ in range(arities[name]))])})"

    def formula(self, scope, depth):
        rng = self.rng
        if depth == 0 or rng.random() < 0.3:
            atom = self.atom(scope, self.readable | {"=": 2} if scope else self.readable)
            return atom if rng.random() < 0.7 else f"(not {atom})"
        kind = rng.choice(["and", "and", "or", "or", "imply", "not", "exists", "forall"])
        if kind in ("exists", "forall"):
            variables = rng.sample(["?x", "?u", "?v"], rng.choice([1, 1, 2]))  # ?x may shadow a parameter
            return f"({kind} ({self.declare(variables)}) {self.formula(scope + variables, depth - 1)})"
        count = {"not": 1, "imply": 2}.get(kind) or rng.choice([0, 1, 2, 2, 2, 2, 3, 3])
        return f"({kind} {' '.join(self.formula(scope, depth - 1) for _ in range(count))})"

    def effect(self, scope, depth):
        rng = self.rng
        choice = rng.random() if depth and self.conditional else 1
        if choice < 0.25:
            return f"(when {self.formula(scope, 1)} (and {self.effect(scope, depth - 1)} {self.effect(scope, 0)}))"
        if choice < 0.35:
            variable = rng.choice(["?x", "?w"])
            return f"(forall ({self.declare([variable])}) {self.effect([*scope, variable], depth - 1)})"
        if choice < 0.42:
            return f"(forall (?w) (when (at ?w) (and (not (at ?w)) (at {self.term(scope)}))))"
        if rng.random() < 0.12:
            price = f"(price {self.term(scope)})"
            return f"(increase (total-cost) {rng.choice([*self.amounts, price, price, f'(* 2 (+ {price} 1))'])})"
        atom = self.atom(scope, {name: self.fluents[name] for name in "pqr"} if rng.random() < 0.9 else self.fluents)
        return atom if rng.random() < 0.6 else f"(not {atom})"

    def action(self, name):
        rng = self.rng
        scope = ["?x", "?y"][: rng.randint(0, 1) if name in "fg" else rng.randint(0, 2)]
        conditions = [self.formula(scope, 2)] if rng.random() < 0.7 else []
        effects = [self.effect(scope, 2) for _ in range(rng.randint(0, 3))]
        if rng.random() < 0.5:
            source, target = (rng.choice(["(held)", *[f"(at {self.term(scope)})"] * 3]) for _ in range(2))
            conditions.append(source)
            effects += [f"(not {source})", target]
        if not self.zero_costs or rng.random() < 0.7:
            effects.append(f"(increase (total-cost) {rng.choice(self.amounts)})")
        return (
            f"(:action {name} :parameters ({self.declare(scope)})\n"
            f"  :precondition (and {' '.join(conditions)})\n  :effect (and {' '.join(effects)}))"
        )


def _parse(text):
    """Nested lists, for lower-case text without comments."""
    tokens = iter(re.findall(r"[()]|[^\s()]+", text))

    def items():
        return [items() if token == "(" else token for token in iter(tokens.__next__, ")")]

    next(tokens)
    return items()


def _declarations(words):
    """Each name of a typed list with the set of its types."""
    found, types = [], {"object"}
    words = list(words)
    while words:
        word = words.pop()
        if words and words[-1] == "-":
            words.pop()
            types = {word} if isinstance(word, str) else set(word[1:])
        else:
            found.insert(0, (word, types))
    return found


class Interpreter:
    """A state is a frozenset of atoms such as ("at", "a"). Derived predicates are evaluated in the order written."""

    def __init__(self, domain, problem):
        sections = _parse(domain)[2:] + _parse(problem)[2:]

        def every(*keywords):
            return [section[1:] for section in sections if section[0] in keywords]

        inherits = [pair for body in every(":types") for pair in _declarations(body)]
        self.kinds = {}
        for name, types in (pair for body in every(":constants", ":objects") for pair in _declarations(body)):
            kinds = self.kinds.setdefault(name, {"object"})
            kinds |= types
            for child, parents in inherits * len(inherits):
                kinds |= parents if child in kinds else set()
        self.schemas = [(body[0], dict(zip(body[1::2], body[2::2], strict=True))) for body in every(":action")]
        self.rules = {}
        for head, body in every(":derived"):
            self.rules.setdefault(head[0], []).append((head[1:], body))
        facts = every(":init")[0]
        self.initial = frozenset(tuple(fact) for fact in facts if fact[0] != "=")
        self.values = {tuple(fact[1]): Fraction(fact[2]) for fact in facts if fact[0] == "="}
        self.goal = every(":goal")[0][0]
        self.metric = bool(every(":metric"))
        self._successors = {}

    def _bindings(self, declared, outer):
        pairs = _declarations(declared)
        ranges = [[name for name, kinds in self.kinds.items() if kinds & types] for _, types in pairs]
        for row in itertools.product(*ranges):
            yield row, outer | {variable: name for (variable, _), name in zip(pairs, row, strict=True)}

    def _true(self, formula, atoms, binding):
        match formula:
            case []:
                return True
            case ["and", *parts]:
                return all(self._true(part, atoms, binding) for part in parts)
            case ["or", *parts]:
                return any(self._true(part, atoms, binding) for part in parts)
            case ["not", part]:
                return not self._true(part, atoms, binding)
            case ["imply", premise, conclusion]:
                return self._true(["or", ["not", premise], conclusion], atoms, binding)
            case ["exists", declared, body]:
                return any(self._true(body, atoms, inner) for _, inner in self._bindings(declared, binding))
            case ["forall", declared, body]:
                return not self._true(["exists", declared, ["not", body]], atoms, binding)
            case ["=", left, right]:
                return binding.get(left, left) == binding.get(right, right)
        return _ground(formula, binding) in atoms

    def _with_derived(self, state):
        atoms = set(state)
        for name, rules in self.rules.items():
            while fresh := {
                (name, *row)
                for declared, body in rules
                for row, binding in self._bindings(declared, {})
                if (name, *row) not in atoms and self._true(body, atoms, binding)
            }:
                atoms |= fresh
        return atoms

    def _value(self, expression, binding):
        """Raises KeyError where it is undefined."""
        match expression:
            case str():
                return Fraction(expression)
            case ["+", left, right]:
                return self._value(left, binding) + self._value(right, binding)
            case ["*", left, right]:
                return self._value(left, binding) * self._value(right, binding)
        return self.values[_ground(expression, binding)]

    def _fire(self, effect, atoms, binding, adds, deletes, costs):
        match effect:
            case ["and", *parts]:
                for part in parts:
                    self._fire(part, atoms, binding, adds, deletes, costs)
            case ["forall", declared, body]:
                for _, inner in self._bindings(declared, binding):
                    self._fire(body, atoms, inner, adds, deletes, costs)
            case ["when", condition, body]:
                if self._true(condition, atoms, binding):
                    self._fire(body, atoms, binding, adds, deletes, costs)
            case ["increase", _, amount]:
                costs.append(self._value(amount, binding) if self.metric else 0)
            case ["not", atom]:
                deletes.add(_ground(atom, binding))
            case [_, *_]:
                adds.add(_ground(effect, binding))

    def is_goal(self, state, goal=None):
        """`goal` is the text of another goal."""
        return self._true(self.goal if goal is None else _parse(goal), self._with_derived(state), {})

    def successors(self, state):
        """The distinct (action as printed, cost, next state)."""
        if state not in self._successors:
            atoms, found = self._with_derived(state), {}
            for name, schema in self.schemas:
                for row, binding in self._bindings(schema.get(":parameters", []), {}):
                    if self._true(schema.get(":precondition", []), atoms, binding):
                        adds, deletes, costs = set(), set(), []
                        try:
                            self._fire(schema.get(":effect", []), atoms, binding, adds, deletes, costs)
                        except KeyError:
                            continue
                        found[" ".join([name, *row]), sum(costs) if self.metric else 1, (state - deletes) | adds] = 1
            self._successors[state] = list(found)
        return self._successors[state]

    def plans(self, max_length):
        return all_plans(self, max_length)

    def optimal_cost(self, goal=None):
        """None if there is no plan."""
        queue, closed, order = [(0, 0, self.initial)], set(), itertools.count(1)
        while queue:
            paid, _, state = heapq.heappop(queue)
            if state not in closed:
                closed.add(state)
                if self.is_goal(state, goal):
                    return paid
                for _, cost, successor in self.successors(state):
                    heapq.heappush(queue, (paid + cost, next(order), successor))
        return None


def _ground(atom, binding):
    return (atom[0], *(binding.get(term, term) for term in atom[1:]))


def all_plans(space, max_length):
    """Every (actions, cost) of at most `max_length` steps, in a space with `initial`, `successors` and `is_goal`."""
    found, goal_states = set(), {}
    runs = {((), 0, space.initial)}
    for length in range(max_length + 1):
        for actions, paid, state in runs:
            if state not in goal_states:
                goal_states[state] = space.is_goal(state)
            if goal_states[state]:
                found.add((actions, paid))
        if length < max_length:
            runs = {((*done, a), paid + c, after) for done, paid, s in runs for a, c, after in space.successors(s)}
    return found
