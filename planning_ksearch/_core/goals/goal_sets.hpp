// k-Dijkstra for every set of a space's goals at once. It visits the states within a cost bound, cheapest first, and
// keeps the largest sets of goals that hold together in one of them.
//
// A path to a set of goals is also a path to each of its subsets, so the sets need not be listed beforehand. Once the
// search is finished, no path within the bound leads to a set that lies in none of those found.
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

    // Searches for about `work`. Returns a cheapest path to each new set that no other set contains so far.
    PathBatch advance(Work work);
    [[nodiscard]] bool finished() const { return finished_; }
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  private:
    struct Node {
        Cost g = kInfinity;
        StateId parent = kNone;
        Label label = kNone;
    };
    struct GoalSet {
        std::uint32_t id;  // in seen_sets_
        StateId state;     // the cheapest in which it holds
    };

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
    std::vector<Word> goals_;  // of the state being tested
    // Most states repeat the set of an earlier one, and a look-up here spares them the comparison with all largest.
    StateTable seen_sets_;
    std::vector<GoalSet> largest_;
    std::vector<Step> successors_;
    Statistics statistics_;
};

}  // namespace ksearch
