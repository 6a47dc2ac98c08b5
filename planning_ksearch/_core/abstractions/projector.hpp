// Builds the projections of one task and goal.
//
// Mutexes tighten them: an operator applies only where its whole precondition can hold, and a state with two facts that
// are on no plan together is dead. Conditions on variables outside the pattern, derived ones too, may or may not hold.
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

    // Null if the transitions would take more than `max_regressions` to describe.
    std::shared_ptr<Projection> project(const std::vector<Variable>& pattern, std::size_t max_regressions);

    [[nodiscard]] const Task& task() const { return *task_; }
    [[nodiscard]] const Facts& goal() const { return goal_; }
    // The operators' costs in units of unit(), rounded down.
    [[nodiscard]] const Costs& costs() const { return costs_; }
    [[nodiscard]] Cost unit() const { return unit_; }
    // The causal graph: the variables that are read, or also written, by the operators that write this one.
    [[nodiscard]] std::vector<Variable> neighbours(Variable variable, bool written) const;

  private:
    // How an operator meets one variable.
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
