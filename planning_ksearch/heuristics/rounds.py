"""Rounds of abstractions, built at once or beside the search."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from planning_ksearch import _core
from planning_ksearch._core import abstractions, planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.cores import BackgroundJob, Cores
from planning_ksearch.runtime.run import Run


class Rounds:
    def __init__(self, run: Run, projector: abstractions.Projector, domains: Sequence[int]) -> None:
        from planning_ksearch.heuristics.scp import CostPartitioning  # which an easy task never needs

        self._budget = run.budget.cancellable()
        self._partitioning = CostPartitioning(projector, domains, self._budget, run.tuning.heuristics)
        self._job: BackgroundJob | None = None

    @property
    def begun(self) -> bool:
        return self._job is not None

    def begin(self, samples: list[list[int]], work: int, cores: Cores | None = None) -> None:
        """If one of `cores` is spare, it builds the round meanwhile."""
        self._job = BackgroundJob(partial(self._partitioning.improve, samples, work), self._budget, cores)

    def finish(self) -> None:
        if self._job is not None:
            self._job.finish()
            self._job = None

    def cancel(self) -> None:
        """A round that is cut short leaves the tables unusable, so this is the end."""
        if self._job is not None:
            self._job.cancel()

    def heuristic(self, space: planning.PlanningSpace) -> _core.Heuristic:
        return self._partitioning.heuristic(space)


def single_round(
    ground: GroundTask, space: planning.PlanningSpace, goal: int, run: Run, costs: Sequence[int] | None
) -> _core.Heuristic:
    """Abstractions in proportion to the task's size, for searches that cannot pause for more."""
    budget, tuning = run.budget, run.tuning.heuristics
    work = min(tuning.single_round_work_per_operator * len(ground.operators), tuning.most_single_round_work)
    blind = planning.Blind(space, goal, costs, budget)
    # The samples come from a search under the task's own costs, for which `blind` may be too high.
    sampler = _core.topk.AStar(space, planning.Blind(space, goal, None, budget), [goal], budget)
    sampler.explore(_core.INFINITY - 1, work // tuning.single_round_sampling_divisor, budget, to_first_goal=True)
    projector = abstractions.Projector(space.task, goal, None, costs, budget)
    rounds = Rounds(run, projector, ground.domains)
    samples = *sampler.sample(tuning.single_round_samples), space.initial_state()
    rounds.begin([space.facts(state) for state in samples], work)
    rounds.finish()
    return planning.Maximum(rounds.heuristic(space), blind)
