"""Reading and checking a TOML config."""

from __future__ import annotations

import bisect
import math
import os
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NoReturn

from planning_ksearch.errors import InputError
from planning_ksearch.estimators.configs import functions, paper, table
from planning_ksearch.estimators.configs.errors import ConfigError
from planning_ksearch.estimators.configs.layers import Config, Layer, Number, Rule, Synthesis, normal_name
from planning_ksearch.files import numerals
from planning_ksearch.runtime.limits import Budget

VERSION = 1
"""The newest version of the config format that this release reads."""

_TOP_KEYS = ("version", "preset", "seed", "layer")
_SOURCES = ("lower", "upper", "slack", "actions", "table", "decimal", "function")
_CALLING = ("latency", "price", "state_dependent", "batch", "concurrency", "timeout", "retries")
_LAYER_KEYS = ("name", *_SOURCES, *_CALLING, "identity")
_TABLE_SUFFIXES = (".csv", ".tsv")
# What TOML forbids but cannot mean anything else: `lower = 1,5` and `state_dependent = True`.
_LOOSE_VALUE = re.compile(r"^([ \t]*[\w-]+[ \t]*=[ \t]*)(\d+,\d+|true|false)(?=[ \t]*(?:#.*)?$)", re.M | re.I)
_LAYER_HEADER = re.compile(r"\s*\[\[\s*layers?\s*]]", re.I)


def preset(seed: int = 0) -> Config:
    """Make the paper's three layers, which are synthesised from each action's cost in the task. It raises no errors.

    Args:
        seed: A whole number that shifts which costs get which `factors`.

    Returns:
        The config with the three layers.

    Examples:
        >>> import estimators
        >>> from planning_ksearch import Action
        >>> [layer.listed(Action("drive", (), 10)) for layer in estimators.preset(seed=4).layers]
        [(30, None), (50, None), (60, None)]

    References:
        Weiss, Felner and Kaminka, "A Generalization of the Shortest Path Problem to Graphs with Multiple Edge-Cost
        Estimates".
    """
    return Config(tuple(Layer(default=Synthesis(index, seed, None)) for index in range(paper.LAYERS)))


def _read_utf8(path: str) -> str:
    return Path(path).read_text(encoding="utf-8-sig")


def load(path: str | os.PathLike[str], seed: int | None = None, read: Callable[[str], str] = _read_utf8) -> Config:
    """Read a config, and import the modules of the functions that it names.

    Args:
        path: A TOML file, or a `.csv` or `.tsv` table of bounds, which stands for a config with that one layer.
        seed: A seed that replaces the config's own. Only a config with the paper's preset takes one.
        read: A function that maps a file's name to its text. By default the file is read as UTF-8.

    Returns:
        The config, which `estimate` takes as its estimators.

    Raises:
        ConfigError: If the config or one of its tables is faulty. The error names the file and the line.
        OSError: If a file cannot be read. Any other exception of `read` is passed on too.

    Examples:
        >>> import estimators
        >>> config = estimators.load(estimators.example("paper"), seed=4)
        >>> len(config.layers)
        3
    """
    return load_within(Budget(), os.fspath(path), seed, read)


def load_within(budget: Budget, file: str, seed: int | None, read: Callable[[str], str]) -> Config:
    if not file.lower().endswith(_TABLE_SUFFIXES):
        return _Reader(file, read, budget).config(seed)
    if seed is not None:
        raise ConfigError("a seed belongs to the paper's preset, and has no effect on a table", file)
    return Config((Layer(os.path.basename(file), table=table.parse(read(file), file, budget)),))


def _tidy(text: str) -> str:
    text = _LOOSE_VALUE.sub(lambda m: m[1] + (f'"{m[2]}"' if "," in m[2] else m[2].lower()), text)
    # [[Layer]] and [[layer]] must land in one list, in the file's order.
    return re.sub(r"(?im)^([ \t]*\[\[?[ \t]*)layers?\b", r"\1layer", text)


def _normal_key(text: str) -> str:
    return text.lower().replace("-", "_")


class _Reader:
    def __init__(self, file: str, read: Callable[[str], str], budget: Budget) -> None:
        self.file, self.read, self.budget = file, read, budget
        self.folder = os.path.dirname(file)
        # The layer being read: its name in errors, and its first line.
        self.place, self.start = "", 1
        self.key_lines: dict[str, list[int]] = {}

    def config(self, seed: int | None) -> Config:
        document, starts = self.document()
        version = next((value for key, value in document.items() if key.lower() == "version"), VERSION)
        if type(version) is not int or version < 1:
            self.fail("version", "version must be a whole number of at least 1")
        if version > VERSION:
            self.fail("version", f"the config has version {version}, but this release reads up to version {VERSION}")
        top = self.keys(document, _TOP_KEYS)
        layers = top.get("layer", [])
        if not isinstance(layers, list) or not all(isinstance(layer, dict) for layer in layers):
            self.fail("layer", "begin each layer with [[layer]], in double brackets")
        if "preset" in top:
            if self.typed(top, "preset", str).lower() != "paper":
                self.fail("preset", f"unknown preset {top['preset']!r}; the only one is 'paper'")
            if len(layers) not in (0, paper.LAYERS):
                self.fail("preset", f"the preset has {paper.LAYERS} layers: give a [[layer]] for each or for none")
            own_seed = self.typed(top, "seed", int) or 0
            layers, seed = layers or [{}] * paper.LAYERS, own_seed if seed is None else seed
        elif "seed" in top or seed is not None:
            self.fail("seed", 'a seed has no effect without preset = "paper"')
        elif not layers:
            self.fail("layer", 'the config has no [[layer]] and no preset = "paper"')
        built = []
        for index, layer in enumerate(self.budget.watch(layers)):
            self.place, self.start = f"layer {index + 1}: ", starts[index] if index < len(starts) else 1
            built.append(self.layer(self.keys(layer, _LAYER_KEYS), index, seed))
        return Config(tuple(built))

    def document(self) -> tuple[dict[str, Any], list[int]]:
        """The parsed file, and the line on which each layer begins."""
        from planning_ksearch.files import toml

        text = self.read(self.file)
        try:
            document = toml.parse(text, self.file, self.budget, _tidy)
        except InputError as error:
            raise ConfigError(error.cause, self.file, error.line) from None
        self.key_lines = toml.key_lines(_normal_key(text), self.budget)
        return document, [number for number, line in enumerate(text.split("\n"), 1) if _LAYER_HEADER.match(line)]

    def layer(self, keys: dict[str, Any], index: int, seed: int | None) -> Layer:
        default: Rule | Synthesis | None = None
        if seed is not None:
            for key in sorted({"lower", "upper", "function"} & keys.keys()):
                self.fail(key, f"the preset gives the bounds, so {key} cannot; for upper bounds use slack")
            default = Synthesis(index, seed, self.number(keys, "slack", least=1))
        elif "slack" in keys:
            self.fail("slack", 'slack belongs to preset = "paper"; use upper')
        elif "lower" in keys or "upper" in keys:
            if "function" in keys:
                self.fail("function", "give either factors or a function")
            default = self.rule(keys, "lower", relative=True)
        elif not keys.keys() & {"actions", "table", "function"}:
            self.fail("layer", "it gives no bounds: add lower, table, function or actions")
        price, timeout = self.number(keys, "price", infinite=True), self.number(keys, "timeout", infinite=True)
        if timeout == 0:
            self.fail("timeout", "timeout must be more than 0 seconds")
        return Layer(
            name=self.typed(keys, "name", str),
            actions=self.overrides(self.typed(keys, "actions", dict) or {}),
            table=self.table(keys),
            function=self.function(keys),
            default=default,
            latency=float(self.number(keys, "latency") or 0),
            price=None if price is None else float(price),
            state_dependent=self.typed(keys, "state_dependent", bool),
            batch=self.whole(keys, "batch", least=1),
            identity=self.typed(keys, "identity", str),
            concurrency=self.whole(keys, "concurrency", least=1),
            timeout=None if timeout is None or timeout == math.inf else float(timeout),
            retries=self.whole(keys, "retries", least=0) or 0,
        )

    def overrides(self, entries: dict[str, Any]) -> dict[str, Rule]:
        rules: dict[str, Rule] = {}
        place = self.place
        for action, entry in self.budget.watch(entries.items()):
            name, self.place = normal_name(action), f"{place}{action!r}: "
            if name in rules:
                self.fail(action, "this action is given twice")
            if isinstance(entry, dict):
                rules[name] = self.rule(self.keys(entry, ("lower", "upper")), action, relative=True)
            elif isinstance(entry, list) and len(entry) in (1, 2):
                rules[name] = self.rule(dict(zip(("lower", "upper"), entry, strict=False)), action, relative=False)
            else:
                self.fail(action, "expected bounds such as [3, 5], or factors such as { lower = 2, upper = 3 }")
        self.place = place
        return rules

    def rule(self, keys: dict[str, Any], anchor: str, relative: bool) -> Rule:
        lower = self.number(keys, "lower", infinite=not relative, anchor=anchor)
        upper = self.number(keys, "upper", infinite=True, anchor=None if anchor == "lower" else anchor)
        if lower is None:
            self.fail(anchor, "lower is missing")
        if upper is not None and upper < lower:
            self.fail(anchor, f"upper ({keys['upper']}) is below lower ({keys['lower']})")
        return Rule(lower, None if upper == math.inf else upper, relative, self.file, self.line_of(anchor))

    def table(self, keys: dict[str, Any]) -> dict[str, Rule]:
        name, decimal = self.typed(keys, "table", str), self.typed(keys, "decimal", str)
        if decimal is not None and (name is None or decimal not in (".", ",")):
            self.fail("decimal", 'decimal is the decimal mark of a table: "." or ","')
        if name is None:
            return {}
        path = os.path.join(self.folder, name)
        if not os.path.exists(path):
            self.fail("table", f"the table {path} does not exist")
        return table.parse(self.read(path), path, self.budget, decimal)

    def function(self, keys: dict[str, Any]) -> Callable[..., Any] | None:
        reference = self.typed(keys, "function", str)
        try:
            return None if reference is None else functions.find(reference, self.folder)
        except ValueError as error:
            self.fail("function", str(error))

    def keys(self, entries: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for written, value in entries.items():
            key = _normal_key(written)
            if key not in known:
                import difflib

                close = difflib.get_close_matches(key, known, 1)
                advice = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
                self.fail(written, f"unknown key {written!r}; {advice}")
            if key in found:
                self.fail(written, f"{key} is given twice")
            found[key] = value
        return found

    def typed(self, keys: dict[str, Any], key: str, kind: type) -> Any:
        if key in keys and type(keys[key]) is not kind:
            expected = {str: "text in quotes", int: "a whole number", bool: "true or false", dict: "a table"}[kind]
            self.fail(key, f"{key} must be {expected}, not {keys[key]!r}")
        return keys.get(key)

    def whole(self, keys: dict[str, Any], key: str, least: int) -> int | None:
        value: int | None = self.typed(keys, key, int)
        if value is not None and value < least:
            self.fail(key, f"{key} must be at least {least}")
        return value

    def number(
        self, keys: dict[str, Any], key: str, least: int = 0, infinite: bool = False, anchor: str | None = None
    ) -> Number | None:
        if key not in keys:
            return None
        value = keys[key]
        try:
            number = numerals.parse(str(value), None if isinstance(value, str) and "," in value else ".")
        except ValueError as error:
            self.fail(anchor or key, f"{key}: {error}")
        if number < least or (number > 1e300 and not (infinite and number == math.inf)):
            self.fail(anchor or key, f"{key} must be a finite number of at least {least}, not {value}")
        return number

    def line_of(self, key: str) -> int | None:
        """The key's first line from the start of the layer on."""
        lines = self.key_lines.get(_normal_key(key), [])
        index = bisect.bisect_left(lines, self.start)
        return lines[index] if index < len(lines) else self.start if self.place else None

    def fail(self, key: str, cause: str) -> NoReturn:
        raise ConfigError(self.place + cause, self.file, self.line_of(key))
