"""Symbolic search: sets of states as decision diagrams, searched in a process of their own."""
