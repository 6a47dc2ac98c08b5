// The splits of a Cartesian abstraction, as a decision tree that leads from a state to its abstract state.
//
// An inner node tests one variable and has a child for each value. Several values may share a child, but each node has
// only one parent. Facts may be required before the root, which are tested a word at a time. The nodes lie in one array
// with their children, so that a step down reads one place in memory.
#pragma once

#include "abstractions/explicit_abstraction.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class SplitTree final : public StateMap {
  public:
    // The abstract state of the states that lack a required fact.
    static constexpr std::uint32_t kOutside = 0;

    // All states begin in the abstract state 1.
    SplitTree() : parents_(2, kNone) {}

    void require(const Facts& facts, const Task& task, const Layout& layout);
    // Moves the states of `from` in which the variable has one of these values to `to`. If `to` already has states, it
    // must never be split.
    void split(std::uint32_t from, std::uint32_t to, const Facts& facts, const Task& task, const Layout& layout);

    [[nodiscard]] std::uint32_t of_facts(const Facts& state) const override;
    [[nodiscard]] std::uint32_t of_packed(const Word* state, Work& work) const override;
    [[nodiscard]] Work lookup_work(const Facts& state) const override;
    [[nodiscard]] std::size_t bytes() const override {
        return sizeof(std::uint32_t) * (nodes_.size() + parents_.size());
    }

  private:
    // A child is the position of a node, or an abstract state with this bit.
    static constexpr std::uint32_t kLeaf = 1U << 31U;
    enum Entry : std::uint8_t { kVariable, kFirstFact, kWord, kShift, kMask, kChildren };

    template <class Read>
    std::uint32_t descend(bool inside, Work& work, Read read) const;
    std::uint32_t find(const Facts& state, Work& work) const;

    std::vector<std::pair<Variable, Fact>> required_;
    std::vector<Masked> required_words_;
    std::uint32_t root_ = 1 | kLeaf;
    Array<std::uint32_t> nodes_;
    Array<std::uint32_t> parents_;  // by abstract state
};

}  // namespace ksearch
