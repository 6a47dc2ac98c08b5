"""Reading a PDDL domain and problem into a lifted task."""

from __future__ import annotations

from planning_ksearch.errors import UnsupportedError
from planning_ksearch.pddl.definitions import Definition, find_definition, kind_of
from planning_ksearch.pddl.expressions import Vocabulary
from planning_ksearch.pddl.formulas import (
    EQUALS,
    TRUE,
    Arithmetic,
    Expression,
    Formula,
    Literal,
    Variable,
    conjunction,
)
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.initial_state import InitialState
from planning_ksearch.pddl.input_warnings import Types, and_others
from planning_ksearch.pddl.lifted import Effect, LiftedTask, NotStratified, Rule, Schema, TaskBuilder
from planning_ksearch.pddl.numbers import TOTAL_TIME, NotClassical, Numbers, Update
from planning_ksearch.pddl.syntax import Document, Source
from planning_ksearch.runtime.bulk import bulk_allocation
from planning_ksearch.runtime.limits import Budget

_ACTION_KEYS = (":parameters", ":vars", ":precondition", ":effect")
_NUMERIC_TYPES = ("number", "int", "integer", "float", "real")


def read(domain: Source, problem: Source, budget: Budget | None = None) -> LiftedTask:
    """Raises InputError for malformed text, and UnsupportedError for PDDL outside classical planning."""
    budget = budget or Budget()
    with bulk_allocation():
        return _TaskReader(Document(domain, budget), Document(problem, budget)).read()


class _TaskReader:
    def __init__(self, domain: Document, problem: Document) -> None:
        first, second = find_definition(domain, "domain"), find_definition(problem, "problem")
        if (kind_of(first), kind_of(second)) == ("problem", "domain"):
            cause = (
                f"this is a problem and {problem.name} is a domain: the arguments are swapped, the domain comes first"
            )
            raise domain.error(cause, first, 1)
        self.budget, self.names, self.builder = domain.budget, Vocabulary(), TaskBuilder()
        self.numbers = Numbers(self.builder, self.budget)
        self.domain = Definition(domain, first, "domain", self.names, self.numbers.compare)
        self.problem = Definition(problem, second, "problem", self.names, self.numbers.compare)
        self.builder.task.name, self.builder.task.domain_name = self.problem.name, self.domain.name
        self.signatures: dict[str, list[Types]] = {}  # of the predicates

    def read(self) -> LiftedTask:
        domain, problem = self.domain, self.problem
        self._types()
        # Some domains name objects that only their problems declare, so these come before the actions.
        self._objects()
        self._predicates()
        self._functions()
        for node in domain.sections[":derived"]:
            self._rule(node)
        for node in domain.sections[":action"]:
            self._action(node)
        if (named := problem.single(":domain")) and named[1:] != [domain.name]:
            wanted = problem.document.word(named, 1, "the domain's name")
            cause = f"the problem is for domain '{wanted}', but the domain is '{domain.name}'"
            self.builder.warn(problem.warning(cause, named))
        initial = InitialState(problem, self.builder)
        initial.read()
        try:
            task = self.builder.build(self._goal())
            self.numbers.apply_to(task, self._metric())
        except NotStratified as error:
            heads = [domain.document.child(node, 1, "an atom") for node in domain.sections[":derived"]]
            raise domain.document.error(error.cause, next(h for h in heads if h.head == error.predicate)) from None
        except NotClassical as error:
            file = domain if error.function else problem
            node = domain.updated.get(error.function) or problem.sections[":metric"][0]
            raise file.document.error_at(error.cause, node.start, UnsupportedError) from None
        initial.check(task, self.signatures)
        return task

    def _types(self) -> None:
        builder, with_parent = self.builder, set[str]()
        builder.add_type("object")
        for section in self.domain.sections[":types"]:
            for index, listed in self.domain.typed_list(section, 1, declared=False):
                name = str(section[index])
                parents = [parent for parent in listed if parent != name]
                builder.add_type(name, parents)
                self.names.types.update((name, *parents))
                if parents and name == "object" and name not in with_parent:
                    cause = f"'object' is given the parent '{parents[0]}', so it no longer stands for every object"
                    builder.warn(self.domain.warning(cause, section, index))
                with_parent.update([name] if parents else [])
        if "object" in with_parent:
            # `object` remains the parent of each type that names no parent, unless that type is its ancestor.
            for name in self.names.types - with_parent:
                if not builder.is_subtype("object", name):
                    builder.add_type(name, ["object"])

    def _objects(self) -> None:
        declared: dict[str, Types] = {}
        twice: dict[str, tuple[Definition, str, Node, int]] = {}
        root = ("object",) if self.builder.object_is_root else ()
        for file, keyword in ((self.domain, ":constants"), (self.problem, ":objects")):
            for section in file.sections[keyword]:
                for index, types in file.typed_list(section, 1):
                    name = str(section[index])
                    if name[0] in "?:":
                        raise file.document.error(f"an object's name cannot begin with '{name[0]}'", section, index)
                    self.builder.add_object(name, (*types, *root) or ("object",))
                    first = declared[name] = declared.get(name) or types
                    if first != types and self._unrelated(first, types):
                        cause = (
                            f"'{name}' is declared as {first[0]} and as {types[0]}, so it is one object of both types"
                        )
                        twice.setdefault(name, (file, cause, section, index))
                    if not index & 1023:
                        self.budget.check()
        self.names.objects.update(declared)
        if twice:
            file, cause, section, index = next(iter(twice.values()))
            self.builder.warn(file.warning(cause + and_others(len(twice), "object"), section, index))

    def _unrelated(self, first: Types, second: Types) -> bool:
        is_subtype = self.builder.is_subtype
        return bool(second) and not any(is_subtype(a, b) or is_subtype(b, a) for a in first for b in second)

    def _declare(self, node: Node, what: str, arities: dict[str, int]) -> str:
        """Declare a predicate or a function. Its variables may repeat, and their types need not be declared."""
        document = self.domain.document
        name = document.word(node, 0, f"a {what}'s name")
        if name in ("and", "or", "not", "imply", "forall", "exists", "when", EQUALS) or name[0] in "?:":
            raise document.error(f"'{name}' cannot be a {what}'s name", node, 0)
        signature = [types for _, types in self.domain.typed_list(node, 1, declared=False)]
        arity = len(signature)
        if arities.setdefault(name, arity) != arity:
            raise document.error(f"'{name}' has {arity} arguments here, but was declared with {arities[name]}", node)
        if what == "predicate":
            # A second declaration allows its types too. An unknown type, like none, allows everything.
            pairs = zip(self.signatures.get(name, signature), signature, strict=True)
            known = self.names.types.issuperset
            self.signatures[name] = [tuple(dict.fromkeys(a + b)) if a and b and known(b) else () for a, b in pairs]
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
                    self._declare(self._function_head(section, index), "function", self.names.functions)
                elif item not in _NUMERIC_TYPES:
                    if isinstance(item, str) and item not in self.names.types:
                        raise document.unknown("type", section, index, ["number"])
                    raise document.unsupported("object fluents", section, index)

    def _function_head(self, section: Node, index: int) -> Node:
        """A function without arguments needs no parentheses."""
        item, document = section[index], self.domain.document
        if isinstance(item, Node) or not item[0].isalpha() or item in _NUMERIC_TYPES:
            return document.child(section, index, "a function")
        head = Node([item])
        head.start = document.offset(section, index) - 1
        return head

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
            if key in (":expansion", ":observe", ":duration"):
                raise document.unsupported(f"actions with {key}", node, index)
            if key not in _ACTION_KEYS:
                raise document.unknown("part of an action", node, index, _ACTION_KEYS)
            if key in places:
                raise document.error(f"a second {key} in one action", node, index)
            document.child(node, index + 1, f"the {key[1:]}")
            places[key] = index + 1
        parts = {key: document.child(node, index, key) for key, index in places.items()}
        parameters = domain.variables(parts[":parameters"]) if ":parameters" in parts else ()
        hidden = domain.variables(parts[":vars"]) if ":vars" in parts else ()
        scope = {variable.name: variable for variable in parameters + hidden}
        if len(scope) < len(parameters + hidden):
            raise document.error("a variable is declared both in :parameters and in :vars", parts[":vars"])
        precondition = domain.condition(node, places[":precondition"], scope) if ":precondition" in parts else TRUE
        found = domain.effects(parts[":effect"], scope) if ":effect" in parts else []
        effects = tuple(effect for effect in found if isinstance(effect, Effect))
        updates = [effect for effect in found if isinstance(effect, Update)]
        self.numbers.add_action(Schema(name, parameters, precondition, effects, (), hidden), updates)

    def _metric(self) -> Expression | None:
        """The expression to minimise, or None if there is no metric."""
        metric = self.problem.single(":metric")
        if metric is None:
            return None
        self.problem.document.expect_operands(metric, 2)
        if metric[1] not in ("minimize", "maximize"):
            raise self.problem.document.unknown("direction", metric, 1, ["minimize", "maximize"])
        self.names.functions.setdefault(TOTAL_TIME.function, 0)
        expression = self.problem.expression(metric, 2, {})
        return expression if metric[1] == "minimize" else Arithmetic("-", (0, expression))

    def _goal(self) -> Formula:
        problem = self.problem
        goal = problem.single(":goal")
        if goal is None:
            raise problem.document.error("the problem has no :goal section", problem.definition)
        if len(goal) > 2:
            raise problem.document.error("the goal must be one condition: join its parts with (and ...)", goal, 2)
        problem.placeholder_allowed = True
        return problem.condition(goal, 1, {})
