"""Finding the function that a config names as `module:function`."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

from planning_ksearch.estimators.user_code import describe


def find(reference: str, folder: str) -> Callable[..., Any]:
    """The module is looked for in `folder` first. Raises ValueError."""
    module_name, _, name = (part.strip() for part in reference.partition(":"))
    module_name = module_name.removesuffix(".py")
    if not all(part.isidentifier() for part in (*module_name.split("."), *name.split("."))):
        raise ValueError(f"expected module:function, not {reference!r}")
    folder = os.path.abspath(folder)
    sys.path.insert(0, folder)  # for the module's own imports
    try:
        module = _import(module_name, folder)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot import {module_name}: {describe(error)}") from error
    finally:
        sys.path.remove(folder)
    try:
        function: object = functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        raise ValueError(f"{getattr(module, '__file__', module_name)} has no {name!r}") from None
    if not callable(function):
        raise ValueError(f"{reference} is not a function")
    return function


def _import(name: str, folder: str) -> ModuleType:
    importlib.invalidate_caches()
    top, dot, rest = name.partition(".")
    spec = PathFinder.find_spec(top, [folder])
    if spec is None or spec.origin is None or _origin(top) == spec.origin:
        return importlib.import_module(name)
    # The name is taken, say by this package or by another config's module.
    alias = f"{top}@{folder.replace('.', '%2E')}"
    if alias not in sys.modules:
        spec = importlib.util.spec_from_file_location(alias, spec.origin)
        assert spec is not None and spec.loader is not None
        module = sys.modules[alias] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[alias]
            raise
    return importlib.import_module(alias + dot + rest)


def _origin(name: str) -> str | None:
    """The file that a plain import would give. The finder of an editable install comes before `sys.path`."""
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = importlib.util.find_spec(name)
    return None if spec is None else spec.origin
