"""The error for a faulty config or table."""

from __future__ import annotations

from planning_ksearch.errors import InputError


class ConfigError(InputError):
    """A config or one of its tables is faulty.

    Attributes:
        cause: What is wrong, without the place.
        file: The name of the file.
        line: The number of the line, counted from 1, or None if it is not known.
    """

    def __init__(self, cause: str, file: str, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.args = cause, file, line
