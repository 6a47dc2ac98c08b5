"""Cost estimators described by a TOML config: factors, tables of bounds, functions and the BEAUTY paper's synthesis."""

from planning_ksearch.estimator_configs.config import VERSION, load, preset
from planning_ksearch.estimator_configs.errors import ConfigError
from planning_ksearch.estimator_configs.layers import Config, Layer
from planning_ksearch.estimator_configs.paper import factors

__all__ = ["VERSION", "Config", "ConfigError", "Layer", "factors", "load", "preset"]
