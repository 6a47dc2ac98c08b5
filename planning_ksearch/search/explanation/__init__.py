"""Explanations: what the steps of a plan are for, what one step is worth, and which goals exclude each other."""
