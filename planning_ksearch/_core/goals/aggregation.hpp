// Keeps the active goals of a one-to-many search, and aggregates their heuristics into one estimate.
//
// A goal is active until it is answered, and never becomes active again. Retiring a goal can change the estimates, so
// each estimate carries a stamp that tells whether it is stale. Of the built-in aggregations, only zero and the minimum
// are admissible for every active goal.
//
// The kA* paper has no dead ends. Here, goals that are unreachable from a state are left out of its estimate, and the
// state is a dead end only if all active goals are unreachable from it.
#pragma once

#include <functional>
#include <memory>

#include "base/state_space.hpp"

namespace ksearch {

using GoalId = std::uint32_t;

class Aggregation final : public Heuristic {
  public:
    enum class Kind : std::uint8_t { kZero, kMin, kMax, kMean, kMedian, kCustom };
    using Function = std::function<Cost(const std::vector<Cost>&)>;
    struct Estimate {
        Cost h = 0;
        // Tells when h is stale. For the minimum it is the goal that gave h, and otherwise the number of active goals.
        std::uint32_t stamp = kNone;
    };

    // `heuristics` has one for each of `goals`, or none for kZero. `function` and `admissible` describe kCustom.
    Aggregation(Kind kind, std::vector<GoalId> goals, const std::vector<std::shared_ptr<Heuristic>>& heuristics,
                Function function, bool admissible);

    [[nodiscard]] const std::vector<GoalId>& active() const { return active_; }
    [[nodiscard]] bool is_active(GoalId goal) const { return goal < is_active_.size() && is_active_[goal] != 0; }
    void retire(GoalId goal);
    [[nodiscard]] const std::shared_ptr<Heuristic>& heuristic(GoalId goal) const { return heuristics_[goal]; }
    // Whether the estimate never exceeds that of any active goal.
    [[nodiscard]] bool admissible() const { return admissible_; }
    [[nodiscard]] bool is_zero() const { return kind_ == Kind::kZero; }

    // `parent` may be kNone. `inherited` is the parent's estimate minus the step's cost, which saves evaluations when
    // the minimum is taken.
    Estimate estimate(StateId parent, Step step, Estimate inherited);
    [[nodiscard]] bool is_stale(Estimate estimate) const {
        if (kind_ == Kind::kZero || estimate.h == kInfinity) return false;
        return kind_ == Kind::kMin ? !is_active(estimate.stamp) : estimate.stamp != active_.size();
    }

    Cost evaluate(StateId state) override { return estimate(kNone, {state, kNone}, {}).h; }
    Cost evaluate_successor(StateId parent, Step step) override { return estimate(parent, step, {}).h; }
    // Retiring a goal changes the estimates under the search.
    [[nodiscard]] bool consistent() const override { return false; }

  private:
    Estimate minimum(StateId parent, Step step, Estimate inherited);
    Cost combine();

    Kind kind_;
    std::vector<GoalId> active_;
    std::vector<char> is_active_;                         // by goal
    std::vector<std::shared_ptr<Heuristic>> heuristics_;  // by goal
    Function function_;
    bool admissible_;
    std::vector<Cost> values_;
};

// The work that callers report for each evaluate_step(). They add it up first, since spend() takes as long as a cheap
// heuristic.
inline constexpr Work kCallWork = 6;

// `parent` may be kNone.
inline Cost evaluate_step(Heuristic& heuristic, StateId parent, Step step) {
    return parent == kNone ? heuristic.evaluate(step.state) : heuristic.evaluate_successor(parent, step);
}

}  // namespace ksearch
