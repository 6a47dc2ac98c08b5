// BEAUTY (Weiss, Felner and Kaminka, Algorithm 1) is a uniform-cost search on edges whose costs must be estimated. It
// stops estimating an edge once the edge cannot improve the g of its target, or leads to a g above l_est. With
// `indifferent` it is the paper's EI-UCS, which applies every estimator.
//
// A state's g is the sum of the lower bounds along its path, and states are expanded in the order of g, once each. All
// layers have been applied to an edge that leads to a g of at most l_est, so up to l_est the search is exact.
#pragma once

#include "base/open_list.hpp"
#include "estimation/estimates.hpp"

namespace ksearch {

class Beauty {
  public:
    // With `together`, the oracle is asked about all of a state's edges at once, layer by layer.
    Beauty(std::shared_ptr<Estimates> estimates, Cost l_est, Cost l_prune, bool indifferent, bool together);

    // Returns the path to the first goal state that is reached, if there is one.
    std::optional<Route> run();
    // The g of the state being expanded. No plan within l_prune has a smaller tightest lower bound.
    [[nodiscard]] Cost bound() const { return bound_; }
    // How many successors improved on their g, and how many of those lay beyond l_prune.
    [[nodiscard]] std::uint64_t evaluated() const { return evaluated_; }
    [[nodiscard]] std::uint64_t pruned() const { return pruned_; }
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  private:
    struct Node {
        Cost g = kInfinity;
        StateId parent = kNone;
        std::uint32_t index : 31 = 0;  // among the parent's successors
        std::uint32_t closed : 1 = 0;
    };

    void expand(StateId state);
    [[nodiscard]] Cost g_through(const Arc& arc) const;
    [[nodiscard]] bool needs_estimate(const Arc& arc, Cost g) const;
    Cost estimate(const Arc& arc);
    void estimate_together(StateId state);
    std::vector<Arc> trace(StateId state);

    std::shared_ptr<Estimates> estimates_;
    StateSpace& space_;
    Cost l_est_;
    Cost l_prune_;
    bool indifferent_;
    bool together_;
    Array<Node> nodes_;
    OpenList open_;
    // For each state, the number of zero-cost edges at the end of its path. States with fewer are expanded first, so
    // that an infinite plateau cannot hold up the search.
    Array<std::uint32_t> zero_cost_steps_;
    Cost bound_ = 0;
    std::vector<Step> successors_;
    std::uint64_t evaluated_ = 0;
    std::uint64_t pruned_ = 0;
    Statistics statistics_;
};

}  // namespace ksearch
