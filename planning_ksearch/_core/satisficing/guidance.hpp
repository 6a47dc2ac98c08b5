// What all greedy searches for one goal share: the task's semantics, its relaxation, its landmarks and its h² dead
// ends.
//
// The searches also share its scratch space and its loaded state, so only one of them may take a step at a time.
#pragma once

#include "planning/h2.hpp"
#include "satisficing/landmarks.hpp"

namespace ksearch {

class Guidance {
  public:
    // `h2` may be null. If it is given, `of_task` must be its task.
    Guidance(std::shared_ptr<const Task> of_task, std::size_t for_goal, std::shared_ptr<const H2> h2);

    // These refer to the loaded state.
    bool is_goal() {
        return transitions.meets_stored_goal(transitions.current(), goal) &&
               (!transitions.has_derived_goal(goal) || transitions.meets_derived_goal(goal));
    }
    bool is_applicable(Label op) {
        return std::ranges::all_of(task->operators[op].precondition,
                                   [&](Fact fact) { return transitions.holds(fact); });
    }

    // Whether the state has a pair of facts that h² has shown to be on no plan.
    bool has_dead_pair(const Facts& state);

    const std::shared_ptr<const Task> task;
    const std::size_t goal;
    Transitions transitions;
    const RelaxedTask relaxed;
    Landmarks landmarks;

  private:
    Transitions& at_initial_state();

    std::shared_ptr<const H2> h2_;
    // The last state without a dead pair. Only the facts that differ from it are looked up.
    std::vector<Word> alive_;
    std::vector<Word> current_;
};

}  // namespace ksearch
