// The maximum of two heuristics. It is admissible if both are, and consistent if both are.
//
// The second heuristic is not evaluated where the first finds a dead end, so the faster one should come first.
#pragma once

#include <memory>

#include "base/state_space.hpp"

namespace ksearch {

class Maximum final : public Heuristic {
  public:
    Maximum(std::shared_ptr<Heuristic> first, std::shared_ptr<Heuristic> second)
        : first_(std::move(first)), second_(std::move(second)) {}

    Cost evaluate(StateId state) override {
        const Cost h = first_->evaluate(state);
        return h == kInfinity ? h : std::max(h, second_->evaluate(state));
    }
    Cost evaluate_successor(StateId parent, Step step) override {
        const Cost h = first_->evaluate_successor(parent, step);
        return h == kInfinity ? h : std::max(h, second_->evaluate_successor(parent, step));
    }
    [[nodiscard]] bool consistent() const override { return first_->consistent() && second_->consistent(); }

  private:
    std::shared_ptr<Heuristic> first_;
    std::shared_ptr<Heuristic> second_;
};

}  // namespace ksearch
