#include "heuristics/hmax.hpp"

namespace ksearch {

HMax::HMax(const PlanningSpace& space, std::size_t goal, std::span<const Cost> costs)
    : space_(space), relaxed_(space.task(), goal) {
    for (Rule rule = 0; rule < relaxed_.operator_of.size(); ++rule) {
        const Label op = relaxed_.operator_of[rule];
        rule_cost_.push_back(op < costs.size() ? costs[op] : 0);
        body_size_.push_back(static_cast<std::uint32_t>(relaxed_.bodies[rule].size()));
    }
}

Cost HMax::evaluate(StateId state) {
    spend(static_cast<Work>(10 * relaxed_.fact_count + 2 * relaxed_.bodies.total()));
    space_.unpack(state, state_);
    missing_ = body_size_;
    relaxed_.start_exploration(state_, value_, queue_);
    while (!queue_.empty()) {
        const auto [cost, fact] = queue_.pop();
        if (cost > value_[fact]) continue;
        if (fact == relaxed_.goal_fact) return cost;
        for (const Rule rule : relaxed_.readers[fact]) {
            if (--missing_[rule] != 0) continue;
            const Cost reached = add(cost, rule_cost_[rule]);
            for (const Fact head : relaxed_.heads[rule]) {
                if (reached < value_[head]) {
                    value_[head] = reached;
                    queue_.push(reached, head);
                }
            }
        }
    }
    return kInfinity;
}

}  // namespace ksearch
