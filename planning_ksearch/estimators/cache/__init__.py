"""The cache of estimates, and the identities by which it tells estimators apart."""
