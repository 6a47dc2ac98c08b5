"""Measurements that are not sweeps, run by `ksearch-bench study NAME`.

A study is a module here with a docstring, `add_arguments(parser)` and `run(args) -> int`. It is imported only when run.
"""
