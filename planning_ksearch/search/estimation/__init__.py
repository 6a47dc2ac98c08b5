"""The best plan when costs are known only through layers of ever dearer estimators."""
