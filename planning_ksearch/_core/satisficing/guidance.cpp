#include "satisficing/guidance.hpp"

namespace ksearch {

Guidance::Guidance(std::shared_ptr<const Task> of_task, std::size_t for_goal, std::shared_ptr<const H2> h2)
    : task(std::move(of_task)),
      goal(for_goal),
      transitions(*task),
      relaxed(*task, goal),
      landmarks(*task, goal, relaxed, at_initial_state()),
      h2_(std::move(h2)),
      alive_(words_for(task->state_fact_count())),
      current_(alive_.size()) {
    if (!h2_) return;
    bool prunes = false;
    for (Fact fact = 0; fact < task->state_fact_count() && !prunes; ++fact) {
        prunes = !std::ranges::equal(h2_->reachable_with(fact), h2_->alive_with(fact));
    }
    if (!prunes) h2_.reset();
}

Transitions& Guidance::at_initial_state() {
    transitions.load(transitions.pack(task->initial).data());
    return transitions;
}

bool Guidance::has_dead_pair(const Facts& state) {
    if (!h2_) return false;
    std::ranges::fill(current_, 0);
    for (const Fact fact : state) set_bit(current_, fact);
    Word dead = 0;
    for (const Fact fact : state) {
        if (test_bit(alive_, fact)) continue;
        const ConstBits allowed = h2_->alive_with(fact);
        for (std::size_t w = 0; w < current_.size(); ++w) dead |= current_[w] & ~allowed[w];
    }
    if (dead == 0) alive_.swap(current_);
    // The work must not depend on which state another search looked up last.
    spend(static_cast<Work>(3 * state.size() + 8 * current_.size()));
    return dead != 0;
}

}  // namespace ksearch
