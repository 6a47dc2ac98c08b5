"""Cost estimators described by a TOML config. The planner itself never imports this name, which others may own."""

from planning_ksearch.estimators.configs.errors import ConfigError
from planning_ksearch.estimators.configs.layers import Config, Layer
from planning_ksearch.estimators.configs.paper import factors
from planning_ksearch.estimators.configs.reading import VERSION, load, preset

__all__ = ["VERSION", "Config", "ConfigError", "Layer", "factors", "load", "preset"]
