"""A pytest plugin that puts the sanitized core in place of the installed one."""

import importlib.util
import sys
from pathlib import Path

import planning_ksearch

[_library] = Path("build/sanitize").glob("_core*.so")
_spec = importlib.util.spec_from_file_location("planning_ksearch._core", _library.resolve())
assert _spec.name not in sys.modules
planning_ksearch._core = sys.modules[_spec.name] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(planning_ksearch._core)
