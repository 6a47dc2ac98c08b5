"""Telling estimator functions apart, so that a cache never serves one's answers for another's."""

from __future__ import annotations

import functools
import hashlib
import types
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from planning_ksearch.errors import OptionError
from planning_ksearch.estimators.cache.dependencies import CONSTANTS, Dependencies
from planning_ksearch.estimators.cache.inspection import instructions
from planning_ksearch.estimators.layers import Layer


class Identity(NamedTuple):
    """`code` is a digest of the function's code, its constants and its module's functions that it calls.

    Caches of release 0.1 know a function by that alone, so it must stay as it is. `whole` also covers all else that
    the function reaches in the user's own files, the newest of which was `edited` at that time.
    """

    code: str
    whole: str
    edited: float


class _Opaque(Exception):
    pass


def identified(layer: Layer, index: int) -> Layer:
    """The layer, with an identity if it has a function."""
    if layer.function is None or layer.identity is not None:
        return layer
    return replace(layer, identity=identity_of(layer.function, index))


def identity_of(function: Callable[..., Any], index: int) -> Identity:
    """A function that captures more than constants and functions may be changing it as it runs, so it is refused."""
    try:
        code, reached = _Code(function), Dependencies(function)
    except (_Opaque, RecursionError) as error:
        held = error if isinstance(error, _Opaque) else "deeply nested object"
        raise OptionError(
            f"the cache cannot tell the estimator of layer {index + 1} from others, since it holds a {held}; give it"
            ' an identity, as in Estimator(function, identity="routes 1"), and change that when its answers change'
        ) from None
    return Identity(code.digest, code.digest if code.complete and reached.plain else reached.digest, reached.edited)


class _Code:
    """It is `complete` unless it passed over a helper or a tuple for something opaque in it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.complete = True
        self._seen: list[object] = []
        self.digest = hashlib.sha256(ascii(self._describe(function)).encode()).hexdigest()

    def _describe(self, value: object) -> object:
        if isinstance(value, CONSTANTS):
            return ascii(value)
        if isinstance(value, tuple):
            return list(map(self._describe, value))
        if isinstance(value, frozenset):
            return sorted(ascii(self._describe(item)) for item in value)
        if isinstance(value, types.ModuleType):
            return value.__name__
        if isinstance(value, types.BuiltinFunctionType) and isinstance(value.__self__, types.ModuleType):
            return value.__module__, value.__name__
        if isinstance(value, functools.partial):
            return self._describe((value.func, value.args, tuple(sorted(value.keywords.items()))))
        if isinstance(value, types.CodeType):
            return value.co_code, value.co_names, self._describe(value.co_consts)
        if isinstance(value, types.FunctionType):
            return self._describe_function(value)
        raise _Opaque(type(getattr(value, "__self__", value)).__name__)

    def _describe_function(self, function: types.FunctionType) -> object:
        if function in self._seen:
            return self._seen.index(function)
        self._seen.append(function)
        code, space = function.__code__, function.__globals__
        captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
        defaults = function.__defaults__, tuple(sorted((function.__kwdefaults__ or {}).items()))
        parts = [function.__qualname__, self._describe((code, captured, defaults))]
        # A global that the function assigns is a counter or the like. Mutable ones are left to `Dependencies`.
        for value in map(space.get, sorted(_globals(code, "LOAD_GLOBAL") - _globals(code, "STORE_GLOBAL"))):
            if getattr(value, "__globals__", space) is space:
                try:
                    parts.append(self._describe(value))
                except _Opaque:
                    self.complete &= not isinstance(value, types.FunctionType | functools.partial | tuple | frozenset)
        return parts


def _globals(code: types.CodeType, operation: str) -> set[str]:
    return {step.argval for step in instructions(code) if step.opname == operation}
