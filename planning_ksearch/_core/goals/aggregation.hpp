// The active goals of a one-to-many search, and the function that makes one estimate out of their heuristics.
//
// The paper has no dead ends. Here a goal that is hopeless from a state has no say in its estimate, and the state is a
// dead end only if every active goal is hopeless.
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
        // Tells when h is stale. For min it is the responsible goal, and otherwise the number of active goals.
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

    // `parent` may be kNone. `inherited` is the parent's estimate less the step's cost, and spares min evaluations.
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

// What a caller of evaluate_step() spends for each call. Reporting it one by one would take as long as a cheap call.
inline constexpr Work kCallWork = 6;

// `parent` may be kNone.
inline Cost evaluate_step(Heuristic& heuristic, StateId parent, Step step) {
    return parent == kNone ? heuristic.evaluate(step.state) : heuristic.evaluate_successor(parent, step);
}

}  // namespace ksearch
