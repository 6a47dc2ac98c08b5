"""Write cost estimators, or synthesise layers of them from a config, for `planning_ksearch.estimate`.

The planner itself never imports this package, because a user's own file may have its name.
"""

from __future__ import annotations

import os
from pathlib import Path

from planning_ksearch.errors import OptionError
from planning_ksearch.estimators.configs.errors import ConfigError
from planning_ksearch.estimators.configs.layers import Config, Layer
from planning_ksearch.estimators.configs.paper import factors
from planning_ksearch.estimators.configs.reading import VERSION, load, preset
from planning_ksearch.estimators.layers import Estimator
from planning_ksearch.files.writing import write_whole

__all__ = ["VERSION", "Config", "ConfigError", "Estimator", "Layer", "example", "factors", "load", "preset"]

_EXAMPLES = Path(__file__).parent / "configs"


def example(name: str, folder: str | os.PathLike[str] | None = None) -> Path:
    """Find a ready-made config, or copy it into a folder for you to edit.

    Args:
        name: `paper` for the synthetic layers of Weiss, Felner and Kaminka, `table` for bounds from a CSV file, or
            `service` for a Python function that asks a web service.
        folder: The folder into which the config and the files that it uses are copied. It is made if it is missing.

    Returns:
        The path of the config, or of its copy if there is a `folder`.

    Raises:
        OptionError: If the name is unknown, or if a copy would replace a file with other contents.
        OSError: If the folder cannot be made or written to.

    Examples:
        >>> import estimators
        >>> [layer.name for layer in estimators.load(estimators.example("table")).layers]
        ['rule of thumb', 'survey']
    """
    if name not in (names := sorted(file.stem for file in _EXAMPLES.glob("*.toml"))):
        raise OptionError(f"there is no ready-made config {name!r}; choose from {', '.join(names)}")
    if folder is not None:
        copies = {Path(folder, file.name): file.read_bytes() for file in _EXAMPLES.glob(f"{name}.*")}
        for copy, content in copies.items():
            if copy.exists() and copy.read_bytes() != content:
                raise OptionError(f"{copy} already exists; remove it, or choose another folder")
        os.makedirs(Path(folder), exist_ok=True)
        for copy, content in copies.items():
            write_whole(str(copy), content)
    return Path(_EXAMPLES if folder is None else folder, f"{name}.toml")
