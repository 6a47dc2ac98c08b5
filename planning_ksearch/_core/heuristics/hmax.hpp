// h-max (Bonet and Geffner, 2001): the cost of the dearest goal fact in the delete relaxation.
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
