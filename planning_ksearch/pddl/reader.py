"""A PDDL domain and problem to a lifted task."""

from __future__ import annotations

from planning_ksearch.errors import InputError
from planning_ksearch.pddl.expressions import TOTAL_COST, ExpressionReader, Vocabulary, number
from planning_ksearch.pddl.formulas import EQUALS, TRUE, Formula, FunctionTerm, Literal, Variable, conjunction
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.lifted import Effect, Increase, LiftedTask, NotStratified, Rule, Schema, TaskBuilder
from planning_ksearch.pddl.syntax import Document, Source
from planning_ksearch.runtime.bulk import bulk_allocation
from planning_ksearch.runtime.limits import Budget

_SECTIONS = {
    "domain": (":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":derived"),
    "problem": (":requirements", ":domain", ":objects", ":init", ":goal", ":metric", ":length"),
}
_UNSUPPORTED_SECTIONS = {
    ":durative-action": "durative actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints and preferences",
    ":task": "hierarchical tasks",
    ":method": "hierarchical tasks",
    ":htn": "hierarchical tasks",
    ":axiom": "PDDL 1.2 axioms (write them with :derived)",
    ":extends": "domains that extend others",
    ":timeless": "timeless facts (put them into :init)",
}
_ACTION_KEYS = (":parameters", ":precondition", ":effect")


def read(domain: Source, problem: Source, budget: Budget | None = None) -> LiftedTask:
    """Raises InputError for malformed text, and UnsupportedError for PDDL outside classical planning."""
    with bulk_allocation():
        return _read(domain, problem, budget or Budget())


def _read(domain: Source, problem: Source, budget: Budget) -> LiftedTask:
    documents = Document(domain, budget), Document(problem, budget)
    first, second = _definition(documents[0], "domain"), _definition(documents[1], "problem")
    if (_kind(first), _kind(second)) == ("problem", "domain"):
        cause = f"this is a problem and {problem.name} is a domain: the arguments are swapped, the domain comes first"
        raise documents[0].error(cause, first, 1)
    names = Vocabulary()
    return _TaskReader(
        _File(documents[0], first, "domain", names), _File(documents[1], second, "problem", names)
    ).read()


def _kind(definition: Node) -> str:
    return definition[1].head if len(definition) > 1 and isinstance(definition[1], Node) else ""


def _definition(document: Document, kind: str) -> Node:
    """The file's `(define ...)`. One file may hold both the domain and the problem."""
    found = []
    for index, item in enumerate(document.root):
        if isinstance(item, Node) and item.head == "define":
            found.append(item)
        elif not isinstance(item, Node) or item.head != "in-package":
            cause = "text after the end of the definition: is there a ')' too many before it?"
            raise document.error(cause if found else f"expected (define ({kind} NAME) ...)", document.root, index)
    if not found:
        raise InputError(f"the file is empty: expected (define ({kind} NAME) ...)", document.name, 1)
    fitting = [definition for definition in found if _kind(definition) == kind]
    if len(fitting) > 1:
        raise document.error(f"a second {kind} in one file", fitting[1])
    return (fitting or found)[0]


class _File(ExpressionReader):
    """One definition, with its sections by keyword."""

    def __init__(self, document: Document, definition: Node, kind: str, names: Vocabulary) -> None:
        super().__init__(document, names)
        self.definition = definition
        header = document.child(definition, 1, f"'{kind} NAME'")
        if header.head != kind:
            found = f", but this is a {header.head}" if header.head in _SECTIONS else ""
            raise document.error(f"expected ({kind} NAME){found}", header)
        self.name = document.word(header, 1, f"the {kind}'s name")
        self.sections: dict[str, list[Node]] = {keyword: [] for keyword in _SECTIONS[kind]}
        for index in range(2, len(definition)):
            section = document.child(definition, index, "a section")
            if section.head in self.sections:
                self.sections[section.head].append(section)
            elif section.head not in _UNSUPPORTED_SECTIONS:
                raise document.unknown(f"{kind} section", section, 0, self.sections)
            elif section[1:] not in ([], [[]], [["and"]]):
                raise document.unsupported(_UNSUPPORTED_SECTIONS[section.head], section)

    def single(self, keyword: str) -> Node | None:
        sections = self.sections[keyword]
        if len(sections) > 1:
            raise self.document.error(f"a second {keyword} section", sections[1])
        return sections[0] if sections else None


class _TaskReader:
    def __init__(self, domain: _File, problem: _File) -> None:
        self.domain, self.problem, self.names = domain, problem, domain.names
        self.builder = TaskBuilder(problem.name, domain.name)
        self.budget = domain.document.budget

    def read(self) -> LiftedTask:
        domain, problem = self.domain, self.problem
        self._types()
        # Some domains name objects that only their problems declare, so these come before the actions.
        self._objects(domain, ":constants")
        self._objects(problem, ":objects")
        self._predicates()
        self._functions()
        for node in domain.sections[":derived"]:
            self._rule(node)
        for node in domain.sections[":action"]:
            self._action(node)
        if (named := problem.single(":domain")) and named[1:] != [domain.name]:
            wanted = problem.document.word(named, 1, "the domain's name")
            self._warn(problem, named, f"the problem is for domain '{wanted}', but the domain is '{domain.name}'")
        metric = self._metric()
        self._initial_state(metric)
        try:
            return self.builder.build(self._goal(), metric=metric)
        except NotStratified as error:
            heads = [domain.document.child(node, 1, "an atom") for node in domain.sections[":derived"]]
            raise domain.document.error(error.cause, next(h for h in heads if h.head == error.predicate)) from None

    def _warn(self, file: _File, node: Node, cause: str) -> None:
        error = file.document.error(cause, node)
        self.builder.warn(f"{error.file}:{error.line}: {error.cause}")

    def _types(self) -> None:
        self.builder.add_type("object")
        for section in self.domain.sections[":types"]:
            for index, parents in self.domain.typed_list(section, 1, declared=False):
                self.builder.add_type(str(section[index]), parents)
                self.names.types.update((str(section[index]), *parents))

    def _objects(self, file: _File, keyword: str) -> None:
        for section in file.sections[keyword]:
            for index, types in file.typed_list(section, 1):
                name = str(section[index])
                if name[0] in "?:":
                    raise file.document.error(f"an object's name cannot begin with '{name[0]}'", section, index)
                self.builder.add_object(name, (*types, "object"))
                self.names.objects.add(name)
                if not index & 1023:
                    self.budget.check()

    def _declare(self, node: Node, what: str, arities: dict[str, int]) -> str:
        """Only the number of arguments matters: their names may repeat, and facts need not respect their types."""
        document = self.domain.document
        name = document.word(node, 0, f"a {what}'s name")
        if name in ("and", "or", "not", "imply", "forall", "exists", "when", EQUALS) or name[0] in "?:":
            raise document.error(f"'{name}' cannot be a {what}'s name", node, 0)
        arity = len(self.domain.typed_list(node, 1, declared=False))
        if arities.setdefault(name, arity) != arity:
            raise document.error(f"'{name}' has {arity} arguments here, but was declared with {arities[name]}", node)
        return name

    def _predicates(self) -> None:
        document, names = self.domain.document, self.names
        for section in self.domain.sections[":predicates"]:
            for index in range(1, len(section)):
                self._declare(document.child(section, index, "a predicate"), "predicate", names.predicates)
        for node in self.domain.sections[":derived"]:
            names.derived.add(self._declare(document.child(node, 1, "an atom"), "predicate", names.predicates))
        for name, arity in names.predicates.items():
            self.builder.add_predicate(name, arity)

    def _functions(self) -> None:
        document = self.domain.document
        for section in self.domain.sections[":functions"]:
            for index, item in enumerate(section[1:], 1):
                if item in ("-", "-number"):
                    continue
                if section[index - 1] != "-":
                    self._declare(document.child(section, index, "a function"), "function", self.names.functions)
                elif item not in ("number", "int", "integer", "float", "real"):
                    if isinstance(item, str) and item not in self.names.types:
                        raise document.unknown("type", section, index, ["number"])
                    raise document.unsupported("object fluents", section, index)

    def _rule(self, node: Node) -> None:
        domain = self.domain
        self.budget.check()
        domain.document.expect_operands(node, 2)
        head = domain.document.child(node, 1, "an atom")
        # A constant or a repeated variable in the head becomes an equality in the body.
        scope: dict[str, Variable] = {}
        parameters: list[Variable] = []
        parts: list[Formula] = []
        for index, types in domain.typed_list(head, 1):
            name = str(head[index])
            parameters.append(Variable(name, types))
            if name in scope or name in self.names.objects:
                parts.append(Literal(EQUALS, (parameters[-1], scope.get(name, name))))
            elif name[0] == "?":
                scope[name] = parameters[-1]
            else:
                raise domain.document.unknown("object", head, index, sorted(self.names.objects))
        body = conjunction([*parts, domain.condition(node, 2, scope)])
        self.builder.add_rule(Rule(head.head, tuple(parameters), body))

    def _action(self, node: Node) -> None:
        domain, document = self.domain, self.domain.document
        self.budget.check()
        name = document.word(node, 1, "the action's name")
        if name[0] in "?:":
            raise document.error(f"expected the action's name, but found '{name}'", node, 1)
        places: dict[str, int] = {}
        for index in range(2, len(node), 2):
            key = document.word(node, index, "':parameters', ':precondition' or ':effect'")
            if key in (":vars", ":expansion", ":observe", ":duration"):
                raise document.unsupported(f"actions with {key}", node, index)
            if key not in _ACTION_KEYS:
                raise document.unknown("part of an action", node, index, _ACTION_KEYS)
            if key in places:
                raise document.error(f"a second {key} in one action", node, index)
            document.child(node, index + 1, f"the {key[1:]}")
            places[key] = index + 1
        parts = {key: document.child(node, index, key) for key, index in places.items()}
        parameters = domain.variables(parts[":parameters"]) if ":parameters" in parts else ()
        scope = {variable.name: variable for variable in parameters}
        precondition = domain.condition(node, places[":precondition"], scope) if ":precondition" in parts else TRUE
        found = domain.effects(parts[":effect"], scope) if ":effect" in parts else []
        effects = tuple(effect for effect in found if isinstance(effect, Effect))
        increases = tuple(effect for effect in found if isinstance(effect, Increase))
        self.builder.add_action(Schema(name, parameters, precondition, effects, increases))

    def _metric(self) -> bool:
        metric = self.problem.single(":metric")
        if metric is None:
            return False
        document = self.problem.document
        document.expect_operands(metric, 2)
        if metric[1] not in ("minimize", "maximize"):
            raise document.unknown("direction", metric, 1, ["minimize", "maximize"])
        if metric[1] != "minimize" or metric[2] not in ([TOTAL_COST], TOTAL_COST):
            raise document.unsupported("metrics other than (minimize (total-cost))", metric)
        return True

    def _initial_state(self, metric: bool) -> None:
        problem, document = self.problem, self.problem.document
        task, names = self.builder.task, self.names
        if not problem.sections[":init"]:
            raise document.error("the problem has no :init section", problem.definition)
        amounts = [increase.amount for schema in task.schemas for increase in schema.increases]
        costs = {amount.function for amount in amounts if metric and isinstance(amount, FunctionTerm)}
        denied: list[tuple[Node, Literal]] = []
        lists = list(problem.sections[":init"])
        for section in lists:
            for index in range(1, len(section)):
                if not index & 1023:
                    self.budget.check()
                node = document.child(section, index, "a fact")
                head = node.head
                if head == EQUALS:
                    self._value(node, costs)
                elif head == "and" or not node:
                    lists.append(node)
                elif head == "not":
                    document.expect_operands(node, 1)
                    denied.append((node, problem.atom(document.child(node, 1, "an atom"), {})))
                elif head == "at" and len(node) == 3 and isinstance(node[2], Node) and _is_number(node[1]):
                    raise document.unsupported("timed initial literals", node)
                elif head in names.derived:
                    raise document.error(f"'{head}' is derived, so the initial state may not list it", node)
                else:
                    fact = problem.atom(node, {})
                    self.builder.add_fact(fact.predicate, map(str, fact.arguments))
        for node, fact in denied:
            if fact.arguments in task.initial[fact.predicate]:
                raise document.error("the initial state has this atom both true and false", node)

    def _value(self, node: Node, costs: set[str]) -> None:
        document = self.problem.document
        document.expect_operands(node, 2)
        if node[1] == node[2] and isinstance(node[1], str) and node[1] in self.names.objects:
            return  # (= a a), as some translators write it
        term = self.problem.function_term(node, 1, {})
        value = number(document.word(node, 2, "a number"))
        if value is None:
            raise document.error(f"expected a number, but found '{node[2]}'", node, 2)
        arguments = tuple(map(str, term.arguments))
        if value < 0 and term.function in costs:
            raise document.error(f"'{term.function}' is an action's cost, so it must not be negative", node, 2)
        if self.builder.task.values.get(term.function, {}).get(arguments, value) != value:
            raise document.error(f"a second, different value for ({' '.join([term.function, *arguments])})", node)
        if term.function == TOTAL_COST and value:
            self._warn(self.problem, node, "total-cost does not start at 0; plan costs leave its initial value out")
        self.builder.set_value(term.function, arguments, value)

    def _goal(self) -> Formula:
        problem = self.problem
        goal = problem.single(":goal")
        if goal is None:
            raise problem.document.error("the problem has no :goal section", problem.definition)
        if len(goal) > 2:
            raise problem.document.error("the goal must be one condition: join its parts with (and ...)", goal, 2)
        problem.placeholder_allowed = True
        return problem.condition(goal, 1, {})


def _is_number(item: Node | str) -> bool:
    return isinstance(item, str) and number(item) is not None
