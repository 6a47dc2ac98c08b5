"""Planners as measured processes: their command lines, their limits and what they answer."""
