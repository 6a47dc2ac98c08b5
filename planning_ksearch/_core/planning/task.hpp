// The ground task as the core holds it. It mirrors GroundTask in grounding/task.py, which defines what the fields mean.
//
// Facts are numbered variable by variable, and the derived variables come after those that make up a state. An operator
// is never removed but only marked as not usable, so a label means the same operator in every copy of a task.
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
    // It becomes false once the operator is known to be in no plan.
    bool usable = true;

    // The facts of the unconditional effects, and then those of the conditional ones.
    [[nodiscard]] Facts possible_effects() const {
        Facts facts = effects;
        for (const ConditionalEffect& effect : conditional) facts.push_back(effect.fact);
        return facts;
    }
};

struct Axiom {
    Facts body;
    Fact head;
    std::uint32_t layer;
};

// The facts of each goal, or nothing if the goal is known to be unreachable. Copies of a task share this list, because
// a request may have many goals and copy its task for each one.
using Goals = std::vector<std::optional<Facts>>;

struct PackedGoals;

struct Task {
    std::vector<Fact> first_fact;       // by variable, with the number of facts at the end
    std::vector<Variable> variable_of;  // by fact
    Facts initial;
    std::vector<Operator> operators;
    std::vector<Cost> costs;  // by operator
    std::vector<Axiom> axioms;
    std::shared_ptr<const Goals> goals;
    std::shared_ptr<const PackedGoals> packed_goals;
    std::vector<Facts> mutex_groups;
    std::size_t monitors = 0;

    [[nodiscard]] const std::optional<Facts>& goal(std::size_t i) const { return goals->at(i); }
    [[nodiscard]] std::size_t fact_count() const { return variable_of.size(); }
    [[nodiscard]] std::size_t variable_count() const { return first_fact.size() - 1; }
    // The variables that are not derived come first.
    [[nodiscard]] std::size_t state_variable_count() const { return initial.size(); }
    [[nodiscard]] std::uint32_t domain(Variable v) const { return first_fact[v + 1] - first_fact[v]; }
    [[nodiscard]] std::uint32_t value_of(Fact fact) const { return fact - first_fact[variable_of[fact]]; }
    // The facts that are not derived come first too.
    [[nodiscard]] std::size_t state_fact_count() const { return first_fact[initial.size()]; }
    [[nodiscard]] bool is_derived(Fact fact) const { return variable_of[fact] >= initial.size(); }
    [[nodiscard]] Facts without_derived(Facts facts) const {
        std::erase_if(facts, [this](Fact fact) { return is_derived(fact); });
        return facts;
    }
};

}  // namespace ksearch
