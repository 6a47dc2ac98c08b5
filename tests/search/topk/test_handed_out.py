"""What a search that starts again passes over."""

from types import SimpleNamespace

from planning_ksearch.search.topk.handed_out import HandedOut


def batch(*plans):
    return SimpleNamespace(plans=list(plans), costs=lambda: [1] * len(plans))


def test_paths_that_print_alike_never_put_a_search_behind():
    """It asks for `ahead` more plans than are missing, and would wait for ever if that came to none."""
    handed_out = HandedOut(SimpleNamespace(results=lambda batch: batch.plans), lambda plan: plan)
    assert handed_out.new(batch("a", "b")) == ["a", "b"]
    handed_out.restart(remember=True)
    assert handed_out.new(batch("a")) + handed_out.new(batch("a", "b")) == []
    assert handed_out.ahead == 0
