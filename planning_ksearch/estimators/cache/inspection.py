"""What a function's code names: the globals that it reads and changes, its closure, and the modules that it imports."""

from __future__ import annotations

import ast
import dis
import importlib.util
import linecache
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType

from planning_ksearch.estimators.user_code import is_own

_METHODS_THAT_ADD = {"add", "append", "appendleft", "extend", "setdefault", "update"}


class Uses:
    """`names` are all its globals and attributes. Of the globals in `read`, it also changes those in `changed`."""

    def __init__(self, function: FunctionType) -> None:
        self._code, self._space = function.__code__, function.__globals__
        self._steps = steps = list(instructions(self._code))
        self.names = {step.argval for step in steps if step.opname.endswith(("_ATTR", "_METHOD", "_GLOBAL", "_FROM"))}
        self.loops = any(step.opname == "GET_ITER" for step in steps)
        loads = [step for step in steps if step.opname == "LOAD_GLOBAL"]
        self.read: set[str] = {step.argval for step in loads}
        # In `log.append(x)` and `memo[x] = y`, the change begins where the name does.
        changes = {_start(step) for step in steps if _is_change(step)}
        changed = {step.argval for step in loads if _start(step) in changes}
        changed.update(step.argval for step in steps if step.opname == "STORE_GLOBAL")
        self.changed = {name for name in changed & self.read if not isinstance(self._space.get(name), ModuleType)}

    def imports(self) -> Iterator[ModuleType]:
        """The user's own modules that it imports as it runs."""
        for level, members, step in zip(self._steps, self._steps[1:], self._steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(Exception):  # the call will say what is wrong
                    if level.argval or _is_own_package(step.argval.partition(".")[0]):
                        yield __import__(step.argval, self._space, None, members.argval, level.argval)

    def origins(self, name: str) -> Iterator[tuple[str, set[str]]]:
        """The statements of its module that give a global its first value, each with the names in it."""
        linecache.checkcache(self._code.co_filename)
        with suppress(SyntaxError):
            for statement in ast.parse("".join(linecache.getlines(self._code.co_filename, self._space))).body:
                if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                    continue
                targets = getattr(statement, "targets", [getattr(statement, "target", ast.Pass())])
                if name in _names(*([statement] if statement.lineno < self._code.co_firstlineno else targets)):
                    yield ast.dump(statement), _names(statement)


def captured(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            yield cell.cell_contents


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from instructions(inner)


def _is_change(step: dis.Instruction) -> bool:
    if step.opname in ("LOAD_METHOD", "LOAD_ATTR"):
        return step.argval in _METHODS_THAT_ADD
    return step.opname in ("STORE_SUBSCR", "STORE_ATTR")


def _start(step: dis.Instruction) -> object:
    return step.positions and (step.positions.lineno, step.positions.col_offset)


def _is_own_package(name: str) -> bool:
    if (spec := importlib.util.find_spec(name)) is None:
        return False
    return any(map(is_own, [str(spec.origin)] if spec.has_location else spec.submodule_search_locations or ()))


def _names(*trees: ast.AST) -> set[str]:
    return {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}
