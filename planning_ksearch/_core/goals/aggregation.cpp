#include "goals/aggregation.hpp"

namespace ksearch {

Aggregation::Aggregation(Kind kind, std::vector<GoalId> goals,
                         const std::vector<std::shared_ptr<Heuristic>>& heuristics, Function function, bool admissible)
    : kind_(kind),
      active_(std::move(goals)),
      is_active_(active_.empty() ? 0 : std::size_t{std::ranges::max(active_)} + 1),
      heuristics_(is_active_.size()),
      function_(std::move(function)),
      admissible_(kind == Kind::kCustom ? admissible : kind == Kind::kZero || kind == Kind::kMin) {
    for (std::size_t i = 0; i < active_.size(); ++i) {
        is_active_[active_[i]] = 1;
        if (kind != Kind::kZero) heuristics_[active_[i]] = heuristics.at(i);
    }
}

void Aggregation::retire(GoalId goal) {
    if (!is_active(goal)) return;
    is_active_[goal] = 0;
    std::erase(active_, goal);
}

Aggregation::Estimate Aggregation::estimate(StateId parent, Step step, Estimate inherited) {
    if (kind_ == Kind::kZero) return {0, 0};
    if (kind_ == Kind::kMin) return minimum(parent, step, inherited);
    values_.clear();
    spend(kCallWork * static_cast<Work>(active_.size()));
    for (const GoalId goal : active_) {
        const Cost h = evaluate_step(*heuristics_[goal], parent, step);
        if (h < kInfinity) values_.push_back(h);
    }
    return {values_.empty() ? kInfinity : combine(), static_cast<std::uint32_t>(active_.size())};
}

// The inherited estimate is a lower bound for every active goal, so the loop ends at a goal whose estimate is that low.
// With consistent heuristics no other goal could be lower. The goal that gave the parent's estimate is the likeliest to
// end the loop, so it is tried first.
Aggregation::Estimate Aggregation::minimum(StateId parent, Step step, Estimate inherited) {
    Estimate best{kInfinity, 0};
    Work calls = 0;
    const auto is_lowest = [&](GoalId goal) {
        ++calls;
        const Cost h = evaluate_step(*heuristics_[goal], parent, step);
        if (h < best.h) best = {h, goal};
        return best.h <= std::max<Cost>(inherited.h, 0);
    };
    if (!is_active(inherited.stamp) || !is_lowest(inherited.stamp)) {
        for (const GoalId goal : active_) {
            if (goal != inherited.stamp && is_lowest(goal)) break;
        }
    }
    spend(kCallWork * calls);
    return best;
}

Cost Aggregation::combine() {
    if (kind_ == Kind::kCustom) return function_(values_);
    if (kind_ == Kind::kMax) return std::ranges::max(values_);
    if (kind_ == Kind::kMedian) {
        std::ranges::sort(values_);
        return (values_[(values_.size() - 1) / 2] + values_[values_.size() / 2]) / 2;
    }
    // The sum itself could overflow.
    const auto count = static_cast<Cost>(values_.size());
    Cost quotients = 0;
    Cost remainders = 0;
    for (const Cost h : values_) {
        quotients += h / count;
        remainders += h % count;
    }
    return quotients + remainders / count;
}

}  // namespace ksearch
