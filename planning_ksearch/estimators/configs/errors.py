"""The error for a faulty config or table."""

from __future__ import annotations

from planning_ksearch.errors import InputError


class ConfigError(InputError):
    """A fault in a config or a table. It has the `cause`, the `file` and, where that is known, the `line`."""

    def __init__(self, cause: str, file: str, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.args = cause, file, line
