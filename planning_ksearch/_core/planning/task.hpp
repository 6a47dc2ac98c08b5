// The ground task. grounding/task.py defines what the fields mean.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/types.hpp"

namespace ksearch {

using Fact = std::uint32_t;
using Variable = std::uint32_t;
using Facts = std::vector<Fact>;

struct ConditionalEffect {
    Facts condition;
    Fact fact;
};

struct Operator {
    Facts precondition;
    Facts effects;
    std::vector<ConditionalEffect> conditional;
    // False once it is known to be in no plan. It keeps its index, so that labels mean the same.
    bool usable = true;
};

struct Axiom {
    Facts body;
    Fact head;
    std::uint32_t layer;
};

// Each goal's facts, or nothing if it is known to be unreachable. Copies share them, because a request may have many
// goals and copy its task for each one.
class Goals {
  public:
    using List = std::vector<std::optional<Facts>>;

    explicit Goals(List goals = {}) : goals_(std::make_shared<const List>(std::move(goals))) {}

    [[nodiscard]] std::size_t size() const { return goals_->size(); }
    [[nodiscard]] const std::optional<Facts>& at(std::size_t goal) const { return goals_->at(goal); }
    [[nodiscard]] const std::optional<Facts>& operator[](std::size_t goal) const { return (*goals_)[goal]; }

  private:
    std::shared_ptr<const List> goals_;
};

struct PackedGoals;

struct Task {
    std::vector<Fact> first_fact;       // by variable, with the number of facts at the end
    std::vector<Variable> variable_of;  // by fact
    Facts initial;
    std::vector<Operator> operators;
    std::vector<Cost> costs;  // by operator
    std::vector<Axiom> axioms;
    Goals goals;
    std::shared_ptr<const PackedGoals> packed_goals;
    std::vector<Facts> mutex_groups;
    std::size_t monitors = 0;

    [[nodiscard]] std::size_t fact_count() const { return variable_of.size(); }
    [[nodiscard]] std::size_t variable_count() const { return first_fact.size() - 1; }
    // The variables that are not derived come first.
    [[nodiscard]] std::size_t state_variable_count() const { return initial.size(); }
    [[nodiscard]] std::uint32_t domain(Variable v) const { return first_fact[v + 1] - first_fact[v]; }
    [[nodiscard]] std::uint32_t value_of(Fact fact) const { return fact - first_fact[variable_of[fact]]; }
    // The facts that are not derived come first too.
    [[nodiscard]] std::size_t state_fact_count() const { return first_fact[initial.size()]; }
    [[nodiscard]] bool is_derived(Fact fact) const { return variable_of[fact] >= initial.size(); }
};

}  // namespace ksearch
