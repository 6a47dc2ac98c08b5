"""The core's join against trying every binding."""

import random
from itertools import product

import pytest

from planning_ksearch.grounding.joins import Tables, TooLarge
from planning_ksearch.pddl.formulas import EQUALS, TRUE, Literal, Variable
from planning_ksearch.pddl.lifted import TaskBuilder
from planning_ksearch.runtime.limits import Budget


def tables(rows):
    builder = TaskBuilder()
    for name in "abc":
        builder.add_object(name, ["end"] * (name != "b"))
    return Tables(builder.build(TRUE), rows, Budget())


def test_random_conjunctions():
    satisfiable = 0
    for seed in range(300):
        rng = random.Random(seed)
        arities = {"p": 1, "q": 2, "r": 2, "s": 3, "t": 0}
        rows = {name: [x for x in product("abc", repeat=n) if rng.random() < 0.6] for name, n in arities.items()}
        variables = [Variable(f"?x{i}", ["end"] * rng.randint(0, 1)) for i in range(rng.randint(0, 6))]
        literals = [
            Literal(name, tuple(rng.choices([*variables, *variables, "b"], k=arity)), rng.random() < 0.75)
            for name, arity in rng.choices([*arities.items(), (EQUALS, 2)], k=rng.randint(0, 6))
        ]
        atoms = rows | {EQUALS: list(zip("abc", "abc", strict=True))}
        expected = []
        for row in product(*["ac" if variable.types else "abc" for variable in variables]):
            binding = dict(zip(variables, row, strict=True), b="b")
            if all((tuple(map(binding.get, terms)) in atoms[name]) == sign for name, terms, sign in literals):
                expected.append(row)
        assert tables(rows).bindings(variables, literals) == expected, seed
        satisfiable += bool(expected)
    assert satisfiable > 100


def test_a_part_that_never_holds_is_not_tried_for_each_binding_of_the_rest():
    variables = [Variable(f"?x{i}", ["end"]) for i in range(70)]
    last = Variable("?last")
    assert tables({}).bindings([*variables, last], [Literal(EQUALS, (last, last), positive=False)], max_rows=1000) == []


def test_the_limit_on_bindings():
    variables = [Variable("?x"), Variable("?y")]
    assert len(tables({}).bindings(variables, [], max_rows=9)) == 9
    with pytest.raises(TooLarge):
        tables({}).bindings(variables, [], max_rows=8)
