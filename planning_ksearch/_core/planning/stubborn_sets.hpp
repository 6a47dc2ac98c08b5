// Partial-order reduction with stubborn sets, which are computed atom by atom (Röger, Helmert, Seipp and Sievers,
// 2020).
//
// A set starts with the operators that achieve one false goal fact. For each inapplicable member it adds the achievers
// of one false precondition, and for each applicable member it adds the operators that interfere with it. Every plan
// from the state can then be reordered to start with an applicable member. So an optimal plan survives the pruning, but
// not all of its orderings do. The task must have no derived facts.
#pragma once

#include "base/lists.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class StubbornSets {
  public:
    StubbornSets(const Task& task, const Layout& layout, std::size_t goal);

    // Among several false facts, a set adds the achievers of the one with the lowest rank. Call this before select().
    void set_ranks(std::vector<int> ranks);
    // Returns the applicable operators that are in the stubborn set. The span is valid until the next call.
    std::span<const Label> select(const Word* state, std::span<const Label> applicable);

  private:
    // By fact, the operators that write it or those that read it, and which of these lists are in the set.
    struct Index {
        Lists<Label> operators;
        std::vector<char> added;
        // For each variable, the one fact whose list may still be missing from the set. It is kNone until add_others()
        // is called for the variable, and kAll once no list is missing.
        std::vector<Fact> missing_value;
    };
    static constexpr Fact kAll = kNone - 1;

    void add(Index& index, Fact fact);
    void add_others(Index& index, Fact fact);
    bool add_enablers(const Word* state, const Facts& condition);
    void add_interfering(const Operator& op);

    const Task& task_;
    const Layout& layout_;
    Facts goal_;
    std::vector<int> ranks_;
    Index writers_;
    Index readers_;
    std::vector<char> in_set_;
    std::vector<std::span<const Label>> queue_;
    std::vector<Label> selected_;
};

}  // namespace ksearch
