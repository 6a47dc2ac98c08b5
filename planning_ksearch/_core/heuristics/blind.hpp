// The blind heuristic, which is 0 in a goal state and the cost of the cheapest operator elsewhere.
//
// A* then expands states in the order of Dijkstra's search, but recognises a goal one layer earlier. Derived goal facts
// are assumed to hold, which keeps the heuristic admissible and consistent. If the goal is known to be unreachable,
// every state is a dead end.
#pragma once

#include "planning/planning_space.hpp"

namespace ksearch {

class Blind final : public Heuristic {
  public:
    Blind(const PlanningSpace& space, std::size_t goal, std::span<const Cost> costs)
        : space_(space), cheapest_(costs.empty() ? 0 : std::ranges::min(costs)) {
        const auto& facts = space.task().goal(goal);
        if (!facts) {
            cheapest_ = kInfinity;
            goal_ = {{0, 1, 0}};
            return;
        }
        // Deriving facts for every generated state would cost more than it saves.
        goal_ = space.layout().pack(space.task().without_derived(*facts));
    }

    Cost evaluate(StateId state) override { return all_hold(goal_, space_.packed(state)) ? 0 : cheapest_; }
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    const PlanningSpace& space_;
    Cost cheapest_;
    std::vector<Masked> goal_;
};

}  // namespace ksearch
