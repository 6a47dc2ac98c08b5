// Stubborn sets, found atom by atom (Röger, Helmert, Seipp and Sievers, 2020).
//
// Of a state's applicable operators they keep so many that every plan from it, reordered, starts with one of them. So
// an optimal plan survives, but not all of its orderings. The task must have no derived facts.
#pragma once

#include "base/lists.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class StubbornSets {
  public:
    StubbornSets(const Task& task, const Layout& layout, std::size_t goal);

    // Of several false facts, a set goes after the one with the lowest rank. Call this first.
    void set_ranks(std::vector<int> ranks);
    // Valid until the next call.
    std::span<const Label> select(const Word* state, std::span<const Label> applicable);

  private:
    // By fact, the operators that write it or those that read it, and which of these lists are in the set.
    struct Index {
        Lists<Label> operators;
        std::vector<char> added;
        // By variable: kNone, the one value whose list may be missing, or kAll.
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
