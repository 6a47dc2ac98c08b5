// Checks a candidate invariant against the ground actions, for grounding/invariants.py.
//
// A candidate consists of parts, and a part puts each atom of one predicate into a group. A group with two atoms in the
// initial state is ignored. An action threatens any other group in which it may make a second atom true. The check
// stops at the first threat, and can go on from there once the candidate has another part. The actions that have passed
// can then fail only by adding an atom of the new part, and so they are checked again with that part.
#pragma once

#include "base/lists.hpp"
#include "grounding/actions.hpp"

namespace ksearch::grounding {

class BalanceCheck {
  public:
    // Groups are numbered from 1, and 0 stands for none.
    using Group = std::uint32_t;
    // A group, and the atoms that the action consumes when it adds to that group.
    using Threat = std::pair<Group, Literals>;

    // `atoms` has the atoms of each predicate. The actions must not change while this lives.
    BalanceCheck(const Actions* actions, std::vector<Literals> atoms, const Literals& initial);

    // Returns the new part's number. `groups` has the group of each of the predicate's atoms.
    std::size_t define_part(std::size_t predicate, std::vector<Group> groups);
    // Begins the check of another candidate. Returns false if all of its groups are ignored.
    bool start(const std::vector<std::size_t>& parts);
    void extend(std::size_t part);
    // Gives up one group of the candidate, so that the check can go on with the others.
    void ignore(Group group) { at_start_.at(group) = 2; }
    [[nodiscard]] bool is_ignored(Group group) const { return group < at_start_.size() && at_start_[group] > 1; }
    std::optional<Threat> next_threat();
    // The distinct pairs (added, consumed) for the effects that add one of `atoms` and consume exactly one other atom.
    std::vector<std::pair<Literal, Literal>> sole_sources(const Literals& atoms);
    // Returns the effort since the last call. It depends on the input alone.
    std::size_t take_effort() { return std::exchange(effort_, 0); }

  private:
    struct Part {
        std::size_t predicate;
        std::vector<Group> groups;
    };
    // A change stands for the actions that add the same atoms, and that require and delete the same atoms.
    using Change = std::uint32_t;
    using ActionIndex = std::uint32_t;
    static constexpr ActionIndex kNoAction = ~ActionIndex{0};
    // An atom that the action adds under a condition.
    struct Add {
        Literal atom;
        const Conjunction* condition;
    };

    void collect_changes();
    [[nodiscard]] bool is_balanced(Change change) const;
    std::optional<Threat> threat(ActionIndex action, std::span<const Literal> adds);
    bool threatens(ActionIndex action, Add add);
    // The action's conditional effects that make the literal true.
    [[nodiscard]] std::span<const When* const> effects_with(ActionIndex action, Literal literal) const;
    // The atoms that the action requires and deletes where the condition holds.
    [[nodiscard]] Literals consumed_under(ActionIndex action, const Conjunction& condition) const;
    // Whether the action is sure to delete the atom where its precondition and the condition hold.
    [[nodiscard]] bool surely_deletes(ActionIndex action, const Conjunction& condition, Literal atom) const;

    const std::deque<Action>& actions_;
    Lists<const When*> conditional_;  // by action, sorted by the literal that they make true
    std::vector<Literals> atoms_;
    LiteralSet initial_;
    Lists<Literal> adds_, consumed_;           // by change
    std::vector<ActionIndex> first_action_;    // by change
    std::vector<ActionIndex> next_action_;     // by action, the next one with the same change
    std::vector<std::vector<Change>> adders_;  // by predicate
    std::vector<Part> parts_;
    std::size_t effort_ = 0;

    std::vector<std::size_t> candidate_;
    ByLiteral<Group> group_;
    std::vector<std::uint32_t> at_start_;  // by group, the number of its initial atoms
    // The check has come to this part of the candidate, this change among its adders, and this action of the change.
    std::size_t part_ = 0, change_ = 0;
    ActionIndex action_ = kNoAction;
    std::vector<std::vector<Add>> earlier_adds_;  // by group, those of the action that is being checked
};

}  // namespace ksearch::grounding
