// Computes h² reachability, forwards from the initial state and backwards from a goal (Alcázar and Torralba, 2015).
//
// Each pass grows a set of pairs of facts until no operator adds another. The result tells which pairs never hold
// together, from which pairs the goal is unreachable, and which operators are in no plan. The passes alternate, since
// each can remove operators for the other. The analysis errs only towards keeping a pair or an operator: derived facts
// are assumed to hold, and a conditional effect may or may not fire.
#pragma once

#include <memory>

#include "base/bits.hpp"
#include "planning/symmetry.hpp"

namespace ksearch {

class H2 {
  public:
    H2(const Task& task, std::size_t goal);

    // A copy of the task in which the operators that are in no plan are not usable. The methods below refer to it.
    [[nodiscard]] const std::shared_ptr<Task>& task() const { return task_; }
    // The facts that may hold together with `fact` in a reachable state.
    [[nodiscard]] ConstBits reachable_with(Fact fact) const { return forward_[fact]; }
    // The facts that may hold together with `fact` in a state on some plan.
    [[nodiscard]] ConstBits alive_with(Fact fact) const { return backward_[fact]; }
    // The operator's stored precondition, and facts that follow from it.
    [[nodiscard]] const Facts& implied(Label op) const { return implied_[op]; }

    // Weakens the result so that it also holds for the symmetric images of reachable states, which orbit search visits.
    void close_under(const std::vector<Symmetry>& symmetries);

  private:
    class Pass;

    void assume_mutex_groups();
    bool disambiguate(Facts& facts, Bits allowed) const;
    bool run_forward();
    bool run_backward();

    std::shared_ptr<Task> task_;
    std::size_t goal_;
    std::size_t facts_;
    BitMatrix forward_;
    BitMatrix backward_;
    std::vector<Facts> implied_;
};

}  // namespace ksearch
