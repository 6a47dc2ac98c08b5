"""Calling estimators within the limits: in rounds, on threads or an event loop, with timeouts and retries."""
