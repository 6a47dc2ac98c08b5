// A task's transitions with one of its goals. The searches around known plans share one, since it is slow to build.
#pragma once

#include "planning/transitions.hpp"

namespace ksearch {

class GoalTransitions {
  public:
    GoalTransitions(std::shared_ptr<const Task> task, std::size_t goal)
        : task_(std::move(task)), goal_(goal), transitions_(*task_) {}

    [[nodiscard]] const std::shared_ptr<const Task>& task() const { return task_; }
    [[nodiscard]] std::size_t goal() const { return goal_; }
    [[nodiscard]] const Layout& layout() const { return transitions_.layout(); }
    [[nodiscard]] std::vector<Word> initial_state() const { return transitions_.pack(task_->initial); }
    Transitions& at(const Word* state) {
        transitions_.load(state);
        return transitions_;
    }
    // This may load the state in place of the one that at() has loaded.
    bool is_goal(const Word* state) {
        if (!transitions_.meets_stored_goal(state, goal_)) return false;
        return !transitions_.has_derived_goal(goal_) || at(state).meets_derived_goal(goal_);
    }

  private:
    std::shared_ptr<const Task> task_;
    std::size_t goal_;
    Transitions transitions_;
};

}  // namespace ksearch
