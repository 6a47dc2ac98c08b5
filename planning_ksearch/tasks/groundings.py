"""What a task remembers of its grounding, for its own searches and for the tasks that are made from it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch import grounding
from planning_ksearch.errors import LimitReached
from planning_ksearch.grounding.propositional import Propositional
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.step_patterns import ActionPattern
from planning_ksearch.pddl.lifted import Goal, LiftedTask
from planning_ksearch.runtime.limits import Budget

if TYPE_CHECKING:
    from planning_ksearch.grounding.reuse import Instantiation


class Groundings:
    """Threads may share it, since each field is only ever replaced by a finished value that never changes.

    What a task inherits is fixed when it is made. Its ground task thus does not depend on any later search.
    """

    def __init__(self, instantiation: Instantiation | None = None, earlier: GroundTask | None = None) -> None:
        # Whoever makes no further tasks can turn this off, and save the memory.
        self.keeps_instantiation = True
        self._inherited = self.instantiation = instantiation
        # The default ground task of a task with the same goal, from whose start steps lead to this one's.
        self._earlier = earlier
        self._for_own_goal: dict[bool, GroundTask] = {}  # by `keep_all_actions`

    def after_steps(self) -> Groundings:
        return Groundings(self.instantiation, self._for_own_goal.get(False, self._earlier))

    def after_change(self) -> Groundings:
        return Groundings(self.instantiation)

    def ground(
        self,
        lifted: LiftedTask,
        budget: Budget,
        goals: Sequence[Goal] | None,
        keep_all_actions: bool,
        keep_all_atoms: bool,
        asked_for: Sequence[ActionPattern],
    ) -> GroundTask:
        is_usual = goals is None and (keep_all_actions or not asked_for)
        if is_usual and keep_all_actions in self._for_own_goal:
            return self._for_own_goal[keep_all_actions]
        options: dict[str, Any] = {
            "goals": goals,
            "keep_all_actions": keep_all_actions,
            "keep_all_atoms": keep_all_atoms,
            "asked_for": asked_for,
        }
        ground = None
        if self._inherited is not None:
            from planning_ksearch.grounding.reuse import ground_again

            earlier = self._earlier if is_usual and not keep_all_atoms else None
            ground = ground_again(lifted, self._inherited, earlier, budget, **options)
        ground = ground or self._ground_afresh(lifted, budget, options)
        if is_usual:
            self._for_own_goal[keep_all_actions] = ground
        return ground

    def _ground_afresh(self, lifted: LiftedTask, budget: Budget, options: dict[str, Any]) -> GroundTask:
        copies: list[Instantiation] = []

        def copy(task: Propositional) -> None:
            if self.keeps_instantiation and self.instantiation is self._inherited:
                from planning_ksearch.grounding.reuse import Instantiation  # which no command needs

                try:
                    copies.append(Instantiation.of(lifted, task))
                except LimitReached as limit:
                    # The copy only saves time later, so the search goes on if there is no room for it.
                    if limit.status != "memout":
                        raise

        ground = grounding.ground(lifted, budget, on_instantiated=copy, **options)
        if copies:  # only now, so that a grounding which meets a limit leaves no memory behind
            self.instantiation = copies[0]
        return ground
