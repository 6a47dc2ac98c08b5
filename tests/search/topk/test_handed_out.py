"""What a search that starts again passes over."""

from types import SimpleNamespace

from planning_ksearch.search.topk.handed_out import HandedOut


class Batch(list):
    def costs(self):
        return [1] * len(self)


def test_paths_that_print_alike_never_put_a_search_behind():
    """It asks for `ahead` more plans than are missing, and would wait for ever if that came to none."""
    handed_out = HandedOut(SimpleNamespace(results=list), lambda plan: plan)
    handed_out.add(handed_out.missing(Batch("ab")))
    handed_out.restart(remember=True)
    assert handed_out.missing(Batch("a")) + handed_out.missing(Batch("ab")) == []
    assert handed_out.ahead == 0
