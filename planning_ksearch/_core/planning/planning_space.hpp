// The state space of a ground task. A label is an operator's index.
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
    bool is_goal(StateId state, std::size_t goal) override;
    [[nodiscard]] std::size_t goal_count() const override { return task_->goals->size(); }
    [[nodiscard]] std::size_t state_count() const override { return table_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return task_->costs; }
    void prefetch_state(StateId state) const override { table_.prefetch_id(state); }
    [[nodiscard]] bool has_monitors() const override { return task_->monitors > 0; }
    StateId original_state(StateId state) override;

    // Between two searches: follow only the operators of stubborn sets for this goal, or all again.
    void reduce(std::size_t goal, std::vector<int> ranks) {
        stubborn_sets_ = std::make_unique<StubbornSets>(*task_, layout(), goal);
        stubborn_sets_->set_ranks(std::move(ranks));
    }
    void restore() { stubborn_sets_.reset(); }

    [[nodiscard]] const Task& task() const { return *task_; }
    [[nodiscard]] const std::shared_ptr<const Task>& shared_task() const { return task_; }
    [[nodiscard]] const Layout& layout() const { return transitions_.layout(); }
    // Valid until the next call of any method.
    [[nodiscard]] const Word* packed(StateId state) const { return table_[state]; }
    // One fact for each variable that is not derived.
    void unpack(StateId state, Facts& facts) const { transitions_.unpack(table_[state], facts); }
    // The facts after applying `op` in `state`, before any merging of symmetric states.
    void unpack_successor(StateId state, Label op, Facts& facts);

  protected:
    // Lets a subclass replace a state by another that stands for it. `op` has just been applied to a stored state,
    // or is kNone for the initial state.
    virtual void canonicalize(Word* /*state*/, Label /*op*/) {}
    void apply(StateId state, Label op, Word* successor);
    [[nodiscard]] const Transitions& transitions() const { return transitions_; }

  private:
    void load(StateId state);

    std::shared_ptr<const Task> task_;
    Transitions transitions_;
    std::unique_ptr<StubbornSets> stubborn_sets_;
    StateTable table_;
    StateId initial_ = kNone;
    StateId loaded_ = kNone;
    std::vector<Word> batch_;
    // With monitors: the states without them, and by state its id among those, once that was asked for.
    StateTable original_states_;
    Array<StateId> original_ids_;
};

}  // namespace ksearch
