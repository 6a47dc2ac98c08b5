"""Deciding which techniques and which searches get the work on a planning task."""
