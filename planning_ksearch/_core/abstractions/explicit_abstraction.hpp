// An abstraction that lists its transitions one by one, so its abstract states may be any sets of states.
//
// It never takes a negative cost in a cost partitioning. It may therefore give up on a state, by mapping it to a goal.
#pragma once

#include <memory>

#include "abstractions/abstraction.hpp"

namespace ksearch {

// Finds the abstract state of a state. A heuristic keeps this, and not the transitions.
class StateMap {
  public:
    virtual ~StateMap() = default;
    [[nodiscard]] virtual std::uint32_t of_facts(const Facts& state) const = 0;
    // Adds its work to `work`. Only the thread that searches may call it.
    [[nodiscard]] virtual std::uint32_t of_packed(const Word* state, Work& work) const = 0;
    [[nodiscard]] virtual Work lookup_work(const Facts& state) const = 0;
    [[nodiscard]] virtual std::size_t bytes() const = 0;
};

struct AbstractTransition {
    std::uint32_t source;
    std::uint32_t group;
    std::uint32_t target;
};

struct ExplicitAbstraction final : Searchable<ExplicitAbstraction> {
    std::shared_ptr<const StateMap> map;

    // Takes the transitions, and computes `distances` for these operator costs. `size`, `groups` and `goals` must be
    // set.
    void complete(const Array<AbstractTransition>& transitions, const Costs& costs);

    [[nodiscard]] std::uint32_t index(const Facts& state) const override { return map->of_facts(state); }
    [[nodiscard]] Work lookup_work(const Facts& state) const override { return map->lookup_work(state); }
    [[nodiscard]] std::size_t bytes() const override {
        return map->bytes() + incoming_.size() * sizeof(Regression) + std::size_t{8} * size + 4 * groups.total();
    }
    [[nodiscard]] std::size_t most_transitions_into() const { return most_into_; }
    template <class Visit>
    Work for_each_into(std::uint32_t state, Visit visit) const {
        for (std::uint32_t i = first_[state]; i < first_[state + 1]; ++i) visit(incoming_[i]);
        return 10 + 3 * Work{first_[state + 1] - first_[state]};
    }

  private:
    Array<Regression> incoming_;  // sorted by target
    Array<std::uint32_t> first_;  // by target, into incoming_
    std::uint32_t most_into_ = 0;
};

}  // namespace ksearch
