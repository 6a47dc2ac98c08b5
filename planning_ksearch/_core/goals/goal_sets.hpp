// kA* for every set of a space's goals at once. It keeps the largest sets of goals that hold together in a state within
// a cost bound.
//
// A path to a set of goals is also a path to each of its subsets, so the sets need not be listed beforehand. The search
// begins as k-Dijkstra. Once it has heuristics, it aims at the nearest of its targets, which are the smallest sets that
// are still wanted. Estimates only rise as the targets grow, so a state is estimated when it leaves OPEN.
//
// When the search is finished, no path within the bound leads to a wanted set that lies in none of those found.
#pragma once

#include "base/bits.hpp"
#include "base/open_list.hpp"
#include "base/path_batch.hpp"
#include "base/state_table.hpp"

namespace ksearch {

class GoalSetSearch {
  public:
    // The space's labels must all be known from the start.
    GoalSetSearch(std::shared_ptr<StateSpace> space, Cost max_cost);

    // The operators' costs are split into a part for each goal, and a rest. `own` has a heuristic for each goal under
    // its part, and `shared` one under the rest. So a set of goals costs at least the sum of its `own` estimates plus
    // the highest of its `shared` ones.
    void set_heuristics(std::vector<std::shared_ptr<Heuristic>> own, std::vector<std::shared_ptr<Heuristic>> shared);
    // Every set that is still wanted must contain one of these. Only goals that have heuristics may occur.
    void set_targets(const std::vector<std::vector<std::uint32_t>>& targets);

    // Searches for about `work`. Returns a path to each new set that no other set contains so far.
    PathBatch advance(Work work);
    [[nodiscard]] bool finished() const { return finished_; }
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  private:
    struct Node {
        Cost g = kInfinity;
        StateId parent = kNone;
        Label label = kNone;
        bool is_open = false;
    };
    struct Estimates {
        Cost own = 0;
        Cost shared = 0;
    };
    struct GoalSet {
        std::uint32_t id;  // in seen_sets_
        StateId state;     // the first in which it held
    };

    Cost estimate(StateId state, Cost enough, Cost too_much);
    void test_goals(StateId state);
    void expand(StateId state);
    void add_path(StateId state, PathBatch& batch);

    std::shared_ptr<StateSpace> space_;
    Cost max_cost_;
    Cost least_step_cost_ = kInfinity;
    StateId start_;
    Array<Node> nodes_;
    OpenList open_;
    bool finished_ = false;
    std::vector<std::shared_ptr<Heuristic>> own_;
    std::vector<std::shared_ptr<Heuristic>> shared_;
    std::vector<std::vector<std::uint32_t>> targets_{{}};
    std::vector<Estimates> estimates_;  // by goal, for the state being estimated
    std::vector<Word> goals_;           // of the state being tested
    // Most states repeat the set of an earlier one, and a look-up here spares them the comparison with all largest.
    StateTable seen_sets_;
    std::vector<GoalSet> largest_;
    std::vector<Step> successors_;
    Statistics statistics_;
};

}  // namespace ksearch
