"""Limits, statistics and the checks of options."""
