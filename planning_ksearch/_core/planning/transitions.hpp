// The semantics of a task on packed states: which operators apply, where they lead, and which goals hold.
//
// One state at a time is loaded, and its derived variables are computed as conditions ask for them. All conditions are
// read in the loaded state, which applying an operator never changes. Conditional effects are written after the
// unconditional ones and in their given order, so that a later write wins.
#pragma once

#include <unordered_map>

#include "planning/successor_generator.hpp"

namespace ksearch {

// The goals as tests on packed states. They depend only on the variables, so all spaces of a task share them.
struct PackedGoals {
    explicit PackedGoals(const Task& task);

    Lists<Masked> stored;
    Lists<Masked> derived;  // fact by fact
};

class Transitions {
  public:
    explicit Transitions(const Task& task);
    Transitions(const Transitions&) = delete;
    Transitions& operator=(const Transitions&) = delete;

    [[nodiscard]] const Layout& layout() const { return layout_; }
    [[nodiscard]] std::vector<Word> pack(std::span<const Fact> state) const;
    void unpack(const Word* state, Facts& facts) const;

    // Makes `state` the current one, to which the calls below refer.
    void load(const Word* state);
    // The derived words of this state may be incomplete.
    [[nodiscard]] const Word* current() const { return current_.data(); }
    std::span<const Label> applicable() { return generator_.applicable(current_.data()); }
    bool satisfies(std::span<const Masked> condition) { return axioms_.all_hold(condition); }
    bool holds(Fact fact) { return axioms_.holds(layout_[fact]); }
    void apply(Label op, Word* successor) {
        for (std::size_t i = 0; i < layout_.state_words(); ++i) successor[i] = current_[i];
        for (const Masked& effect : effects_[op]) effect.write(successor);
        if (conditions_.size() > 0) apply_conditional(op, successor);
    }

    // A goal is tested in two parts, and the derived one needs the state loaded.
    [[nodiscard]] bool meets_stored_goal(const Word* state, std::size_t goal) const {
        return all_hold(goals_.stored[goal], state);
    }
    [[nodiscard]] bool has_derived_goal(std::size_t goal) const { return !goals_.derived[goal].empty(); }
    bool meets_derived_goal(std::size_t goal);

  private:
    void apply_conditional(Label op, Word* successor);

    const Task& task_;
    const PackedGoals& goals_;
    Layout layout_;
    AxiomEvaluator axioms_;
    SuccessorGenerator generator_;
    Lists<Masked> effects_;                         // by operator
    std::vector<std::uint32_t> first_conditional_;  // by operator, into the next two
    Lists<Masked> conditions_;
    std::vector<Masked> consequences_;
    std::unordered_map<std::size_t, std::vector<Masked>> derived_goals_;  // of the goals tested so far, reordered
    std::vector<Word> current_;
};

}  // namespace ksearch
