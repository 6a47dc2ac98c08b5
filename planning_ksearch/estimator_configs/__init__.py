"""Cost estimators described by a TOML config: factors, tables of bounds, functions and the BEAUTY paper's synthesis.

This package stands alone. Its imports are relative, so that it also loads under another name when a user's own
`estimators.py` hides it.
"""

from .config import VERSION, load, preset
from .errors import ConfigError
from .layers import Config, Layer
from .paper import factors

__all__ = ["VERSION", "Config", "ConfigError", "Layer", "factors", "load", "preset"]
