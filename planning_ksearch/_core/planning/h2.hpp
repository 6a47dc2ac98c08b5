// h² reachability, forwards from the initial state and backwards from a goal (Alcázar and Torralba, 2015).
//
// It finds pairs of facts that never hold together, pairs from which the goal is out of reach, and operators that are
// in no plan. Derived facts are assumed to hold, and a conditional effect may or may not fire.
#pragma once

#include <memory>

#include "base/bits.hpp"
#include "planning/symmetry.hpp"

namespace ksearch {

class H2 {
  public:
    H2(const Task& task, std::size_t goal);

    // The task with the operators that are in no plan marked as not usable. All below refers to this task.
    [[nodiscard]] const std::shared_ptr<Task>& task() const { return task_; }
    // The facts that may hold beside `fact` in a reachable state.
    [[nodiscard]] ConstBits reachable_with(Fact fact) const { return forward_[fact]; }
    // Those that may do so in a state on some plan.
    [[nodiscard]] ConstBits alive_with(Fact fact) const { return backward_[fact]; }
    // The operator's stored precondition, and facts that follow from it.
    [[nodiscard]] const Facts& implied(Label op) const { return implied_[op]; }

    // Gives up what does not also hold for the symmetric images of reachable states, which orbit search visits.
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
