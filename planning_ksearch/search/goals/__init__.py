"""One-to-many: the best plans for each of many goals."""
