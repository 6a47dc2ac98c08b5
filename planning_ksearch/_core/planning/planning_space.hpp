// The state space of a ground task, in which a label is the index of an operator.
//
// States are packed into words and get their ids from a StateTable. Only the variables that are not derived are stored,
// since the axioms compute the others on demand. With stubborn sets, a state has only some of its successors. They may
// be switched on or off only between two searches, because a search relies on a state always having the same
// successors.
#pragma once

#include <memory>

#include "base/state_space.hpp"
#include "base/state_table.hpp"
#include "planning/stubborn_sets.hpp"
#include "planning/transitions.hpp"

namespace ksearch {

class PlanningSpace : public StateSpace {
  public:
    explicit PlanningSpace(std::shared_ptr<const Task> task);

    StateId initial_state() override;
    void expand(StateId state, std::vector<Step>& successors) override;
    void look_up_successors(StateId state, std::vector<Step>& successors) override;
    StateId preview_successor(std::size_t position) override { return table_.preview(generated(position)); }
    StateId store_successor(std::size_t position) override { return table_.insert(generated(position)); }
    bool is_goal(StateId state, std::size_t goal) override;
    [[nodiscard]] std::size_t goal_count() const override { return task_->goals->size(); }
    [[nodiscard]] std::size_t state_count() const override { return table_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return task_->costs; }
    void prefetch_state(StateId state) const override { table_.prefetch_id(state); }
    [[nodiscard]] bool has_monitors() const override { return task_->monitors > 0; }
    StateId original_state(StateId state) override;

    // enable_stubborn_sets() makes the space follow only the operators of stubborn sets for this goal, and
    // disable_stubborn_sets() undoes that.
    void enable_stubborn_sets(std::size_t goal, std::vector<int> ranks) {
        stubborn_sets_ = std::make_unique<StubbornSets>(*task_, layout(), goal);
        stubborn_sets_->set_ranks(std::move(ranks));
    }
    void disable_stubborn_sets() { stubborn_sets_.reset(); }
    [[nodiscard]] bool has_stubborn_sets() const { return stubborn_sets_ != nullptr; }

    [[nodiscard]] const Task& task() const { return *task_; }
    [[nodiscard]] const std::shared_ptr<const Task>& shared_task() const { return task_; }
    [[nodiscard]] const Layout& layout() const { return transitions_.layout(); }
    // The pointer is valid until the next call of any method.
    [[nodiscard]] const Word* packed(StateId state) const { return table_[state]; }
    // Writes one fact for each variable that is not derived.
    void unpack(StateId state, Facts& facts) const { transitions_.unpack(table_[state], facts); }
    // Writes the facts that hold after applying `op` in `state`, before any merging of symmetric states.
    void unpack_successor(StateId state, Label op, Facts& facts);

  protected:
    // Lets a subclass replace a state by another that stands for it. `op` has just been applied to a stored state,
    // or is kNone for the initial state.
    virtual void canonicalize(Word* /*state*/, Label /*op*/) {}
    void apply(StateId state, Label op, Word* successor);
    [[nodiscard]] const Transitions& transitions() const { return transitions_; }

  private:
    void load(StateId state);
    void generate(StateId state, std::vector<Step>& successors);
    Word* generated(std::size_t position) { return &batch_[position * layout().state_words()]; }

    std::shared_ptr<const Task> task_;
    Transitions transitions_;
    std::unique_ptr<StubbornSets> stubborn_sets_;
    StateTable table_;
    StateId initial_ = kNone;
    StateId loaded_ = kNone;
    std::vector<Word> batch_;  // the successors of the last expansion
    std::vector<Word> scratch_;
    // If there are monitors, these hold the states without them, and each state's id in that table once it is asked
    // for.
    StateTable original_states_;
    Array<StateId> original_ids_;
};

}  // namespace ksearch
