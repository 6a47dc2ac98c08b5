"""Everything about estimators but the search: their configs, calling them, and the cache of their answers."""
