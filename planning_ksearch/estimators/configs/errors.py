"""The error for a faulty config or table."""

from __future__ import annotations

from planning_ksearch.errors import InputError


class ConfigError(InputError):
    def __init__(self, cause: str, file: str, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.args = cause, file, line
