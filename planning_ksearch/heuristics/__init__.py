"""Choosing and building heuristics."""
