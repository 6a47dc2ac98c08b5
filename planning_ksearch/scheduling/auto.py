"""What `auto` does on a planning task. This one scheduler serves top-k, each of many goals, and estimated costs.

It shares work, cores and memory between the explicit search, its heuristics and the symbolic search:

1. The search opens with the blind heuristic, so an easy task pays for nothing. With many goals it opens with LM-cut.
   Early in the opening a dive starts beside it (`scheduling/dive.py`), which goes on at each round unless it falls
   behind. If the dive finds a plan, the search restarts from that plan with LM-cut.
2. After the opening the task is analysed. h² mutexes drop useless operators, and symmetric states are merged.
3. Then and at each later pause comes a round, which is twice as long as the one before. A round builds pattern
   databases for states that the search has just expanded, and tests whether LM-cut and stubborn sets would pay. If the
   heuristic has become much better, the search restarts. The less a round helps, the longer the search runs until the
   next. A second core starts long rounds early.
4. After about two seconds the symbolic search starts too. It gets more work the better it does. Once it has exact goal
   distances that reach as far as the explicit search has come, the search restarts with those as its heuristic.
5. A large search stores no states beyond its bound.
6. When memory is full, the search that is behind gives its memory to the other. The explicit search then restarts with
   larger pattern databases, and the next time with LM-cut as well, even if that is slower. Last, the symbolic search
   gets all the memory.

`scheduling/sharing.py` says how all of this shares the work with the greedy search for unproved plans.
Every decision rests on counted work and sampled states, never on the clock, so each run gives the same plans.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.growing import GrowingHeuristic
from planning_ksearch.heuristics.reduced_space import ReducedSpace
from planning_ksearch.model.scheduler import NEVER, Effort, OptimalPlan, Outcome, Scheduler, Setup, Storage, Supports
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import Technique
from planning_ksearch.scheduling.dive import Dive
from planning_ksearch.scheduling.forecasts import WorkPerState, remaining_share, symbolic_share, typical_step
from planning_ksearch.symbolic.search import SymbolicFailure, SymbolicSearch


class AutoScheduler(Scheduler):
    def __init__(
        self,
        run: Run,
        ground: GroundTask,
        space: planning.PlanningSpace,
        symbolic: SymbolicSearch,
        goal: int,
        supports: Supports,
        techniques: Technique,
    ) -> None:
        self._run, self._ground, self._goal, self._supports = run, ground, goal, supports
        self._tuning = tuning = run.tuning.scheduler
        self._techniques = techniques = _usable(techniques, supports, ground)
        # One part owns the state space, another supplies the heuristics, and all goals share the symbolic search.
        self._reduced = ReducedSpace(run, ground, space, goal)
        # A blind opening would be repeated for each of many goals, and LM-cut needs nothing to be built.
        self._opens_with_lmcut = len(ground.goals) > 1 and Technique.LMCUT in techniques
        self._heuristics = GrowingHeuristic(run, ground, self._reduced, goal, self._opens_with_lmcut)
        self._symbolic = symbolic
        run.details["heuristic"] = "lmcut" if self._opens_with_lmcut else "blind"

        opening = tuning.opening_work + tuning.opening_work_per_operator * len(ground.operators)
        if Supports.SYMMETRY_REDUCTION not in supports:
            opening //= tuning.opening_divisor_without_symmetries
        elif self._opens_with_lmcut:
            opening //= tuning.opening_divisor_with_lmcut
        self._opening = opening
        # The work that the next round gets, and the search's work at which that round may begin and is due.
        self._round_work = self._round_begins_at = self._round_due_at = opening
        self._search_ratio = 1.0  # the search's work between two rounds, for each unit of a round's work
        self._work_per_state = WorkPerState(tuning.samples)
        self._states_per_expansion = 1.0  # while the search stored them all
        self._analysed = False
        self._plan_to_follow: OptimalPlan | None = None
        self._dive: Dive | None = None
        self._dive_due_at = opening // tuning.dive_start_divisor if Technique.DIVE in techniques else NEVER
        self._memouts = 0
        self._step = 1.0  # the rise in f that multiplies the expansions by about three

        self._explicit_bound: float = 0
        # The highest bounds of the search while it did without LM-cut, and of the dive.
        self._bound_without_lmcut: float = 0
        self._dive_bound = 0
        self._shared_until = 0  # the explicit work for which the symbolic search has had its share
        self._symbolic_share = tuning.least_symbolic_share
        self._uses_symbolic = False  # whether the setup has the symbolic search's distances
        self._offer_own_heuristics()

    @property
    def lower_bound(self) -> float:
        return self._symbolic.lower_bounds[self._goal] if Technique.SYMBOLIC in self._techniques else 0

    def at_pause(self, effort: Effort, may_restart: bool) -> Outcome:
        if not may_restart and Supports.INCONSISTENT_HEURISTICS not in self._supports:
            self.pause_at = NEVER  # this search could take a better heuristic only by starting again
            return Outcome.CONTINUE
        work, self._explicit_bound = self.earlier_work + effort.work, max(self._explicit_bound, effort.bound)
        if not self._heuristics.uses_lmcut:
            self._bound_without_lmcut = max(self._bound_without_lmcut, effort.bound)
        may_switch = may_restart and Technique.SYMBOLIC in self._techniques
        if may_switch and (distances := self._give_symbolic_its_share(work)) is not None:
            self._release_explicit_memory()
            return self._offer_symbolic(distances)
        if effort.has_plan or not may_restart:
            self._end_dive()
        elif effort.work >= self._dive_due_at and (plan := self._advance_dive(effort, work)) is not None:
            return self._follow_dive(plan, effort)
        outcome = Outcome.CONTINUE
        if effort.work >= self._round_due_at:
            outcome = self._round(effort, may_restart)
        elif effort.work >= self._round_begins_at:
            self._heuristics.sample(effort.sample(self._tuning.samples))
            self._heuristics.begin_round_in_background(self._round_work)
            self._round_begins_at = self._round_due_at
        self._offer_own_heuristics()
        if may_switch:
            step = max(int(self._tuning.growth_between_pauses * work), self._tuning.symbolic_start - work)
            self.pause_at = min(self.pause_at, (0 if outcome is Outcome.RESTART else effort.work) + step)
        return outcome

    def at_first_plan(self, plan: OptimalPlan) -> Outcome:
        """Where stubborn sets pay, a plan has many orders. So a search that starts from that plan soon has enough."""
        self._end_dive()
        self._techniques &= ~Technique.STUBBORN_SETS
        if not self._reduced.stop_using_stubborn_sets():
            return Outcome.CONTINUE
        self._run.details["stubborn_sets"] = True
        return Outcome.CONTINUE if self._uses_symbolic else self._follow(plan)

    def at_horizon(self) -> Outcome:
        # If the explicit search has to take over, it must not be sent back to distances that are used up.
        self._explicit_bound = max(self._explicit_bound, self.setup.horizon + 1)
        try:
            distances = self._symbolic.search_beyond(self._goal, self.setup.horizon, self.max_cost)
        except SymbolicFailure:
            raise MemoryError from None  # which brings the explicit search back
        return Outcome.WAIT if distances is None else self._offer_symbolic(distances)

    def recover_memory(self) -> Outcome:
        symbolic = self._symbolic
        has_symbolic = Technique.SYMBOLIC in self._techniques
        symbolic_could_go_on = has_symbolic and not self._uses_symbolic and not symbolic.ended
        self._release_explicit_memory()
        if symbolic_could_go_on and self._symbolic_share >= 1:
            return self._offer_symbolic(symbolic.nothing_yet())
        if has_symbolic:
            symbolic.evicted = symbolic.evicted or symbolic_could_go_on
            symbolic.stop()
        self._memouts += 1
        if self._analysed and self._memouts <= 1 + (Technique.LMCUT in self._techniques):
            with CatchMemout():  # the larger tables may not fit either
                return self._restart_with_stronger_heuristics()
            self._release_explicit_memory()
        if not (has_symbolic and symbolic.evicted):
            return Outcome.OUT_OF_MEMORY
        symbolic.start_again()
        return self._offer_symbolic(symbolic.nothing_yet())

    def change_costs(self, costs: Sequence[int]) -> None:
        self._heuristics.change_costs(costs)

    def close(self) -> None:
        self._end_dive()
        self._heuristics.close()

    def _advance_dive(self, effort: Effort, work: int) -> OptimalPlan | None:
        """`work` is all explicit work so far."""
        tuning, before, plan = self._tuning, _core.spent(), None
        self._dive_due_at = self._round_due_at
        try:
            if self._dive is None:
                ranks = None
                if Technique.STUBBORN_SETS in self._techniques:
                    ranks = self._reduced.promising_stubborn_sets(effort.sample(tuning.dive_samples))
                self._dive = Dive(self._run, self._reduced.task, self._goal, ranks)
            if self._dive.bound < self._bound_without_lmcut:
                self._end_dive()
            else:
                most = max(tuning.most_dive_openings * self._opening, int(tuning.most_dive_share * work))
                plan = self._dive.advance(int(tuning.dive_share * work), most, self.max_cost)
                self._dive_bound = self._dive.bound
        except _core.CostOverflow:  # the main search may never meet those paths
            self._end_dive()
        self.earlier_work += _core.spent() - before
        return plan

    def _follow_dive(self, plan: OptimalPlan, effort: Effort) -> Outcome:
        """What has led the dive to its plan will lead the search to the others."""
        assert self._dive is not None
        if not self._analysed:
            self._reduced.use_stubborn_sets(self._dive.stubborn_ranks)
            self._forget_states()
        self._end_dive()
        self._heuristics.use_lmcut(True, lazy=True)
        self.earlier_work += effort.work
        self._run.details["dive"] = True
        self._name_heuristic()
        return self._follow(plan)

    def _end_dive(self) -> None:
        if self._dive is not None:
            self._dive.close()
        self._dive, self._dive_due_at = None, NEVER

    def _follow(self, plan: OptimalPlan) -> Outcome:
        self._plan_to_follow = plan
        self._round_begins_at = self._round_due_at = self._round_work
        self._work_per_state.start_interval(0, 0)
        self._offer_own_heuristics()
        return Outcome.RESTART

    def _round(self, effort: Effort, may_restart: bool) -> Outcome:
        tuning, reduced, heuristics = self._tuning, self._reduced, self._heuristics
        effort = effort._replace(states=self._states_seen(effort))
        states = effort.sample(tuning.samples)
        heuristics.sample(states)
        if not heuristics.uses_lmcut and (self._analysed or not self._opens_with_lmcut):
            self._work_per_state.end_interval(effort.work, effort.states)
        before = _core.spent()
        with self._run.phase("heuristic"):
            remaining = self._improve_heuristics(effort, states, may_restart)
            space_changed = False
            if may_restart and Technique.STUBBORN_SETS in self._techniques:
                trial = min(self._round_work // tuning.stubborn_trial_divisor, tuning.most_stubborn_trial_work)
                space_changed = reduced.reconsider_stubborn_sets(heuristics.heuristic, heuristics.samples, trial)
            restart = may_restart and (
                space_changed
                or remaining < tuning.restart_below
                or Supports.INCONSISTENT_HEURISTICS not in self._supports
                # A search that follows a plan reopens many states, so it gets the time of one round only.
                or self._plan_to_follow is not None
            )
            if space_changed or (restart and reduced.space.state_count > tuning.most_states_kept):
                self._forget_states()
        self.earlier_work += _core.spent() - before + (effort.work if restart else 0)
        self._plan_to_follow = None
        self._schedule_next_round(*((0, 0) if restart else (effort.work, effort.states)), searched=effort.work)
        return Outcome.RESTART if restart else Outcome.CONTINUE

    def _states_seen(self, effort: Effort) -> int:
        """A search that expands partially stores few of them. Counting only those would make LM-cut seem cheap."""
        if self.setup.storage is None or effort.states < self.setup.storage.free_states:
            self._states_per_expansion = effort.states / max(1, effort.expanded)
            return effort.states
        return max(effort.states, int(self._states_per_expansion * effort.expanded))

    def _improve_heuristics(self, effort: Effort, states: list[int], may_restart: bool) -> float:
        """Returns the share of the expansions that is expected to remain. `states` were expanded lately."""
        tuning, heuristics = self._tuning, self._heuristics
        # Estimates under other costs, or from the opening, say nothing about what a round gains.
        old = heuristics.evaluate(states) if heuristics.has_patterns else None
        if not self._analysed:
            self._analyse(may_restart)
            states = [] if may_restart else states  # they belong to the old space
        self._build_patterns()
        self._step = typical_step(heuristics.usable_costs(), effort.bound, effort.expanded)
        remaining = remaining_share(old, heuristics.evaluate(states), self._step) if old else 0.0
        slower = min(tuning.search_ratio_growth * self._search_ratio, tuning.most_search_ratio)
        self._search_ratio = 1.0 if remaining < tuning.round_pays_below else slower
        if Technique.LMCUT in self._techniques and states:
            remaining *= self._reconsider_lmcut(states)
        return remaining

    def _analyse(self, may_restart: bool) -> None:
        reduced = self._reduced
        operators = len(reduced.task.usable)
        if Technique.H2 in self._techniques:
            reduced.drop_useless_operators()
        if Technique.SYMMETRIES in self._techniques and may_restart:
            reduced.merge_symmetric_states()
        pruned = operators - len(reduced.task.usable)
        self._run.details.update(symmetries=len(reduced.symmetries), pruned_operators=pruned)
        self._analysed = True
        _core.spend(self._tuning.first_round_python_work)
        if may_restart:
            self._forget_states()

    def _build_patterns(self) -> None:
        heuristics, work = self._heuristics, self._round_work
        if heuristics.costs is not None and not heuristics.has_patterns:
            work //= self._tuning.round_divisor_after_new_costs
        if Technique.PATTERNS in self._techniques:
            heuristics.finish_round(work)
        heuristics.load()

    def _reconsider_lmcut(self, states: list[int]) -> float:
        """Turn LM-cut on or off. Returns the share of the expansions that turning it on is expected to leave."""
        heuristics, hysteresis = self._heuristics, self._tuning.lmcut_hysteresis
        tried, estimates, work = heuristics.try_lmcut(states, self._round_work // self._tuning.lmcut_trial_divisor)
        remaining = remaining_share(heuristics.evaluate(tried), estimates, self._step)
        other_work, was_on = self._work_per_state.value or work, heuristics.uses_lmcut
        pays = remaining * (other_work + work) < other_work * (hysteresis if was_on else 1 / hysteresis)
        if not pays and remaining < self._tuning.lmcut_ahead_below:
            # The samples understate LM-cut, since it has already pruned the states on which it is best.
            [estimate] = heuristics.evaluate([self._reduced.space.initial_state()])
            pays = self._dive_bound > max(self._bound_without_lmcut, estimate)
        heuristics.use_lmcut(pays or self._memouts > 1)
        return remaining if pays and not was_on else 1.0

    def _schedule_next_round(self, work: int, states: int, searched: int) -> None:
        """The search goes on from `work` and `states`. Before this round it had worked for `searched`."""
        tuning = self._tuning
        self._work_per_state.start_interval(work, states)
        interval = int(self._search_ratio * self._round_work)
        if 2 * self._round_work <= tuning.most_round_work:
            self._round_work *= 2
        else:
            interval += tuning.late_round_spacing * searched
        self._round_begins_at = self._round_due_at = work + interval
        if self._dive is not None:
            self._dive_due_at = self._round_due_at
        if Supports.HORIZON in self._supports and self._round_work >= tuning.least_background_work:
            self._round_begins_at -= min(int(tuning.most_overlap * interval), self._round_work)
        self._name_heuristic()

    def _name_heuristic(self) -> None:
        name = "scp" if self._heuristics.has_patterns else "blind"
        self._run.details["heuristic"] = f"{name}+lmcut" if self._heuristics.uses_lmcut else name

    @property
    def _symbolic_start(self) -> int:
        return self._tuning.symbolic_start + self._tuning.symbolic_start_per_operator * len(self._ground.operators)

    def _give_symbolic_its_share(self, work: int) -> Setup | None:
        """`work` is all explicit work so far. Returns symbolic distances that reach the explicit bound, if any do."""
        symbolic, tuning, has_second_core = self._symbolic, self._tuning, self._run.cores.count > 1
        if work >= self._symbolic_start and not symbolic.ended:
            history = symbolic.history.get(self._goal, ())
            self._symbolic_share = symbolic_share(history, symbolic.granted, self._explicit_bound, work, tuning)
            symbolic.gives_up_memory = self._symbolic_share < 1
            symbolic.grant(int(self._symbolic_share * (work - self._shared_until)))
            symbolic.run_ahead(tuning.most_symbolic_share * work)  # if a core is spare
            self._shared_until = work
        elif work >= tuning.early_symbolic_start * self._symbolic_start and has_second_core and not symbolic.ended:
            symbolic.gives_up_memory = True
            symbolic.run_ahead(work)
        return (
            symbolic.distances_reaching(self._goal, self._explicit_bound, self.max_cost) if symbolic.granted else None
        )

    def _restart_with_stronger_heuristics(self) -> Outcome:
        with self._run.phase("heuristic"):
            self._build_patterns()
        self._heuristics.use_lmcut(self._memouts > 1)
        self._search_ratio = 1.0
        self._schedule_next_round(0, 0, searched=0)
        self._offer_own_heuristics()
        return Outcome.RESTART

    def _forget_states(self) -> None:
        self._reduced.forget_states()
        self._heuristics.move_to_new_space()

    def _release_explicit_memory(self) -> None:
        """Give up the states and the tables. The search has no setup until it is offered a new one."""
        vars(self).pop("setup", None)
        self._end_dive()
        self._plan_to_follow = None
        self._heuristics.release()
        self._reduced.forget_states()

    def _offer_own_heuristics(self) -> None:
        self.setup = Setup(
            self._reduced.space,
            self._heuristics.heuristic,
            self._heuristics.expensive_heuristic,
            storage=self._storage() if Supports.PARTIAL_EXPANSION in self._supports else None,
            plan_to_follow=self._plan_to_follow,
        )
        self.pause_at, self._uses_symbolic = min(self._round_begins_at, self._dive_due_at), False

    def _storage(self) -> Storage:
        """Within a step of the bound all is kept, so that a state is expanded again only when the search has grown."""
        tuning, techniques = self._tuning, self._techniques
        return Storage(
            tuning.free_states if Technique.PARTIAL_EXPANSION in techniques else NEVER,
            tuning.states_per_expansion,
            tuning.repeats_per_expansion,
            math.ceil(self._step) - 1,
        )

    def _offer_symbolic(self, distances: Setup) -> Outcome:
        self.setup, self.pause_at, self._uses_symbolic = distances, NEVER, True
        return Outcome.RESTART


def _usable(techniques: Technique, supports: Supports, ground: GroundTask) -> Technique:
    needs = {
        Technique.LMCUT: Supports.INCONSISTENT_HEURISTICS,
        Technique.SYMMETRIES: Supports.SYMMETRY_REDUCTION,
        Technique.STUBBORN_SETS: Supports.PARTIAL_ORDER_REDUCTION,
        Technique.DIVE: Supports.DIVES,
        Technique.SYMBOLIC: Supports.HORIZON,
    }
    for technique, need in needs.items():
        if need not in supports:
            techniques &= ~technique
    if Technique.LMCUT not in techniques or len(ground.goals) > 1:  # many goals open with LM-cut anyway
        techniques &= ~Technique.DIVE
    return techniques & ~Technique.STUBBORN_SETS if ground.axioms else techniques
