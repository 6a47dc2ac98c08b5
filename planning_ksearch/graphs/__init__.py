"""State spaces that are not PDDL: files, networkx graphs, sparse matrices, successor functions and puzzles."""
