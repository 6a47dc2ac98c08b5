"""Telling estimator functions apart, so that a cache never serves one's answers for another's."""

from __future__ import annotations

import dis
import functools
import hashlib
import types
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from planning_ksearch.errors import OptionError

_CONSTANTS = (type(None), type(...), bool, int, float, complex, str, bytes, Fraction, Decimal, PurePath, range)


class _Opaque(Exception):
    pass


def identity_of(function: Callable[..., Any], index: int) -> str:
    """A digest of the function's code, of the constants it captures or names, and of its module's functions it calls.

    A function that captures anything else could be one of many that differ, so it is refused.
    """
    try:
        return hashlib.sha256(ascii(_describe(function, [])).encode()).hexdigest()
    except _Opaque as opaque:
        raise OptionError(
            f"the cache cannot tell the estimator of layer {index + 1} from others, since it holds a {opaque}; give it"
            ' an identity, as in Estimator(function, identity="routes 1"), and change that when its answers change'
        ) from None


def _describe(value: object, seen: list[object]) -> object:
    if isinstance(value, _CONSTANTS):
        return ascii(value)
    if isinstance(value, tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, frozenset):
        return sorted(ascii(_describe(item, seen)) for item in value)
    if isinstance(value, types.ModuleType):
        return value.__name__
    if isinstance(value, types.BuiltinFunctionType) and isinstance(value.__self__, types.ModuleType):
        return value.__module__, value.__name__
    if isinstance(value, functools.partial):
        return _describe((value.func, value.args, tuple(sorted(value.keywords.items()))), seen)
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _describe(value.co_consts, seen)
    if isinstance(value, types.FunctionType):
        return _describe_function(value, seen)
    raise _Opaque(type(getattr(value, "__self__", value)).__name__)


def _describe_function(function: types.FunctionType, seen: list[object]) -> object:
    if function in seen:
        return seen.index(function)
    seen.append(function)
    captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
    defaults = function.__defaults__, tuple(sorted((function.__kwdefaults__ or {}).items()))
    parts = [function.__qualname__, _describe((function.__code__, captured, defaults), seen)]
    # A global that the function assigns is a counter or the like. Mutable ones are as external as a service is.
    for name in sorted(_globals(function.__code__, "LOAD_GLOBAL") - _globals(function.__code__, "STORE_GLOBAL")):
        value = function.__globals__.get(name)
        if getattr(value, "__globals__", function.__globals__) is function.__globals__:
            try:
                parts.append(_describe(value, seen))
            except _Opaque:
                continue
    return parts


def _globals(code: types.CodeType, operation: str) -> set[str]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname == operation}
    return names.union(*(_globals(inner, operation) for inner in code.co_consts if isinstance(inner, types.CodeType)))
