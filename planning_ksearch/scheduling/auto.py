"""What `auto` does on a planning task. This one scheduler serves top-k, each of many goals, and estimated costs.

It shares work, cores and memory between the explicit search, its heuristics and the symbolic search:

1. The search opens with the blind heuristic, so an easy task pays for nothing. With many goals it opens with LM-cut.
2. At the first pause the task is analysed. h² mutexes drop useless operators, and symmetric states are merged.
3. At that pause and each later one comes a round, which is twice as long as the one before. A round builds pattern
   databases for states that the search has just expanded, and tests whether LM-cut and stubborn sets would pay. If the
   heuristic has become much better, the search restarts. The less a round helps, the longer the search runs until the
   next. A second core starts long rounds early.
4. After about two seconds the symbolic search starts too. It gets more work the better it does. Once it has exact goal
   distances that reach as far as the explicit search has come, the search restarts with those as its heuristic.
5. When memory is full, the search that is behind gives its memory to the other. The explicit search then restarts with
   larger pattern databases, and the next time with LM-cut as well, even if that is slower. Last, the symbolic search
   gets all the memory.

`scheduling/sharing.py` says how all of this shares the work with the greedy search for unproved plans.
Every decision rests on counted work and sampled states, never on the clock, so each run gives the same plans.
"""

from __future__ import annotations

from collections.abc import Sequence

from planning_ksearch import _core
from planning_ksearch._core import planning
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.heuristics.growing import GrowingHeuristic
from planning_ksearch.heuristics.reduced_space import ReducedSpace
from planning_ksearch.model.scheduler import NEVER, Effort, Outcome, Scheduler, Setup, Supports
from planning_ksearch.runtime.limits import CatchMemout
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import Technique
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
        # The work that the next round gets, and the search's work at which that round may begin and is due.
        self._round_work = self._round_begins_at = self._round_due_at = opening
        self._search_ratio = 1.0  # the search's work between two rounds, for each unit of a round's work
        self._work_per_state = WorkPerState(tuning.samples)
        self._analysed = self._follows_first_plan = False
        self._memouts = 0

        self._explicit_work = 0  # of all rounds, and of the searches before the present one
        self._explicit_bound: float = 0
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
        work, self._explicit_bound = self._explicit_work + effort.work, max(self._explicit_bound, effort.bound)
        may_switch = may_restart and Technique.SYMBOLIC in self._techniques
        if may_switch and (distances := self._give_symbolic_its_share(work)) is not None:
            self._release_explicit_memory()
            return self._offer_symbolic(distances)
        outcome = Outcome.CONTINUE
        if effort.work >= self._round_due_at:
            outcome = self._round(effort, may_restart)
        elif effort.work >= self._round_begins_at:
            self._heuristics.sample(effort.sample(self._tuning.samples))
            self._heuristics.begin_round_in_background(self._round_work)
            self._round_begins_at = self._round_due_at
        self._offer_own_heuristics()
        if may_switch and not self._symbolic.ended:
            step = max(int(self._tuning.growth_between_pauses * work), self._symbolic_start - work)
            self.pause_at = min(self.pause_at, (0 if outcome is Outcome.RESTART else effort.work) + step)
        return outcome

    def at_first_plan(self) -> Outcome:
        """Where stubborn sets pay, a plan has many orders. So a search that starts from that plan soon has enough."""
        self._techniques &= ~Technique.STUBBORN_SETS
        self._follows_first_plan = self._reduced.stop_using_stubborn_sets()
        if self._follows_first_plan:
            self._run.details["stubborn_sets"] = True
            self._round_begins_at = self._round_due_at = self._round_work
            self._work_per_state.start_interval(0, 0)
        if self._uses_symbolic:
            return Outcome.CONTINUE
        self._offer_own_heuristics()
        return Outcome.RESTART if self._follows_first_plan else Outcome.CONTINUE

    def at_horizon(self) -> Outcome:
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
        self._heuristics.close()

    def _round(self, effort: Effort, may_restart: bool) -> Outcome:
        tuning, reduced, heuristics = self._tuning, self._reduced, self._heuristics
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
                or self._follows_first_plan
            )
            if space_changed or (restart and reduced.space.state_count > tuning.most_states_kept):
                self._forget_states()
        self._explicit_work += _core.spent() - before + (effort.work if restart else 0)
        self._follows_first_plan = False
        self._schedule_next_round(*((0, 0) if restart else (effort.work, effort.states)), searched=effort.work)
        return Outcome.RESTART if restart else Outcome.CONTINUE

    def _improve_heuristics(self, effort: Effort, states: list[int], may_restart: bool) -> float:
        """Returns the share of the expansions that is expected to remain. `states` were expanded lately."""
        tuning, heuristics = self._tuning, self._heuristics
        # Estimates under other costs, or from the opening, say nothing about what a round gains.
        old = heuristics.evaluate(states) if heuristics.has_patterns else None
        if not self._analysed:
            self._analyse(may_restart)
            states = [] if may_restart else states  # they belong to the old space
        self._build_patterns()
        new, step = heuristics.evaluate(states), typical_step(heuristics.usable_costs(), effort.bound, effort.expanded)
        remaining = remaining_share(old, new, step) if old else 0.0
        slower = min(tuning.search_ratio_growth * self._search_ratio, tuning.most_search_ratio)
        self._search_ratio = 1.0 if remaining < tuning.round_pays_below else slower
        if Technique.LMCUT in self._techniques and states:
            remaining *= self._reconsider_lmcut(states, step)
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
        if may_restart:
            self._forget_states()

    def _build_patterns(self) -> None:
        heuristics, work = self._heuristics, self._round_work
        if heuristics.costs is not None and not heuristics.has_patterns:
            work //= self._tuning.round_divisor_after_new_costs
        if Technique.PATTERNS in self._techniques:
            heuristics.finish_round(work)
        heuristics.load()

    def _reconsider_lmcut(self, states: list[int], step: float) -> float:
        """Turn LM-cut on or off. Returns the share of the expansions that turning it on is expected to leave."""
        heuristics, hysteresis = self._heuristics, self._tuning.lmcut_hysteresis
        tried, estimates, work = heuristics.try_lmcut(states, self._round_work // self._tuning.lmcut_trial_divisor)
        remaining = remaining_share(heuristics.evaluate(tried), estimates, step)
        other_work, was_on = self._work_per_state.value or work, heuristics.uses_lmcut
        pays = remaining * (other_work + work) < other_work * (hysteresis if was_on else 1 / hysteresis)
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
        if Supports.HORIZON in self._supports and self._round_work >= tuning.least_background_work:
            self._round_begins_at -= min(int(tuning.most_overlap * interval), self._round_work)
        name = "scp" if Technique.PATTERNS in self._techniques else "blind"
        self._run.details["heuristic"] = f"{name}+lmcut" if self._heuristics.uses_lmcut else name

    @property
    def _symbolic_start(self) -> int:
        return self._tuning.symbolic_start + self._tuning.symbolic_start_per_operator * len(self._ground.operators)

    def _give_symbolic_its_share(self, work: int) -> Setup | None:
        """`work` is all explicit work so far. Returns symbolic distances that reach the explicit bound, if any do."""
        symbolic, tuning = self._symbolic, self._tuning
        if work >= self._symbolic_start and not symbolic.ended:
            history = symbolic.history.get(self._goal, ())
            self._symbolic_share = symbolic_share(history, symbolic.granted, self._explicit_bound, work, tuning)
            symbolic.gives_up_memory = self._symbolic_share < 1
            symbolic.grant(int(self._symbolic_share * (work - self._shared_until)))
            symbolic.run_ahead(tuning.most_symbolic_share * work)  # if a core is spare
            self._shared_until = work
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
        self._heuristics.release()
        self._reduced.forget_states()

    def _offer_own_heuristics(self) -> None:
        self.setup = Setup(self._reduced.space, self._heuristics.heuristic, self._heuristics.expensive_heuristic)
        self.pause_at, self._uses_symbolic = self._round_begins_at, False

    def _offer_symbolic(self, distances: Setup) -> Outcome:
        self.setup, self.pause_at, self._uses_symbolic = distances, NEVER, True
        return Outcome.RESTART


def _usable(techniques: Technique, supports: Supports, ground: GroundTask) -> Technique:
    needs = {
        Technique.LMCUT: Supports.INCONSISTENT_HEURISTICS,
        Technique.SYMMETRIES: Supports.SYMMETRY_REDUCTION,
        Technique.STUBBORN_SETS: Supports.PARTIAL_ORDER_REDUCTION,
        Technique.SYMBOLIC: Supports.HORIZON,
    }
    for technique, need in needs.items():
        if need not in supports:
            techniques &= ~technique
    return techniques & ~Technique.STUBBORN_SETS if ground.axioms else techniques
