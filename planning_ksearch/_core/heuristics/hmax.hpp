// The h-max heuristic (Bonet and Geffner, 2001), which is admissible and consistent.
//
// In the delete relaxation, a set of facts is taken to cost as much as its most expensive fact. The estimate is the
// cost of the goal in that sense. Dijkstra's search over the facts computes it: a rule fires when the last fact of its
// body leaves the queue. Facts leave the queue in order of cost, so that fact is the most expensive one of the body.
#pragma once

#include "heuristics/relaxation.hpp"
#include "planning/planning_space.hpp"

namespace ksearch {

class HMax final : public Heuristic {
  public:
    HMax(const PlanningSpace& space, std::size_t goal, std::span<const Cost> costs);

    Cost evaluate(StateId state) override;
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    const PlanningSpace& space_;
    Relaxation relaxed_;
    std::vector<Cost> rule_cost_;
    std::vector<std::uint32_t> body_size_;
    std::vector<std::uint32_t> missing_;
    std::vector<Cost> value_;
    Facts state_;
    RadixQueue queue_;
};

}  // namespace ksearch
