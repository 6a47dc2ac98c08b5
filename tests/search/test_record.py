"""What a goal's record passes over when a search starts again."""

from planning_ksearch.search.record import GoalRecord


def restarted(taken, listed):
    """A record of tied plans whose search listed some, of which the user took the first few."""
    record = GoalRecord(most_remembered=10)
    record.add_proved([1] * len(listed), list(listed))
    record.take(taken)
    record.start_search(may_restart_later=True)
    return record


def test_only_the_plans_that_were_taken_are_passed_over():
    record = restarted(2, "abcd")
    record.add_proved([1] * 4, list("dbca"))
    assert (record.take(4), record.delivered) == (["d", "c"], 4)


def test_paths_that_print_alike_never_put_a_search_behind():
    """It asks for `repeats_to_come` more plans than are missing, and would wait for ever if that came to none."""
    record = restarted(2, "ab")
    for plans in ("a", "ab"):
        record.add_proved([1] * len(plans), list(plans))
        assert not record.plans
    assert record.repeats_to_come == 0


def test_too_many_plans_rule_out_a_restart():
    assert restarted(10, range(11)).allows_restart
    assert not restarted(11, range(11)).allows_restart
