"""Planning tasks as problems: loading one, and its state space with its heuristics."""
