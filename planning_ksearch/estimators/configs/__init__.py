"""Layers from a TOML config: factors, tables of bounds, functions and the BEAUTY paper's synthesis."""
