"""The constants that `auto` decides by, each with its reason.

They change how fast an answer comes and the order of tied plans, but never which plans are right. Amounts of work are
in the core's units, of roughly a nanosecond each. Every `Run` carries a `Tuning`. Tests and the ablation pass their own
with `tuned`, so that small tasks reach the techniques that only hard tasks would.
"""

from __future__ import annotations

import enum
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple


class Technique(enum.Flag):
    H2 = enum.auto()
    SYMMETRIES = enum.auto()
    PATTERNS = enum.auto()
    LMCUT = enum.auto()
    STUBBORN_SETS = enum.auto()
    SYMBOLIC = enum.auto()


# Generating comparisons and representations for these classes would slow every start of the command.
@dataclass(frozen=True, eq=False, repr=False)
class SchedulerTuning:
    """When the scheduler builds heuristics, restarts, and gives work to the symbolic search."""

    techniques: Technique = ~Technique(0)
    # A search that ends within this much work is over sooner than the analysis of its task would be.
    opening_work: int = 15_000_000
    opening_work_per_operator: int = 3_000
    # The analysis is this many times faster without the search for symmetries, so the opening is that much shorter.
    opening_divisor_without_symmetries: int = 4
    # LM-cut either leads almost straight to a goal or is slow to get there, so an opening with it is shorter too.
    opening_divisor_with_lmcut: int = 4

    # Patterns have reached their largest size by then, so longer rounds find little more.
    most_round_work: int = 30_000_000_000
    # From then on, the search grows to this many times its work before each further round.
    late_round_spacing: int = 4
    # Costs that have just changed will change again, and then all tables are lost, so their first round is shorter.
    round_divisor_after_new_costs: int = 2
    # This many states are enough to rank cost partitionings by, and few enough to estimate with each of them.
    samples: int = 200
    # A round has paid for itself if it leaves less than this share of the expansions.
    round_pays_below: float = 0.6
    # After a round that has not paid, the search's work between two rounds grows by this factor, up to a limit.
    search_ratio_growth: float = 1.5
    most_search_ratio: float = 3.0
    # Below this share, expanding the few states that still matter is cheaper than estimating all open ones again.
    restart_below: float = 0.15
    # A restart keeps up to this many states, which is cheaper than loading the tables for a new state space.
    most_states_kept: int = 200_000

    # A round of at least this much work is worth starting early, on a second core.
    least_background_work: int = 100_000_000
    # It starts no earlier than this share before it is due. The search first runs a while with the last round's
    # heuristic, so that the sampled states show what that heuristic still misses.
    most_overlap: float = 0.85

    # The trial of LM-cut gets a round's work divided by this.
    lmcut_trial_divisor: int = 20
    # Turning LM-cut on or off has a price, so it must promise a gain of this factor.
    lmcut_hysteresis: float = 1.5
    # A trial search with stubborn sets gets a round's work divided by this, up to a depth that tells enough.
    stubborn_trial_divisor: int = 12
    most_stubborn_trial_work: int = 100_000_000

    # The symbolic search starts after this much explicit work. Starting its process takes a tenth of that.
    symbolic_start: int = 2_000_000_000
    symbolic_start_per_operator: int = 300_000
    # Its work for each unit of explicit work: at least, while too little is known to judge, and at most.
    least_symbolic_share: float = 0.03
    initial_symbolic_share: float = 0.1
    most_symbolic_share: float = 4.0
    # The explicit search pauses whenever its work has grown by this share, so that symbolic results are noticed soon.
    growth_between_pauses: float = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class HeuristicTuning:
    """How pattern databases and stubborn sets are chosen."""

    # Samples of earlier rounds are kept too, up to this number in all, so that a round does not undo the one before.
    most_samples: int = 500
    # Each projection that is kept only to detect dead ends costs a look-up for every state.
    most_dead_end_detectors: int = 200
    # A pattern may have one abstract state for this much of a round's work, within these bounds.
    work_per_abstract_state: int = 8_000
    least_pattern_size: int = 500
    most_pattern_size: int = 500_000
    # Systematic selection tries very many patterns, so its patterns must be smaller.
    most_systematic_size: int = 20_000
    # This share of a round goes to ordering the patterns. The rest is divided between systematic selection and
    # refinement, by how many patterns of each were kept lately. The systematic share stays within these bounds.
    ordering_share: float = 0.3
    systematic_share: tuple[float, float] = (0.1, 0.7)
    # Refinement goes on from the patterns of a good order this often, and otherwise starts from single goals.
    resume_probability: float = 0.3
    # A round may hold one distance for this many bytes of the memory limit, which comes to a third of that limit.
    bytes_per_distance: int = 12
    # A higher memory limit, or none, counts as this much.
    most_memory: int = 8 << 30
    # The distances that a round may hold are divided by these numbers to give each phase its part. The parts of the
    # refined, the greedy and the chosen orders are held at once, and leave a quarter for the systematic order.
    refined_orders_divisor: int = 6
    greedy_orders_divisor: int = 3
    chosen_orders_divisor: int = 4
    # An order needs many patterns, so no single one may take more than a small part.
    single_pattern_divisor: int = 100
    # A search that cannot pause gets one round, about ten times as long as grounding and at most half a second.
    single_round_work_per_operator: int = 50_000
    most_single_round_work: int = 500_000_000
    # A blind search finds this many samples for that round, and gets the round's work divided by the second number.
    single_round_samples: int = 50
    single_round_sampling_divisor: int = 50

    # Stubborn sets get a trial if they keep less than this share of the successors that are kept now.
    stubborn_trial_below: float = 0.8
    # If the trial shows nothing, because the bound hardly moves, they are used if they keep less than this share.
    stubborn_without_trial_below: float = 0.5
    # They save more the deeper a search goes, so they stay on until a trial finds them this many times slower.
    stubborn_slowdown_tolerated: float = 1.5
    # This many states are enough to tell the share of successors that they keep.
    stubborn_samples: int = 40


@dataclass(frozen=True, eq=False, repr=False)
class SymbolicTuning:
    """How the symbolic search takes turns and builds its diagrams."""

    # A search that only waits for the symbolic one lets other searches have a turn after this much work.
    work_per_turn: int = 100_000_000
    # Transition relations and invariants are merged up to this many nodes. Beyond that, applying them slows down more
    # than having fewer of them gains.
    most_merged_nodes: int = 30_000


class Allowance(NamedTuple):
    """A share of the work that the first plan took, but no less than `least`."""

    share: float
    least: int


@dataclass(frozen=True, eq=False, repr=False)
class TopKTuning:
    """How a search for plans reports, restarts and chooses diverse plans."""

    # A search that a limit stops inside the core reports no bound, so it notes its bound after this much work.
    work_between_bounds: int = 20_000_000
    # An exploration asks this often whether the part of the graph that it has seen is enough.
    work_between_exploration_checks: int = 10_000_000
    # After this many plans a search never restarts. Listing them again would cost more than most restarts gain.
    most_plans_before_restart: int = 50_000
    # A determinised search starts from nothing and uses no symmetries, which a few duplicates do not justify.
    duplicates_tolerated: int = 64
    # After its first plan, `diverse` explores, searches greedily beyond the explored graph, and swaps plans.
    # These shares keep the three phases together to about one and a half times the work of that plan.
    diverse_exploring: Allowance = Allowance(0.7, 400_000_000)  # noqa: RUF009
    diverse_greedy_search: Allowance = Allowance(0.5, 300_000_000)  # noqa: RUF009
    diverse_swapping: Allowance = Allowance(0.2, 150_000_000)  # noqa: RUF009


@dataclass(frozen=True, eq=False, repr=False)
class GreedyTuning:
    """How the greedy searches for one plan take turns."""

    # A turn is long enough to fill the processor's cache, and short enough not to delay an easy task.
    turn_work: int = 4_000_000
    # The first search solves most easy tasks at once, so it runs alone for a small part of grounding's time.
    head_start: int = 20_000_000
    head_start_per_operator: int = 2_000
    # The search with lookahead restarts after this much work without progress, times a number of Luby's sequence.
    # An early mistake can leave a search among dead ends for good, and another try often avoids that mistake.
    # It waits at least as long as its progress took, so that a restart throws away little.
    patience: int = 3_000_000
    patience_per_operator: int = 500
    # As in LAMA, preferred operators get this many extra turns whenever an estimate reaches a new low.
    boost: int = 1000
    # Under a cost bound, weighted A* with this weight runs beside the greedy searches, which ignore costs.
    bounded_weight: int = 3
    # From this weight on, a greedy search runs beside a bounded weighted A*. Lookahead can give plans that cost several
    # times too much, and on a large task only a greedy search may be fast enough to find a cheaper one.
    nearly_greedy_weight: int = 5
    # h² waits until the searches have cost about as much as it will, which grows with facts * (facts + operators).
    work_before_h2: int = 20_000_000
    work_before_h2_per_pair: int = 6
    # A queue forgets which pairs of facts it has seen when they fill this much memory.
    novelty_bytes: int = 64 << 20


@dataclass(frozen=True, eq=False, repr=False)
class GoalsTuning:
    """How the work is divided among many goals, and between a shared search and separate ones."""

    # Goals take turns, so that a hard one holds up no other. Turns grow, so that restarts cost a constant factor.
    first_turn_work: int = 100_000_000
    turn_growth: int = 3
    # Separate searches wait for their next turn while they are few and small. The others start again, which keeps the
    # memory near that of one search.
    most_waiting_searches: int = 8
    most_waiting_states: int = 2_000_000
    # A separate search returns after this much work, so that the shared search and other answers are not held up.
    longest_step: int = 200_000_000
    # After an answer, a shared search goes on this long before it restarts without the actions that only answered
    # goals needed. It restarts only if at most this share of the actions remains.
    work_before_dropping_actions: int = 30_000_000
    most_actions_remaining: float = 0.95

    # The shared search has a head start, so that small tasks end before any heuristic is built.
    head_start: int = 4_000_000
    head_start_per_goal: int = 150_000
    # It has none if one of this many goals is forecast to need so many times more work than that.
    sampled_goals: int = 4
    out_of_reach_factor: int = 2
    # This much work of k-Dijkstra shows what it costs to generate a state.
    probe_work: int = 200_000
    # With its final heuristics kA* skips most of k-Dijkstra's states, so estimating a state for all goals may cost this
    # many times as much as generating it.
    most_estimation_ratio: float = 2.25
    # The shared search's forecast is multiplied by this. It is optimistic, and a search that misses the processor's
    # cache all the time takes longer than its work says.
    forecast_margin: float = 2.5
    # Forecasts can be wrong, so the shared search always gets this share of the others' work, up to a cap.
    guaranteed_share: float = 1 / 20
    most_guaranteed_work: int = 400_000_000
    # In recognition, a search shares work among its goals, so the later searches wait until every goal's cheapest plan
    # is known. After this much work they start for the goals that are ready.
    most_waiting_work: int = 500_000_000
    # With n observations, LM-cut and h² take work in proportion to n² at least, while a blind search takes it in
    # proportion to n. So the blind search goes first, for this much work times n².
    blind_work_factor: int = 200


@dataclass(frozen=True, eq=False, repr=False)
class EstimationTuning:
    """When a search under estimators calls them, and how long it waits for them."""

    # The seconds of search that saving a call is worth, for an estimator without a price. The last layer is taken to
    # be a remote service, and the others to be local functions.
    last_layer_price: float = 1e-2
    other_layer_price: float = 3e-4
    # A later layer is asked about all actions, for the heuristic's sake, once the search has cost this many times as
    # much as those calls. So they add a half at most.
    work_before_asking_all: int = 2

    # The pass without the last layer goes on to this multiple of the work that its first plan took. It then finishes
    # the f-value that it is at, since a part of one proves nothing, but stops at the second multiple.
    look_ahead: int = 2
    longest_look_ahead: int = 6

    # Idle workers are given edges of the next best plans. The search for those may take this share of a call's price,
    # so that it delays a round little, and this much work besides, so that it finds some on a small task.
    next_best_search_share: float = 0.05
    next_best_search_work: int = 2_000_000
    # Until there is an upper bound, a plan that costs more than this many times the best is unlikely to be needed.
    next_best_cost_factor: Fraction = Fraction(6, 5)

    # When several plans are asked for, this is the work of handling one in Python, which the core does not count.
    work_per_plan: int = 10_000
    # The top-k search runs this long before we see whether its costs are out of date.
    listing_turn: int = 5_000_000
    # It runs at least this long before its heuristic is improved, which small tasks never need.
    first_listing_period: int = 30_000_000
    # The most plans that are listed ahead so that their edges can fill a round of calls. Each is sorted every round.
    plans_listed_ahead: int = 256

    # The seconds before the first retry. They double each time, so that a busy service can recover.
    first_retry_pause: float = 0.1
    longest_retry_pause: float = 30.0
    # The seconds that calls under way get to finish, since they are paid for. After a signal they get longer, because
    # a second signal ends the wait.
    grace_at_limit: float = 0.5
    grace_at_signal: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """All constants, by component."""

    scheduler: SchedulerTuning = SchedulerTuning()
    heuristics: HeuristicTuning = HeuristicTuning()
    symbolic: SymbolicTuning = SymbolicTuning()
    top_k: TopKTuning = TopKTuning()
    greedy: GreedyTuning = GreedyTuning()
    goals: GoalsTuning = GoalsTuning()
    estimation: EstimationTuning = EstimationTuning()


_current = ContextVar("tuning", default=Tuning())  # noqa: B039


def current_tuning() -> Tuning:
    return _current.get()


@contextmanager
def tuned(**changes: Mapping[str, Any]) -> Iterator[None]:
    """Give other constants to the requests that start inside the block, as in `tuned(goals={"head_start": 0})`."""
    old = _current.get()
    token = _current.set(replace(old, **{name: replace(getattr(old, name), **new) for name, new in changes.items()}))
    try:
        yield
    finally:
        _current.reset(token)
