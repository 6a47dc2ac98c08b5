// Decides conditions and deletes by groups of atoms of which at most one holds.
//
// Assuming an atom makes the other atoms of its groups false. Each simplification therefore keeps the meaning of a
// condition in every reachable state, though not in states that break a group.
#pragma once

#include "grounding/actions.hpp"

namespace ksearch::grounding {

class MutexGroups {
  public:
    explicit MutexGroups(const std::vector<Literals>& groups);

    // The condition without the negative literals that its atoms imply, or nothing if two of its atoms are in one
    // group.
    std::optional<Literals> simplify(Literals condition);
    // Does that to all conditions of the actions, and drops the deletes of atoms that are false anyway. Returns whether
    // an action or a conditional effect was dropped.
    bool simplify_actions(Actions* actions);

  private:
    // Forgets the condition that was assumed before.
    void start() { ++round_; }
    // Returns false if an atom shares a group with one that is assumed already.
    bool assume(const Literals& condition);
    // Whether it is the negation of an atom that shares a group with another, assumed atom.
    [[nodiscard]] bool is_implied(Literal literal) const;
    void drop_implied(Literals& literals) const;
    bool simplify_action(Action& action);

    ByLiteral<std::vector<std::uint32_t>> groups_of_;
    // For each group, the last round in which one of its atoms was assumed, and that atom.
    std::vector<std::pair<std::uint64_t, Literal>> holder_;
    std::uint64_t round_ = 0;
};

}  // namespace ksearch::grounding
