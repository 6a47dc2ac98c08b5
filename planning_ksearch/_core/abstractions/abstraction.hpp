// An abstraction maps the states of a task to a few abstract states, and has a transition for every step of every plan.
// Its goal distances are therefore admissible and consistent estimates, under any costs.
//
// Operators that act alike in the abstraction form a group, and those that never change its state are in no group. The
// kinds of abstraction differ in how they find a state's abstract state, and in how they hold their transitions.
#pragma once

#include "base/array.hpp"
#include "base/lists.hpp"
#include "planning/task.hpp"

namespace ksearch {

// Costs within abstractions are scaled to fit in 32 bits.
using Distance = std::int32_t;
using Distances = Array<Distance>;
using Costs = std::vector<Distance>;
inline constexpr Distance kMaxDistance = 1 << 26;
inline constexpr Distance kDead = 1 << 30;
// The searches for abstract plans prefer short ones, by counting each step as this fraction of a unit of cost.
inline constexpr Cost kStepsPerUnit = 1024;

// A transition as its target sees it. It is never a self-loop.
struct Regression {
    std::int32_t offset;  // source minus target
    std::uint32_t group;
};

struct Abstraction {
    virtual ~Abstraction() = default;

    std::vector<Variable> pattern;  // sorted; the variables whose values it keeps
    std::uint32_t size = 1;
    Lists<Label> groups;
    std::vector<char> loops;  // by group: whether it may leave an abstract state as it is
    Array<std::uint32_t> goals;
    Distances distances;  // under the task's own costs
    Costs needs;          // by group: the least cost that keeps those distances

    [[nodiscard]] virtual std::uint32_t index(const Facts& state) const = 0;
    // The work of finding the state's abstract state in a search, beyond what every table takes.
    [[nodiscard]] virtual Work lookup_work(const Facts& /*state*/) const { return 0; }
    // The memory that it holds, without the tables of any cost partitioning.
    [[nodiscard]] virtual std::size_t bytes() const = 0;

    // The cheapest operator's cost for each group.
    [[nodiscard]] Costs group_costs(const Costs& costs) const;
    // Returns the goal distances under these group costs. They are capped at the distance of `focus`, unless that is
    // kNone.
    [[nodiscard]] virtual Distances solve(const Costs& costs, std::uint32_t focus) const = 0;
    // Returns, for each group, the least cost that preserves these distances. It may be negative.
    [[nodiscard]] virtual Costs saturate(const Distances& table) const = 0;
    // Returns the groups along a cheapest abstract plan, preferring a short one. `seed` breaks the remaining ties.
    [[nodiscard]] virtual std::vector<std::uint32_t> plan(const Costs& costs, std::uint32_t start, Word seed) const = 0;
};

// Supplies the searches to a kind of abstraction. That kind's for_each_into(state, visit) must call visit(regression)
// for every transition into the state, and return the work done. No state has more than its most_transitions_into().
template <class Kind>
struct Searchable : Abstraction {
    [[nodiscard]] Distances solve(const Costs& costs, std::uint32_t focus) const override;
    [[nodiscard]] Costs saturate(const Distances& table) const override;
    [[nodiscard]] std::vector<std::uint32_t> plan(const Costs& costs, std::uint32_t start, Word seed) const override;

  private:
    Searchable() = default;
    friend Kind;
    [[nodiscard]] const Kind& self() const { return static_cast<const Kind&>(*this); }
};

}  // namespace ksearch
