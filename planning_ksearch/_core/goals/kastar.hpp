// kA* (Stern, Goldenberg, Saffidine and Felner) is one best-first search for many goals, ordered by g plus an
// aggregation of the goals' heuristics. k-Dijkstra is kA* without heuristics. The paper's projection, and k×A* with
// shared g-values, are a series of calls to focus() and restart().
//
// The paper's goals are single states, and it answers a goal when that state is expanded. Our goals are sets of states.
// An aggregation that exceeds the minimum can lead to an expensive state of the set before a cheap one. The first such
// state is then only an incumbent, and the search focuses on that goal until no open state could beat it. So a goal is
// answered only once its path is proved to be optimal.
#pragma once

#include "base/open_list.hpp"
#include "base/path_batch.hpp"
#include "goals/aggregation.hpp"

namespace ksearch {

class KAStar {
  public:
    KAStar(std::shared_ptr<StateSpace> space, std::shared_ptr<Aggregation> aggregation, bool lazy);

    // Searches until goals are answered, and returns them. Returns none if `work` was spent first.
    std::vector<GoalId> advance(Work work);
    // Returns the cheapest path to an answered goal, or an empty batch if the goal is unreachable.
    PathBatch path(GoalId goal);
    // Gives up a goal that was answered elsewhere.
    void retire(GoalId goal);

    // Orders OPEN by one goal's heuristic, until that goal is answered.
    void focus(GoalId goal, std::shared_ptr<Heuristic> heuristic);
    // Begins a new A* for one goal, which keeps nothing but the g-values.
    void restart(GoalId goal, std::shared_ptr<Heuristic> heuristic);

    // The F of the state last expanded.
    [[nodiscard]] Cost bound() const { return bound_; }
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  private:
    using Estimate = Aggregation::Estimate;
    enum class Status : std::uint8_t { kNeither, kOpen, kClosed };
    // A node's size does not depend on the number of goals, because a stale estimate is simply computed again.
    struct Node {
        Cost g = kInfinity;
        Cost h = 0;
        StateId parent = kNone;
        Label label = kNone;
        std::uint32_t stamp = kNone;  // kNone while h is unknown
        Status status = Status::kNeither;
        bool is_target = false;
    };

    void step();
    bool should_expand(StateId state);
    bool test_goals(StateId state);
    void expand(StateId state);
    void answer(GoalId goal);
    void update();
    void reorder(bool forget);
    void estimate(StateId parent, Step step, Estimate inherited);
    void enqueue(StateId state);
    [[nodiscard]] bool is_stale(const Node& n) const {
        return focus_ == kNone && aggregation_->is_stale({n.h, n.stamp});
    }
    [[nodiscard]] Cost incumbent_cost(GoalId goal) const {
        return incumbents_[goal] == kNone ? kInfinity : nodes_[incumbents_[goal]].g;
    }

    std::shared_ptr<StateSpace> space_;
    std::shared_ptr<Aggregation> aggregation_;
    bool lazy_;
    StateId start_;
    Array<Node> nodes_;
    // Holds the open states, except those that are dead ends for all the goals that order it.
    OpenList open_;
    Cost bound_ = 0;
    std::vector<StateId> incumbents_;  // by goal: the cheapest of its states that has left OPEN
    GoalId focus_ = kNone;
    std::shared_ptr<Heuristic> focus_heuristic_;
    bool only_targets_ = true;  // every goal is one state, so other states need no test
    bool restarted_ = false;
    // Updating waits for the next advance(), so that a limit cannot hold back an answer.
    bool update_due_ = false;
    std::vector<GoalId> answered_;
    std::vector<GoalId> reached_;
    std::vector<Step> successors_;
    Statistics statistics_;
};

}  // namespace ksearch
