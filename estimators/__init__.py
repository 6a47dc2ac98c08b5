"""Cost estimators described by a TOML config. The planner itself never imports this name, which others may own."""

from planning_ksearch.estimator_configs import VERSION, Config, ConfigError, Layer, factors, load, preset

__all__ = ["VERSION", "Config", "ConfigError", "Layer", "factors", "load", "preset"]
