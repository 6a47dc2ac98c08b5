// Builds the projections of one task for one goal.
//
// A projection has a transition for every step of every plan, so its distances are admissible. Conditions on variables
// outside the pattern, including derived ones, are therefore treated as if they may or may not hold. The h² mutexes
// remove what no plan uses: an operator applies only where its whole precondition can hold, and an abstract state is
// dead if it has two facts that hold together on no plan.
#pragma once

#include <memory>

#include "abstractions/projection.hpp"
#include "planning/h2.hpp"

namespace ksearch {

class Projector {
  public:
    // `h2` may be null.
    Projector(std::shared_ptr<const Task> task, std::size_t goal, std::shared_ptr<const H2> h2,
              std::span<const Cost> costs);
    Projector(const Projector&) = delete;
    Projector& operator=(const Projector&) = delete;

    // Returns null if the pattern is too large, or if its transitions need more than `max_regressions` regressions.
    std::shared_ptr<Projection> project(const std::vector<Variable>& pattern, std::size_t max_regressions);

    [[nodiscard]] const Task& task() const { return *task_; }
    [[nodiscard]] const Facts& goal() const { return goal_; }
    // The operators' costs in units of unit(), rounded down.
    [[nodiscard]] const Costs& costs() const { return costs_; }
    [[nodiscard]] Cost unit() const { return unit_; }
    // Returns neighbours in the causal graph. These are the variables that the operators which write `variable` read
    // or, with `written`, also write.
    [[nodiscard]] std::vector<Variable> neighbours(Variable variable, bool written) const;

  private:
    // What an operator requires of one variable, and what it does to it.
    struct Role {
        std::vector<std::uint32_t> before;  // the values it can start from
        std::uint32_t after;                // the value it writes unconditionally, or kNone
        auto operator<=>(const Role&) const = default;
    };
    struct Roles {
        std::vector<Role> roles;
        Array<std::uint32_t> of;  // by operator
    };
    class Builder;

    const Roles& roles(Variable variable);
    void find_role(Label label, Variable variable, Role& role) const;
    void mark_states(Projection& projection) const;

    std::shared_ptr<const Task> task_;
    std::shared_ptr<const H2> h2_;
    Facts goal_;  // without derived facts
    bool unsolvable_;
    Cost unit_ = 1;
    Costs costs_;
    Lists<Label> writers_;  // by variable
    std::vector<Roles> roles_;
    std::size_t cached_roles_ = 0;
    std::vector<char> grouped_;
};

}  // namespace ksearch
