"""What the installed version offers, as plain data. `record.py` stores it, and the tests compare with that."""

import contextlib
import inspect
import io
import json
import re
import runpy
from functools import cache
from pathlib import Path

import estimators
import planning_ksearch as ks
from pddl_benchmarks import cli as bench_cli
from planning_ksearch import cli, planners, reference

INPUTS = Path(__file__).with_name("inputs")
RELEASES = [Path(__file__).with_name(name) for name in ("fa65ca6", "769f307")]
PACKAGES = {"ks": ks, "estimators": estimators, "planners": planners, "reference": reference}
ROUTING = runpy.run_path(str(INPUTS / "routing.py"))

# The estimators behind each stored cache.
CACHES = {
    "config": "layers.toml",
    "service": "service.toml",
    "function": [ROUTING["distance"], ROUTING["travel_time"]],
    "identity": [ks.Estimator(lambda action, state: action.cost + ("van-at depot" in state), identity="tolls 1")],
}
# By stored sweep, the arguments of `ksearch-bench run` that made it.
SWEEPS = {
    "sweep": "--experiment experiment.toml",
    "choices": "--experiment choices.toml",
    "recognition": "errands --config recognize",
}


@cache
def recorded(release):
    return json.loads((release / "surface.json").read_text())


def task():
    return ks.load(INPUTS / "domain.pddl", INPUTS / "p01.pddl")


def estimate(layers, **options):
    """l* and the statistics. EI-UCS asks about the same edges however the other searches change."""
    results = ks.estimate(task(), layers, algorithm="ei-ucs", **options)
    *_, best = results
    return str(best.lower_bound), results.statistics.details


def config_bounds(name):
    """Each layer's settings, and its bounds for some actions."""
    steps = ["drive depot market", "drive market harbour", "drive depot school", "pick-up fish harbour", "drop-off"]
    actions = [ks.Action(step.split()[0], tuple(step.split()[1:]), 2) for step in steps]
    layers = []
    for layer in estimators.load(INPUTS / name).layers:
        bounds = [layer.listed(action) for action in actions]
        settings = [layer.name, layer.latency, layer.price, layer.state_dependent, layer.function is not None]
        layers.append([*settings, *(pair and [None if n is None else float(n) for n in pair] for pair in bounds)])
    return layers


def lookup(name):
    package, *parts = name.split(".")
    found = PACKAGES[package]
    for part in parts:
        found = getattr(found, part)
    return found


def parameters(function):
    """As in a `def`, without annotations: `["problem", "k=1", "*", "quality=None"]`."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        word = str(parameter.replace(annotation=parameter.empty))
        words.append(re.sub(r"=<function .*", "=<function>", word))
        if parameter.kind is parameter.POSITIONAL_ONLY:
            words.append("/")
    return words


def instances():
    """An object of each public class, and of the classes that users meet only in results."""
    graph = ks.Graph(INPUTS / "roads.csv", "a", "c", weight="km")
    results, config = ks.top_k(task(), 1), estimators.preset()
    recognizer, space = ks.Recognizer(task(), ["(at fish market)"]), ks.state_space(task())
    recognition = recognizer.result()
    objects = [
        *(task(), graph, results, next(results), results.statistics, next(ks.top_k(graph, 1))),
        *(next(ks.one_to_many(task(), ["(at fish market)"])), next(ks.estimate(task(), "paper"))),
        *(ks.Action("drive", ("a", "b"), 1), ks.Aggregation(min, admissible=True), ks.Estimator(ROUTING["distance"])),
        *(ks.KSearchError("x"), ks.OptionError("x"), ks.InputError("x"), ks.UnsupportedError("x")),
        *(ks.EstimatorError("x"), ks.LimitReached("timeout"), estimators.ConfigError("x", "file", 1)),
        *(config, config.layers[0], ks.KSearchWarning("x"), ks.validate(task(), INPUTS / "best.plan")),
        *(recognizer, recognition, recognition.goals[0], recognition.goals[0].bounds),
        *(space, space.successors(space.initial)[0], space.heuristic("blind")),
    ]
    return {type(item).__name__: item for item in objects}


def command(line):
    """The exit code and output of `ksearch ...` or `ksearch-bench ...`."""
    program, *words = line.split()
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()):
        try:
            code = {"ksearch": cli.run, "ksearch-bench": bench_cli.main}[program](words)
        except SystemExit as stop:
            code = stop.code
    return code, output.getvalue()


def flags(name):
    """From the help: `--flag` for a switch, `--flag=` if it takes a value, and `--flag=choice` for each choice."""
    code, text = command(f"{name} --help")
    assert code == 0
    found = []
    for entry in re.findall(r"^  ([-{]\S*(?: \S+)*)", text, re.MULTILINE):
        for flag, value in re.findall(r"(?:^|, )(-[\w-]+|(?=\{)) ?([^\s,]\S*(?<!,))?", entry):
            found.append(f"{flag}=" if value else flag)
            found += [f"{flag}={choice}" for choice in value.strip("{}").split(",") if value.startswith("{")]
    return found


def fields(value, path=""):
    """The places in a JSON value, each with its type, such as `plans[].cost:number`."""
    if isinstance(value, dict):
        named = {} if path.endswith(("summary.others", "by_action")) else value  # its keys are actions
        return {f"{path}:object"}.union(*(fields(item, f"{path}.{key}".lstrip(".")) for key, item in named.items()))
    if isinstance(value, list):
        return {f"{path}:list"}.union(*(fields(item, f"{path}[]") for item in value))
    return {f"{path}:{ {str: 'text', bool: 'bool', type(None): 'null'}.get(type(value), 'number') }"}


def answer(line):
    """The exit code, status and JSON fields of a `ksearch` command. TASK stands for the task's two files."""
    code, text = command(f"ksearch {line.replace('TASK', 'domain.pddl p01.pddl')} --json")
    value = json.loads(text)
    return code, value["status"], fields(value) - {":object"}


def peer_answer(name, arguments):
    """The costs and the fields of what a function of `planners` returns."""
    result = getattr(planners, name)("domain.pddl", "p01.pddl", **arguments)
    return [plan["cost"] for plan in result["plans"]], fields(result)


def engine_parameters(kind):
    """An engine lists them when it is given one that it does not know."""
    try:
        kind(no_such_parameter=None)
    except ks.OptionError as error:
        return str(error).partition("choose from ")[2].split(", ")
    raise AssertionError(f"{kind.__name__} takes any parameter")


def engine_answer(name, params):
    """The class of a registered engine, and the status and metrics of its result."""
    from unified_planning.io import PDDLReader
    from unified_planning.shortcuts import OneshotPlanner, get_environment

    ks.register()
    get_environment().credits_stream = None
    problem = PDDLReader().parse_problem("domain.pddl", "p01.pddl")
    with OneshotPlanner(name=name, params=params) as planner:
        result = planner.solve(problem)
    return type(planner), result.status.name, set(result.metrics)
