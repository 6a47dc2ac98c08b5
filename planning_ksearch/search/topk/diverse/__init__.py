"""A few plans within a cost bound that differ as much as possible."""
