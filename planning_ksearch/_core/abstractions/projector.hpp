// Builds the projections of one task for one goal, and holds what the other kinds of abstraction need of that task.
//
// project() builds a dense projection, which has an abstract state for every assignment to its pattern. It treats
// conditions on variables outside the pattern, including derived ones, as if they may or may not hold. The h² mutexes
// remove what no plan uses: an operator applies only where its whole precondition can hold, and an abstract state is
// dead if it has two facts that hold together on no plan.
#pragma once

#include <memory>

#include "abstractions/projection.hpp"
#include "planning/axioms.hpp"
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
    std::shared_ptr<Abstraction> project(const std::vector<Variable>& pattern, std::size_t max_regressions);

    [[nodiscard]] const Task& task() const { return *task_; }
    [[nodiscard]] const H2* h2() const { return h2_.get(); }
    [[nodiscard]] const Layout& layout() const { return layout_; }
    // It is built when it is first asked for.
    AxiomEvaluator& axioms();
    [[nodiscard]] std::size_t goal_index() const { return goal_index_; }
    [[nodiscard]] const Facts& goal() const { return goal_; }
    [[nodiscard]] bool unsolvable() const { return unsolvable_; }
    // The usable operators that may write a variable, and the axioms that derive one.
    [[nodiscard]] std::span<const Label> writers(Variable variable) const { return writers_[variable]; }
    [[nodiscard]] std::span<const std::uint32_t> rules(Variable variable) const { return rules_[variable]; }
    // The operators' costs in units of unit(), rounded down.
    [[nodiscard]] const Costs& costs() const { return costs_; }
    [[nodiscard]] Cost unit() const { return unit_; }
    // Returns neighbours in the causal graph. These are the variables that the operators which write `variable` read
    // or, with `written`, also write.
    [[nodiscard]] std::vector<Variable> neighbours(Variable variable, bool written) const;
    // Replaces each derived variable by those that its rules read. With `with_conditions`, it also adds the variables
    // that decide whether an effect on one of the others fires. The result is sorted.
    [[nodiscard]] std::vector<Variable> closure(std::vector<Variable> variables, bool with_conditions) const;

    // What an operator requires of one variable, and what it does to it.
    struct Role {
        std::vector<std::uint32_t> before;  // the values it can start from
        std::uint32_t after;                // the value it writes unconditionally, or kNone
        auto operator<=>(const Role&) const = default;
    };
    // Checks the pattern, and may forget the roles that were handed out before.
    void begin_pattern(const std::vector<Variable>& pattern);
    const Role& role(Variable variable, Label op) {
        const Roles& known = roles(variable);
        return known.roles[known.of[op]];
    }
    // Groups the operators that write the pattern by their roles. An operator stays alone if it has a conditional
    // effect on the pattern or, with `with_derived`, a derived precondition.
    Lists<Label> form_groups(const std::vector<Variable>& pattern, bool with_derived);

  private:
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
    Layout layout_;
    std::unique_ptr<AxiomEvaluator> axioms_;
    std::size_t goal_index_;
    Facts goal_;
    bool unsolvable_;
    Cost unit_ = 1;
    Costs costs_;
    Lists<Label> writers_;        // by variable
    Lists<std::uint32_t> rules_;  // by variable
    std::vector<Roles> roles_;
    std::size_t cached_roles_ = 0;
    std::vector<char> grouped_;
};

}  // namespace ksearch
