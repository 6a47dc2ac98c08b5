"""PDDL tasks for a planner that takes one goal at a time and knows nothing of recognition.

Observations are compiled away as by Ramírez and Geffner: each observation gets a copy of its action's schema, which
applies only when it is that observation's turn. The result has no conditional effects, because Fast Downward's LM-cut
refuses them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from planning_ksearch import pddl
from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.files.archives import read_members
from planning_ksearch.model.step_patterns import ANY, ActionPattern
from planning_ksearch.pddl.formulas import show
from planning_ksearch.pddl.syntax import Document
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.tasks.archive import FILES
from planning_ksearch.tasks.observations import read_observations

Tree = list[Any]


def single_goal_problems(domain: Path, problem: Path, goals: Path) -> Iterator[str]:
    """The text of the problem with each of the goals in place of its own."""
    source = pddl.Source.from_file(problem)
    task, tree = pddl.read(pddl.Source.from_file(domain), source), _tree(source)
    for goal in pddl.read_goals(pddl.Source.from_file(goals), task):
        section = [":goal", show(task.goal_formula(goal), {})]
        yield _text([section if part[:1] == [":goal"] else part for part in tree])


def compiled_tasks(path: str) -> Iterator[tuple[str, str]]:
    """For each goal of an archive, the domain and the problem with the observations, and then without."""
    sources = {name: pddl.Source(*file) for name, file in read_members(path, FILES, Budget()).items()}
    if missing := [name for name in FILES[:4] if name not in sources]:
        raise InputError(f"there is no {missing[0]}", path)
    domain, template, goals, observed = map(sources.__getitem__, FILES[:4])
    task = pddl.read(domain, template)
    observations = list(read_observations(observed, task, Budget(), live=False))
    domains = {explaining: _domain(domain, observations, explaining) for explaining in (True, False)}
    for goal in pddl.read_goals(goals, task):
        for explaining, text in domains.items():
            yield text, _problem(template, show(task.goal_formula(goal), {}), observations, explaining)


def _domain(domain: pddl.Source, observations: Sequence[ActionPattern], explaining: bool) -> str:
    if any(ANY in observation.arguments for observation in observations):
        raise UnsupportedError(f"an observation with {ANY} cannot be compiled", domain.name)
    tree = _tree(domain)
    declared = [[f"obs--turn{i}"] for i in range(len(observations) + 1)]
    declared += [[f"obs--is{i}", *_variables(each)] for i, each in enumerate(observations)]
    declared += {each.name: [f"obs--due-{each.name}", *_variables(each)] for each in observations}.values()
    _section(tree, ":predicates").extend(declared)
    for action in [part for part in tree if part[:1] == [":action"]]:
        name, parts = action[1], dict(zip(action[2::2], action[3::2], strict=True))
        own = [word for word in parts.get(":parameters", ()) if word[:1] == "?"]
        places = [i for i, each in enumerate(observations) if (each.name, len(each.arguments)) == (name, len(own))]
        for i in places:
            more, conditions = [], [[f"obs--turn{i}"], [f"obs--is{i}", *own]]
            effects: Tree = [["not", [f"obs--turn{i}"]], [f"obs--turn{i + 1}"]]
            if not explaining:
                if i + 1 == len(observations):
                    continue
                more = _variables(observations[i + 1])
                conditions.append([f"obs--is{i + 1}", *more])
                effects += [["not", [f"obs--due-{name}", *own]], [f"obs--due-{observations[i + 1].name}", *more]]
            tree.append(_action(f"{name}--{i}", parts, more, conditions, effects))
        if places and not explaining:
            action[:] = _action(name, parts, [], [["not", [f"obs--due-{name}", *own]]], [])
    return _text(tree)


def _problem(problem: pddl.Source, goal: str, observations: Sequence[ActionPattern], explaining: bool) -> str:
    tree, first = _tree(problem), observations[:1]
    facts = [["obs--turn0"], *([f"obs--is{i}", *each.arguments] for i, each in enumerate(observations))]
    _section(tree, ":init").extend(facts + [[f"obs--due-{each.name}", *each.arguments] for each in first])
    done = [f"obs--turn{len(observations)}"]
    _section(tree, ":goal")[1:] = [["and", goal, done if explaining else ["not", done]]]
    return _text(tree)


def _action(name: str, parts: dict[str, Tree], parameters: Tree, conditions: Tree, effects: Tree) -> Tree:
    precondition, effect = (["and", *filter(None, [parts.get(key)])] for key in (":precondition", ":effect"))
    head = [":action", name, ":parameters", [*parts.get(":parameters", ()), *parameters]]
    return [*head, ":precondition", precondition + conditions, ":effect", effect + effects]


def _variables(observation: ActionPattern) -> Tree:
    return [f"?obs--{place}" for place in range(len(observation.arguments))]


def _section(tree: Tree, head: str) -> Tree:
    section: Tree = next(part for part in tree if part[:1] == [head])
    return section


def _tree(source: pddl.Source) -> Tree:
    return list(Document(source, Budget()).root[-1])


def _text(item: Tree | str) -> str:
    return item if isinstance(item, str) else f"({' '.join(map(_text, item))})"
