"""The searches for the best plans when costs are known only through layers of estimators."""
