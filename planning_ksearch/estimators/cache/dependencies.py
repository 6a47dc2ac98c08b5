"""All that a function reaches in the user's own modules: tables, helpers, classes and objects, as one digest.

Only what its code names counts, so an edit elsewhere in a script costs no answers. Libraries count by their names.
"""

from __future__ import annotations

import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

from planning_ksearch.estimators.cache.inspection import Uses, captured
from planning_ksearch.estimators.user_code import is_own

CONSTANTS = (type(None), type(...), bool, int, float, complex, str, bytes, Fraction, Decimal, PurePath, range)
_DATA_MODULES = {"argparse", "array", "builtins", "collections", "configparser", "datetime", "operator", "re", "types"}
# Python's other objects are locks, loggers, connections and the like, whose state says nothing of the answers.
_HANDLE_MODULES = sys.stdlib_module_names - _DATA_MODULES
_DYNAMIC_LOOKUPS = {"__dict__", "attrgetter", "eval", "getattr", "vars"}


class Dependencies:
    """`plain` if it has only constants and functions of one module. `edited` is when its files last changed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.plain, self.edited = True, 0.0
        self._seen: dict[int, tuple[int, object]] = {}  # holds each object, so that no other takes its id
        self._home: dict[str, Any] | None = None
        # A dict that was made from a set has another order on every run, which only a loop can see.
        self._order_matters = False
        self.digest = self._digest(function)

    def _digest(self, value: object) -> str:
        if isinstance(value, CONSTANTS) and type(value).__module__ in sys.stdlib_module_names:
            return _hash(value) if isinstance(value, bytes) else ascii(value)
        if type(value) is tuple:
            return _hash(",".join(map(self._digest, value)).encode())
        if id(value) in self._seen:
            return f"@{self._seen[id(value)][0]}"
        self._seen[id(value)] = len(self._seen), value
        return self._digest(tuple(self._parts(value)))

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, CodeType):
            yield value.co_code, value.co_names, value.co_consts
        elif isinstance(value, set | frozenset):
            self.plain &= isinstance(value, frozenset)
            yield from sorted(value, key=repr)
        elif isinstance(value, functools.partial):
            yield value.func, value.args, tuple(value.keywords.items())
        elif _is_own_function(value):
            yield from self._function(value)
        elif isinstance(value, ModuleType):
            yield from self._module(value, set())
        elif isinstance(value, type):
            yield from self._class(value)
        elif hasattr(type(value), "__get__") or isinstance(value, MethodType | BuiltinFunctionType):
            # A library's function, or its wrapper around one of the user's.
            inner = [getattr(value, name, None) for name in ("__wrapped__", "__func__", "__self__", "fget", "func")]
            inner += filter(_is_own_function, captured(value)) if isinstance(value, FunctionType) else ()
            self.plain &= all(part is None or isinstance(part, ModuleType) for part in inner)
            yield getattr(value, "__name__", None), *inner
        else:
            yield from self._object(value)

    def _function(self, function: FunctionType) -> Iterator[object]:
        code, space, uses = function.__code__, function.__globals__, Uses(function)
        self._home = space if self._home is None else self._home
        self.plain &= space is self._home and not uses.changed and not vars(function)
        self._order_matters |= uses.loops
        self._note(code.co_filename)
        yield code, function.__defaults__, tuple((function.__kwdefaults__ or {}).items())
        if function.__name__ not in uses.changed:
            yield tuple(vars(function).items())
        for value in (*captured(function), *map(space.get, sorted(uses.read - uses.changed)), *uses.imports()):
            yield tuple(self._module(value, uses.names)) if isinstance(value, ModuleType) else value
        # A counter, a memo or a table that is loaded on demand changes as it runs, so its source stands for it.
        for name in sorted(uses.changed):
            for statement, names in uses.origins(name):
                yield statement, tuple(map(space.get, sorted(names - uses.changed)))

    def _module(self, module: ModuleType, names: Set[str], outer: tuple[object, ...] = ()) -> Iterator[object]:
        """Its members with one of the `names`, or all if it is not clear which are used."""
        if not _is_own_module(module):
            yield module.__name__
            return
        self.plain = False
        self._note(getattr(module, "__file__", None))
        members = {name: value for name, value in vars(module).items() if not name.startswith("__")}
        named = members.keys() & names
        for name in sorted(named if named and not _DYNAMIC_LOOKUPS & names else members):
            if not isinstance(value := members[name], ModuleType):
                yield name, value
            elif value not in outer:
                yield from self._module(value, names, (*outer, module))

    def _class(self, kind: type) -> Iterator[object]:
        yield kind.__qualname__
        if _is_own_class(kind):
            self.plain = False
            self._note(getattr(sys.modules.get(kind.__module__), "__file__", None))
            yield kind.__bases__
            for name, value in sorted(vars(kind).items()):
                if callable(value) or not name.startswith(("__", "_abc_")):
                    yield name, value

    def _object(self, value: Any) -> Iterator[object]:
        yield (kind := type(value))
        if isinstance(value, Iterator) or _is_handle(value):
            return
        self.plain = False
        if kind in (dict, MappingProxyType):
            yield from value.items() if self._order_matters else sorted(value.items(), key=lambda item: repr(item[0]))
            return
        try:
            saved = value.__reduce_ex__(4)
        except Exception:
            saved = None, (), getattr(value, "__dict__", None)
        _, arguments, state, *items = (None, saved, None) if isinstance(saved, str) else (*saved, None)
        if isinstance(state, dict):
            state = tuple((name, part) for name, part in state.items() if not _is_derived(kind, str(name)))
        yield arguments, state, *(tuple(each) for each in items if isinstance(each, Iterator))

    def _note(self, file: str | None) -> None:
        with suppress(OSError):
            self.edited = max(self.edited, os.stat(file or "").st_mtime)


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_handle(value: object) -> bool:
    """Whether it is a library's way to something outside, as a client is. Unlike data, those cannot be pickled."""
    package = type(value).__module__.partition(".")[0]
    if package in _DATA_MODULES or _is_own_class(type(value)):
        return False
    if package in _HANDLE_MODULES:
        return True
    try:
        with open(os.devnull, "wb") as nowhere:
            pickle.dump(value, nowhere)
    except Exception as error:
        return isinstance(error, TypeError)  # the others are about the user's own functions and classes in it
    return False


def _is_derived(kind: type, attribute: str) -> bool:
    """Whether it only appears as the object is used."""
    return attribute.endswith("_cache__") or isinstance(getattr(kind, attribute, None), functools.cached_property)


def _is_own_function(value: object) -> bool:
    return isinstance(value, FunctionType) and is_own(value.__code__.co_filename)


def _is_own_class(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    return module is None or _is_own_module(module)


def _is_own_module(module: ModuleType) -> bool:
    places = [file] if (file := getattr(module, "__file__", None)) else getattr(module, "__path__", ())
    return module.__name__ == "__main__" or any(map(is_own, places))
