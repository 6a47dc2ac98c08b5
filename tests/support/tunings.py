"""Changes to the tuning that bring small tasks to the techniques of hard ones."""

ALWAYS_STUBBORN = {"stubborn_trial_below": 1.0, "stubborn_without_trial_below": 1.0}


def opening(work):
    """The scheduler's first pause comes after this much work."""
    return {"opening_work": work, "opening_work_per_operator": 0}


def symbolic_share(share):
    return dict.fromkeys(("least_symbolic_share", "initial_symbolic_share", "most_symbolic_share"), share)
