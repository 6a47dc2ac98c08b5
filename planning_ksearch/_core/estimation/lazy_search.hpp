// An A* for estimated costs whose queue holds edges instead of states. An edge is estimated only when it reaches the
// front, one layer at a time, and goes back into the queue if that raised its f.
//
// The search runs in passes, each of which applies a given number of layers to the edges that it uses. Lower bounds
// only rise, so whatever one pass proves about the distance to the goal also holds in all later ones. Each state keeps
// the largest h that any heuristic or pass has given it. That need not be consistent, so states may be reopened.
#pragma once

#include "base/open_list.hpp"
#include "estimation/estimates.hpp"

namespace ksearch {

class LazySearch {
  public:
    // By layer, `batches` is how many edges the oracle likes to be asked about at once. While this search exists, all
    // questions to the oracle are filled up to a multiple of `filled_to`, by a BatchFiller.
    LazySearch(std::shared_ptr<Estimates> estimates, std::vector<std::size_t> batches,
               std::vector<std::size_t> filled_to, std::vector<bool> by_label);
    LazySearch(const LazySearch&) = delete;
    LazySearch& operator=(const LazySearch&) = delete;
    ~LazySearch() { estimates_->set_filler({}); }

    // Begins a pass that brings each edge it uses to this depth. `through_goals` expands goal states too, which is
    // needed only for plans other than the best one.
    void start(std::size_t depth, bool through_goals);
    // The heuristic counts in multiples of `unit`. States are estimated again as they reach the front.
    void set_heuristic(std::shared_ptr<Heuristic> heuristic, Cost unit);
    // Only plans below this are of interest. It must not rise within a pass.
    void set_upper(Cost upper) { upper_ = upper; }

    // Returns the path to the next goal, or nothing once the work reaches `pause_at` or bound() exceeds `max_bound`.
    std::optional<Route> advance(Work pause_at, Cost max_bound);
    // Every plan that costs less than both this and the upper bound ends in a goal that this pass has returned.
    [[nodiscard]] Cost bound() const { return bound_; }
    // Raises the h of the closed states to what this pass has proved. With `backwards` it also searches backwards from
    // the goals, which pays off if the pass went on beyond its first goal.
    void learn(bool backwards);
    // Returns the edges that need `layer` next, in the order of the cheapest plan seen through each. It must follow a
    // call of learn(true).
    Route promising_edges(std::size_t layer, std::size_t calls);
    // Returns the largest h that the state has been given, after evaluating the current heuristic if need be.
    Cost estimate_distance(StateId state);

    // Returns closed states that are evenly spread over the later half of the pass.
    [[nodiscard]] std::vector<StateId> sample(std::size_t count) const;
    // How many successors could improve on their g, and how many of those the upper bound or a dead end ruled out.
    [[nodiscard]] std::uint64_t evaluated() const { return evaluated_; }
    [[nodiscard]] std::uint64_t pruned() const { return pruned_; }
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }
    [[nodiscard]] Work work() const { return work_; }
    // The part of work() that stands for calls of the oracle.
    [[nodiscard]] Work oracle_work() const { return oracle_work_; }

  private:
    using EntryId = std::uint32_t;
    struct Node {
        Cost g = kInfinity;
        Cost h = 0;
        EntryId parent = kNone;
        std::uint32_t hops = 0;
        std::uint32_t version = 0;  // of the last heuristic to see the state; 0 before the first
        bool closed = false;
    };

    static Cost sum(Cost a, Cost b) { return a == kInfinity || b == kInfinity ? kInfinity : add(a, b); }
    // The g that an entry offers its target, or kInfinity if the entry is outdated.
    [[nodiscard]] Cost offered_g(EntryId id) const;
    void store_estimate(Node& node, Cost h);
    void enqueue(EntryId id, Cost g);
    bool should_expand(EntryId id);
    void estimate(EntryId id);
    void expand(StateId state);
    [[nodiscard]] std::vector<Arc> trace(StateId state) const;
    Array<Cost> goal_distances(Cost frontier);

    std::shared_ptr<Estimates> estimates_;
    StateSpace& space_;
    std::vector<std::size_t> batches_;
    std::shared_ptr<Heuristic> heuristic_ = std::make_shared<ZeroHeuristic>();
    Cost unit_ = 1;
    std::uint32_t version_ = 1;
    Cost upper_ = kInfinity;
    Array<Node> nodes_;

    std::size_t depth_ = 0;
    bool through_goals_ = false;
    Array<Arc> entries_;  // the first leads into the initial state
    OpenList open_;
    std::vector<Heap<Ranked>> waiting_;  // by layer that takes batches, the entries that need it next
    Array<StateId> reached_;
    Array<StateId> goals_;
    Cost bound_ = 0;
    Cost frontier_ = 0;  // as of the last learn()

    std::vector<Step> successors_;
    std::uint64_t evaluated_ = 0;
    std::uint64_t pruned_ = 0;
    Statistics statistics_;
    Work work_ = 0;
    Work oracle_work_ = 0;
};

// A heuristic that gives another search on the same states the goal distances that a lazy search has learned.
class LearnedHeuristic final : public Heuristic {
  public:
    explicit LearnedHeuristic(std::shared_ptr<LazySearch> search) : search_(std::move(search)) {}
    Cost evaluate(StateId state) override { return search_->estimate_distance(state); }
    [[nodiscard]] bool consistent() const override { return false; }

  private:
    std::shared_ptr<LazySearch> search_;
};

}  // namespace ksearch
