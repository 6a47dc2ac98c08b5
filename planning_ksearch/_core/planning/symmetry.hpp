// Orbit search (Domshlak, Katz and Shleyfman, 2015), applied to top-k planning as by Katz and Lee (2023).
//
// A symmetry permutes the facts and the operators, and preserves the costs and the goal. Every generated state is
// replaced by a symmetric one that is lexicographically as small as a greedy search can make it. Every applicable
// operator remains an edge of its own. So the paths of the orbit space correspond one to one to the real paths, and
// cost the same.
//
// An action has several operators if its cost depends on the state, or if several schemas share its name. A symmetry
// must map all of them to the operators of one action, so that it also permutes the actions.
#pragma once

#include <map>

#include "planning/permutations.hpp"
#include "planning/planning_space.hpp"

namespace ksearch {

struct Symmetry {
    Facts facts;                   // the image of each fact
    std::vector<Label> preimages;  // of each operator
};

// Checks proposed permutations of the facts against the task.
class SymmetryChecker {
  public:
    // `actions` has the action of each operator. The operators that have kNone may only be mapped to each other.
    SymmetryChecker(std::shared_ptr<const Task> task, std::size_t goal, std::vector<std::uint32_t> actions);

    std::optional<Symmetry> check(const Facts& image);

  private:
    using Key = std::vector<Word>;
    [[nodiscard]] bool keeps_variables(const Facts& image) const;
    [[nodiscard]] bool keeps_actions_together(const std::vector<Label>& preimages) const;
    [[nodiscard]] Key operator_key(Label op, const Facts& image) const;
    [[nodiscard]] std::vector<Facts> axioms_and_goal(const Facts& image) const;

    std::shared_ptr<const Task> task_;
    std::size_t goal_;
    std::vector<std::uint32_t> actions_;  // by operator
    Facts identity_;
    std::map<Key, std::vector<Label>> operators_by_key_;  // operators that differ only in name
    Lists<Label> mentions_;                               // by fact
};

class OrbitSpace final : public PlanningSpace {
  public:
    OrbitSpace(std::shared_ptr<const Task> task, const std::vector<Symmetry>& symmetries);

    void restore_labels(std::span<Step> path) override;
    [[nodiscard]] bool merges_states() const override { return true; }
    bool undo_symmetries(StateId source, Label label, std::span<Label> later) override;
    [[nodiscard]] std::vector<Label> orbit(Label label) const override { return permutations_.orbit(label); }

  private:
    // After a symmetry, the variable in `to` holds values_[table + the value that was in `from`].
    struct Transfer {
        Field to;
        Field from;
        std::uint32_t table;
    };

    void canonicalize(Word* state, Label op) override { minimize(state, op, nullptr); }
    void find_affected(const std::vector<std::vector<Variable>>& moved);
    [[nodiscard]] bool lowers(std::uint32_t symmetry, const Word* state, Work& work) const;
    void minimize(Word* state, Label op, std::vector<std::uint32_t>* applied);
    Permutations::Id minimize_and_invert(Word* state, Label op);
    void prepare_undoing();
    Permutations::Id undo_step(StateId state, Label op);

    Lists<Transfer> transfers_;  // by symmetry, in the order of `to`
    Lists<Transfer> decisive_;   // those among them that can be the first to change a value
    std::vector<std::uint32_t> values_;
    std::vector<Word> before_;
    // The symmetries that move a variable which an operator, or a symmetry, changes.
    BitMatrix affected_by_operator_;
    BitMatrix affected_by_symmetry_;
    std::vector<Word> untried_;

    // Paths share most of their steps, so the permutation that undoes the symmetries of a step is cached.
    Permutations permutations_;
    Permutations::Id undo_initial_ = kNone;
    StateTable steps_{1};
    Array<Permutations::Id> undo_steps_;  // by id in steps_
    std::vector<Permutations::Id> undo_;  // of the path being restored
    std::vector<Label> labels_;
};

}  // namespace ksearch
