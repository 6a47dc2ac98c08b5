// The states and transitions of a Cartesian abstraction, while it is being refined.
//
// An abstract state allows a set of values for each variable, and stands for all their combinations. A transition is
// kept unless these sets rule it out. A derived condition may always hold, and a conditional effect may fire if its
// condition may hold, and may fail unless it must. Self-loops are not stored, since they are most of the transitions.
// Those that a split turns into transitions all write the split variable, so they are found again among its writers.
//
// State 0 is outside: it takes the states that the abstraction leaves out, and has no transitions that leave it.
#pragma once

#include "abstractions/projector.hpp"
#include "abstractions/split_tree.hpp"

namespace ksearch {

class CartesianGraph {
  public:
    static constexpr std::uint32_t kOutside = SplitTree::kOutside;
    struct Arc {
        Label op;
        std::uint32_t state;  // at its other end
    };

    // Begins with one state beside the outside, which allows everything.
    explicit CartesianGraph(const Projector& projector);

    // Leaves out the states with a fact that is not `kept`, which includes a value of each variable. Only the `exits`
    // may lead to those, and they are taken to do so always. This must come before any split.
    void restrict_to(const std::vector<char>& kept, const std::vector<Label>& exits);
    // Moves some of the state's values of one variable to a new state, which comes last.
    void split(std::uint32_t state, const Facts& moved);

    [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(arcs_.size()); }
    [[nodiscard]] std::size_t bytes() const;
    [[nodiscard]] const std::shared_ptr<SplitTree>& tree() const { return tree_; }
    [[nodiscard]] const std::vector<Arc>& into(std::uint32_t state) const { return arcs_[state].in; }
    [[nodiscard]] bool allows(std::uint32_t state, Fact fact) const {
        return task_.is_derived(fact) || test_bit(values(state), fact);
    }
    [[nodiscard]] bool allows(std::uint32_t state, const Facts& facts) const {
        return std::ranges::all_of(facts, [&](Fact fact) { return allows(state, fact); });
    }
    [[nodiscard]] std::uint32_t count_values(std::uint32_t state, Variable variable) const;

  private:
    struct Arcs {
        std::vector<Arc> in;
        std::vector<Arc> out;
        std::uint32_t cleaned = 0;  // by the call of unlink() with this number
    };

    [[nodiscard]] ConstBits values(std::uint32_t state) const { return {values_.data() + state * words_, words_}; }
    Bits values(std::uint32_t state) { return {values_.data() + state * words_, words_}; }
    void link(std::uint32_t source, Label op, std::uint32_t target);
    // Removes the other ends of these arcs of `state`, which are in the list `back`.
    void unlink(std::uint32_t state, const std::vector<Arc>& arcs, std::vector<Arc> Arcs::* back);
    // Whether the transition is possible as far as one variable's values go.
    [[nodiscard]] bool fits(std::uint32_t source, const Operator& op, std::uint32_t target, Variable variable) const;
    // Whether a transition that was possible is still so after a split of the variable.
    [[nodiscard]] bool survives(std::uint32_t source, Label label, std::uint32_t target, Variable variable) const;

    const Projector& projector_;
    const Task& task_;
    std::size_t words_;
    Array<Word> values_;  // by state: a bit for each fact
    std::vector<Arcs> arcs_;
    std::size_t arc_count_ = 0;
    std::uint32_t unlinks_ = 0;
    std::vector<char> is_exit_;  // by operator
    std::shared_ptr<SplitTree> tree_ = std::make_shared<SplitTree>();
};

}  // namespace ksearch
