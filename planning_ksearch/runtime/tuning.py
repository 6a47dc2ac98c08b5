"""The constants that `auto` decides by, each with its reason.

They change how fast an answer comes and the order of tied plans, but never which plans are right. Amounts of work are
in the core's units, of roughly a nanosecond each. Every `Run` carries a `Tuning`. Tests and the ablation pass their own
with `tuned`, so that small tasks reach the techniques that only hard tasks would.
"""

import enum
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, NamedTuple


class Technique(enum.Flag):
    H2 = enum.auto()
    SYMMETRIES = enum.auto()
    PATTERNS = enum.auto()
    LMCUT = enum.auto()
    STUBBORN_SETS = enum.auto()
    SYMBOLIC = enum.auto()
    DIVE = enum.auto()
    WIDENING = enum.auto()
    GREEDY_PLAN = enum.auto()
    PARTIAL_EXPANSION = enum.auto()


# These are named tuples, because creating as many frozen dataclasses would add 5% to a short run of the command.
class SchedulerTuning(NamedTuple):
    """When the scheduler builds heuristics, restarts, and gives work to the symbolic search."""

    techniques: Technique = ~Technique(0)
    # A search that ends within this much work is over sooner than the analysis of its task would be.
    opening_work: int = 15_000_000
    opening_work_per_operator: int = 3_000
    # The analysis is this many times faster without the search for symmetries, so the opening is that much shorter.
    opening_divisor_without_symmetries: int = 4
    # LM-cut either leads almost straight to a goal or is slow to get there, so an opening with it is shorter too.
    opening_divisor_with_lmcut: int = 4
    # The analysis and first round do this much in Python, which the core does not count. Each goal pays for it.
    first_round_python_work: int = 10_000_000

    # Patterns have reached the size that memory allows by then, so longer rounds find little more.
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
    search_ratio_growth: float = 2.0
    most_search_ratio: float = 5.0
    # Below this share, expanding the few states that still matter is cheaper than estimating all open ones again.
    restart_below: float = 0.15
    # A restart keeps up to this many states, which is cheaper than loading the tables for a new state space.
    most_states_kept: int = 200_000

    # Expanding partially costs time, since states beyond the bound are estimated again and again. So a search may
    # store this many states, and this many more for each that it has expanded.
    free_states: int = 3_000_000
    states_per_expansion: float = 1.5
    # Where the layers grow slowly, each state would be expanded many times, so the repeats are limited to this share.
    repeats_per_expansion: float = 0.5

    # A round of at least this much work is worth starting early, on a second core.
    least_background_work: int = 100_000_000
    # It starts no earlier than this share before it is due. The search first runs a while with the last round's
    # heuristic, so that the sampled states show what that heuristic still misses.
    most_overlap: float = 0.85

    # The dive begins after the opening's work divided by this, which is enough for a tiny task.
    dive_start_divisor: int = 4
    # So many states tell it whether stubborn sets prune much.
    dive_samples: int = 10
    # It may take the work of so many evaluations of LM-cut, and of so many more for each step towards the goal.
    dive_patience: int = 10
    dive_evaluations_per_step: int = 6
    # On a large task the steps are many and slow. So that work is capped at this multiple of the opening's, or at this
    # share of all work if that is more.
    most_dive_openings: int = 4
    most_dive_share: float = 0.25
    # While its bound is no lower than that of the main search, it gets this share of the work even without progress.
    dive_share: float = 0.05

    # The trial of LM-cut gets a round's work divided by this.
    lmcut_trial_divisor: int = 20
    # Turning LM-cut on or off has a price, so it must promise a gain of this factor.
    lmcut_hysteresis: float = 1.5
    # It is also used while the dive is ahead of what the search did without it, if it leaves less than this share.
    lmcut_ahead_below: float = 0.5
    # A trial search with stubborn sets gets a round's work divided by this, up to a depth that tells enough.
    stubborn_trial_divisor: int = 12
    most_stubborn_trial_work: int = 100_000_000

    # The symbolic search starts after this much explicit work. Starting its process takes a tenth of that.
    symbolic_start: int = 2_000_000_000
    symbolic_start_per_operator: int = 300_000
    # With a second core, the process starts after this share of that work, so that nobody waits for it.
    early_symbolic_start: float = 0.5
    # Its work for each unit of explicit work: at least, while too little is known to judge, and at most.
    least_symbolic_share: float = 0.03
    initial_symbolic_share: float = 0.1
    most_symbolic_share: float = 4.0
    # The explicit search pauses whenever its work has grown by this share, to take what other searches found.
    growth_between_pauses: float = 0.1


class SharingTuning(NamedTuple):
    """How the exact search and the plan finder share the work. A share is work for each unit of the other side's."""

    # A turn of the finder is this share of its work so far, within these bounds.
    turn_growth: float = 0.2
    shortest_turn: int = 10_000_000
    longest_turn: int = 100_000_000
    # The exact search solves a tiny task with this much work, sooner than the finder would be loaded.
    exact_opening: int = 1_000_000
    # The finder then runs alone this long, since it needs no more for most tasks.
    finder_head_start: int = 400_000_000
    # Once it has a plan, it runs alone only this long, since the exact search soon finishes an easy task.
    finder_head_start_with_plan: int = 30_000_000
    # On a large task it runs alone for about as long as the exact search's h² will take.
    head_start_per_h2_pair: int = 6
    # The exact search's share while there is no plan, while there are too few, and after that. Where plans are few,
    # only the exact search can prove that there are no more.
    exact_share_without_plans: float = 0.4
    exact_share_for_more_plans: float = 1.0
    exact_share_with_plans: float = 0.2
    # With a factor to prove, the bound is usually further from the optimum than the plans are.
    exact_share_for_bound: float = 2.0
    # The estimate for a first lower bound may take this share of the first plan's work, and at least so much.
    estimate_share: float = 0.2
    least_estimate_work: int = 10_000_000
    # A first plan is improved this long before anyone sees it. That often saves a quarter of its cost, and the start of
    # the process takes twenty times as long.
    first_polish: int = 5_000_000
    # The first widening of the finder's graph, which is enough for thousands of plans on most tasks.
    first_widening: int = 1_000_000
    # A limit loses the listing that it interrupts, so the first has at most this many paths. Each further one doubles.
    first_listing: int = 10_000
    # The work of handling one plan in Python, which the core does not count.
    work_per_listed_plan: int = 5_000
    # The finder starts again this often after running out of memory.
    most_finder_memouts: int = 8
    # If all plans within a bound are asked for, so many unproved ones are kept.
    unproved_without_k: int = 100

    # In an exact run, the finder is mainly a fallback for a limit. It starts after this much work, or after this
    # share of the time limit, so that runs which finish soon pay nothing.
    fallback_start: int = 2_000_000_000
    fallback_start_share: float = 0.2
    # Its share is small, since a task at the edge of the limit should still be solved.
    fallback_share: float = 0.08
    # It stops this long after it has enough plans, or after this much work in all, and gives back its memory.
    fallback_improvement: int = 150_000_000
    most_fallback_work: int = 10_000_000_000
    # If the exact search runs out of memory first, the finder gets this much more work.
    fallback_after_memout: int = 2_000_000_000
    most_fallback_plans: int = 1_000


class HeuristicTuning(NamedTuple):
    """How abstractions and stubborn sets are chosen."""

    # Samples of earlier rounds are kept too, up to this number in all, so that a round does not undo the one before.
    most_samples: int = 500
    # Each projection that is kept only to detect dead ends costs a look-up for every state.
    most_dead_end_detectors: int = 200
    # One that is slower to look up than a dense projection must find this share of the samples to be dead ends.
    least_dead_share: float = 0.03
    # A dense projection may have one abstract state for this much of a round's work, or at least the second number.
    work_per_abstract_state: int = 8_000
    least_pattern_size: int = 500
    # A long round also tries patterns this many times larger, since some tasks need one large pattern and not many.
    long_round_size_factor: int = 4
    # Systematic selection tries very many patterns, so its patterns must be smaller.
    most_systematic_size: int = 20_000
    # This share of a round goes to ordering the abstractions. The rest is divided among their kinds, at first by these
    # weights. A kind with the weight 0 is never built.
    ordering_share: float = 0.3
    dense_weight: float = 1.0
    sparse_weight: float = 0.15
    cartesian_weight: float = 0.25
    # A round is long from this much work on. A shorter one builds only dense projections, which pay off soonest.
    long_round_work: int = 150_000_000
    # The weights of the other two kinds stay if they raise the estimates by this many typical action costs. They
    # rise by this factor for four times that, and fall by it if the kind is of no use, within these bounds.
    even_advantage: float = 0.15
    weight_factor: float = 2.5
    weight_bounds: tuple[float, float] = (0.05, 2.0)
    # While the heuristic uses a kind, its weight falls by no more than this power of that factor.
    fall_while_used: float = 0.25
    # They are compared with orders of dense projections alone, of which up to this many are kept for the next round.
    most_rivals: int = 4
    # A sample that only they find to be a dead end counts as raised by this many.
    steps_per_dead_end: float = 3.0
    # Their look-ups slow a search down. We assume that a state takes this much work without them, and that raising
    # the estimates by a typical action cost divides the number of states by the second number.
    work_per_state: float = 1_000
    growth_per_step: float = 5.0
    # That typical cost is the median, unless a usual estimate would then be less than this many of them.
    least_steps_in_estimate: int = 8
    # Whether Cartesian orders begin with the landmarks, in turn. Some tasks do better without them.
    landmarks_in_turn: tuple[bool, ...] = (False, True)
    # A Cartesian abstraction is refined for the initial state and this many samples. More gain nothing.
    cartesian_starts: int = 5
    # The work for dense projections is divided between systematic selection and refinement, by how many patterns of
    # each were kept lately. The systematic share stays within these bounds.
    systematic_share: tuple[float, float] = (0.1, 0.7)
    # Refinement goes on from the patterns of a good order this often, and otherwise starts from single goals.
    resume_probability: float = 0.3
    # A round may hold one distance for this many bytes of the memory limit, which comes to a third of that limit.
    bytes_per_distance: int = 12
    # A higher memory limit, or none, counts as this much.
    most_memory: int = 8 << 30
    # The distances that a round may hold are divided by these numbers to give each phase its part. The parts of the
    # refined, the greedy and the chosen orders and of the detectors of dead ends are held at once.
    refined_orders_divisor: int = 6
    greedy_orders_divisor: int = 3
    chosen_orders_divisor: int = 4
    detectors_divisor: int = 10
    # An order needs many patterns, so no single one may take more than a small part.
    single_pattern_divisor: int = 100
    # An abstraction that lists its transitions needs more. While it is built, it takes up to three times this part.
    single_abstraction_divisor: int = 16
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


class SymbolicTuning(NamedTuple):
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

    def given(self, first_plan_work: int) -> int:
        return max(int(self.share * first_plan_work), self.least)


class ImprovementTuning(NamedTuple):
    """How the work on cheaper plans is shared, and how the graph around the known plans grows."""

    # A method runs this long before the next is chosen. That is long enough to make the time in Python negligible.
    turn: int = 5_000_000
    # The methods' shares of the work. A shortest path in the graph gains least, and fills memory fastest.
    local_search_share: int = 4
    weighted_search_share: int = 4
    graph_share: int = 1
    # A method's share is this many times larger while it has found a best plan in the later half of its work.
    success_factor: int = 4

    # LAMA's weights. A search that finds a plan is followed by one with the next weight.
    weights: tuple[int, ...] = (5, 3, 2, 1)
    # A search is given up after this much work, or this multiple of the first plan's work. The next one has another
    # seed and half as much work again, so one of them runs to its end at last.
    least_search_work: int = 200_000_000
    search_work_factor: int = 4
    # One round of the local search may take this much, so that a bad choice of variables costs little.
    round_work: int = 30_000_000
    # A plan that is costlier than the best may lead to a better one. The local search works on it until it has gained
    # nothing for this share of the work that it has spent on the best plans, or for one turn.
    candidate_patience: float = 0.05
    # Beyond this size, the graph grows only when more plans are asked for.
    graph_bytes: int = 128 << 20

    # A new graph gets the plans in which a step comes up to this many steps earlier. They are cheap to find, cost the
    # same, and multiply.
    reordering_distance: int = 3

    # To the searches for a different plan, an action that all known plans take looks like this many more steps.
    penalty: int = 4
    # Each of the two searches gets this much work for one plan, or this share of the first plan's work. So ten plans
    # take little longer than one. While they end with known plans, the work and the penalty grow up to the last factor.
    least_different_work: int = 3_000_000
    different_work_share: float = 0.08
    most_different_effort: int = 16
    # The work of preparing them in Python, which the core does not count.
    work_per_search: int = 50_000


class TopKTuning(NamedTuple):
    """How a search for plans reports, restarts and chooses diverse plans."""

    # A search that a limit stops inside the core reports no bound, so it notes its bound after this much work.
    work_between_bounds: int = 20_000_000
    # An exploration asks this often whether the part of the graph that it has seen is enough.
    work_between_exploration_checks: int = 10_000_000
    # After this many plans a search never restarts. Listing them again would cost more than most restarts gain.
    most_plans_before_restart: int = 50_000
    # While too few optimal plans are known, this share of the work goes to the states around the first one.
    widening_share: float = 0.15
    # A determinised search starts from nothing and uses no symmetries, which a few duplicates do not justify.
    duplicates_tolerated: int = 64
    # After its first plan, `diverse` explores, searches greedily beyond the explored graph, and swaps plans.
    # These shares keep the three phases together to about one and a half times the work of that plan.
    diverse_exploring: Allowance = Allowance(0.7, 400_000_000)
    diverse_greedy_search: Allowance = Allowance(0.5, 300_000_000)
    diverse_swapping: Allowance = Allowance(0.2, 150_000_000)
    # Before it adds padded plans, it lists the others in place of swapping. Proving that none is left may take any
    # amount of work, and this much keeps a run within about one and a half times one that allows padding.
    diverse_listing: Allowance = Allowance(0.5, 300_000_000)
    # Without an optimal plan, `diverse` searches this long for different plans. On a hard task each would take as long
    # as the first plan, so the rest come from the finder's graph. That is widened as long as plans are then swapped.
    quick_diverse_searching: Allowance = Allowance(0.3, 50_000_000)
    quick_diverse_swapping: Allowance = Allowance(0.2, 15_000_000)
    # If it still has too few plans, it searches again, and gives up after this much work without a new one.
    quick_diverse_patience: Allowance = Allowance(3, 50_000_000)
    # More than k plans give a better choice, so it takes this many times k if it finds them within this much work.
    spare_plans_factor: int = 3
    spare_plans_work: int = 20_000_000
    # While the cost bound narrows, it does all that again after this many times as much other work.
    work_between_diverse_rounds: int = 3


class GreedyTuning(NamedTuple):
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


class GoalsTuning(NamedTuple):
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
    # A turn for finding cheaper plans is this share of a turn for finding first ones.
    improvement_share: float = 0.1
    # These replace the values of `SharingTuning`. Many goals are easy to prove, which frees their turns for the others.
    shortest_finder_turn: int = 2_000_000
    exact_share_with_plans: float = 0.8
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
    # A plan without the observations often does not exist, and that can be very hard to prove. A quick recognition
    # looks for one with this many times the work that the goal's plan with them took, and at least with so much.
    patience_factor: int = 3
    least_patience: int = 100_000_000


class GoalSetsTuning(NamedTuple):
    """How the three searches for the goals that can be reached together share the work."""

    # The shared search has a head start, so that small tasks end before any other search is set up.
    # A cost bound leaves it fewer states and makes conflicts likely, so its head start is then many times as long.
    head_start: int = 10_000_000
    head_start_factor_with_bound: int = 15
    # A turn is its work so far divided by this, within these bounds. It takes new targets only between turns.
    turn_divisor: int = 4
    shortest_turn: int = 1_000_000
    longest_turn: int = 50_000_000
    # It runs without heuristics for about as long as building them takes.
    blind_work: int = 20_000_000
    blind_work_per_operator_and_goal: int = 10_000
    # Each goal's pattern databases are small, since every state is estimated for all goals.
    pattern_work_per_operator: int = 8_000
    # It compares each state with every target, so there must not be too many.
    most_targets: int = 2_000
    # Until a set is ruled out, the whole goal may well have a plan. The other two searches then get this much work for
    # each unit of the search from above.
    share_without_conflicts: float = 0.25
    # After that the shared search gets this much for each unit of the search from below, since it saves hundreds of
    # separate searches if it finishes.
    shared_share: float = 5.0
    # Once the others have worked this long it is less likely to finish, and its share is multiplied by the factor.
    early_work: int = 4_000_000_000
    late_shared_factor: float = 0.2
    # The search from below leaves a set for later after this much work. The allowance grows each time that it does.
    first_allowance: int = 100_000_000
    allowance_growth: float = 1.5
    # In the search for one set, the exact search's work for each unit of the plan finder's. Under a cost bound it is
    # more, because the finder's plans often exceed the bound.
    exact_share_with_bound: float = 3.0
    exact_share_without_bound: float = 0.5
    # Under a cost bound, a first estimate of about this much work rules out many sets without a search.
    estimate_work: int = 20_000_000
    # Work in Python, which the core does not count: handling one set, and setting up a search for it.
    work_per_set: int = 20_000
    work_per_search: int = 1_000_000
    work_per_operator: int = 5_000


class EstimationTuning(NamedTuple):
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

    # With `quick`, a search that keeps part of a failed plan, or avoids an action in every state, may be in vain.
    # It gets this many times the work of the longest search so far, and at least so much.
    detour_work_factor: int = 4
    least_detour_work: int = 50_000_000

    # The seconds before the first retry. They double each time, so that a busy service can recover.
    first_retry_pause: float = 0.1
    longest_retry_pause: float = 30.0
    # The seconds that calls under way get to finish, since they are paid for. After a signal they get longer, because
    # a second signal ends the wait.
    grace_at_limit: float = 0.5
    grace_at_signal: float = 1.0


class Tuning(NamedTuple):
    """All constants, by component."""

    scheduler: SchedulerTuning = SchedulerTuning()
    sharing: SharingTuning = SharingTuning()
    heuristics: HeuristicTuning = HeuristicTuning()
    symbolic: SymbolicTuning = SymbolicTuning()
    improvement: ImprovementTuning = ImprovementTuning()
    top_k: TopKTuning = TopKTuning()
    greedy: GreedyTuning = GreedyTuning()
    goals: GoalsTuning = GoalsTuning()
    goal_sets: GoalSetsTuning = GoalSetsTuning()
    estimation: EstimationTuning = EstimationTuning()


_current = ContextVar("tuning", default=Tuning())  # noqa: B039


def current_tuning() -> Tuning:
    return _current.get()


@contextmanager
def tuned(**changes: Mapping[str, Any]) -> Iterator[None]:
    """Give other constants to the requests that start inside the block, as in `tuned(goals={"head_start": 0})`."""
    old = _current.get()
    token = _current.set(old._replace(**{name: getattr(old, name)._replace(**new) for name, new in changes.items()}))
    try:
        yield
    finally:
        _current.reset(token)
