"""Decoding text, tables and numbers, and writing files whole."""
