#include "planning/planning_space.hpp"

namespace ksearch {

PlanningSpace::PlanningSpace(std::shared_ptr<const Task> task)
    : task_(std::move(task)),
      transitions_(*task_),
      table_(layout().state_words(), layout().last_bits()),
      batch_(layout().state_words()),
      original_states_(layout().state_words(), layout().last_bits()) {}

StateId PlanningSpace::initial_state() {
    if (initial_ == kNone) {
        std::vector<Word> state = transitions_.pack(task_->initial);
        canonicalize(state.data(), kNone);
        initial_ = table_.insert(state.data());
    }
    return initial_;
}

void PlanningSpace::load(StateId state) {
    if (state != loaded_) transitions_.load(table_[state]);
    loaded_ = state;
}

void PlanningSpace::expand(StateId state, std::vector<Step>& successors) {
    load(state);
    std::span<const Label> operators = transitions_.applicable();
    if (stubborn_sets_) operators = stubborn_sets_->select(transitions_.current(), operators);
    const std::size_t words = layout().state_words();
    const std::size_t count = operators.size();
    if (batch_.size() < count * words) batch_.resize(count * words);
    successors.resize(count);
    // Until the last loop, a step's state field holds the successor's hash.
    for (std::size_t i = 0; i < count; ++i) {
        Word* successor = &batch_[i * words];
        transitions_.apply(operators[i], successor);
        canonicalize(successor, operators[i]);
        successors[i] = {table_.hash(successor), operators[i]};
        table_.prefetch_slot(successors[i].state);
    }
    for (const Step& step : successors) table_.prefetch_state(step.state);
    for (std::size_t i = 0; i < count; ++i)
        successors[i].state = table_.insert(&batch_[i * words], successors[i].state);
    spend(static_cast<Work>(count * (30 + 5 * words)));
}

bool PlanningSpace::is_goal(StateId state, std::size_t goal) {
    if (!transitions_.meets_stored_goal(table_[state], goal)) return false;
    if (!transitions_.has_derived_goal(goal)) return true;
    load(state);
    return transitions_.meets_derived_goal(goal);
}

StateId PlanningSpace::original_state(StateId state) {
    if (!has_monitors()) return state;
    if (state >= original_ids_.size()) original_ids_.resize(state_count(), kNone);
    if (original_ids_[state] == kNone) {
        table_.copy(state, batch_.data());
        for (const Fact start : std::span(task_->initial).last(task_->monitors)) layout()[start].write(batch_.data());
        original_ids_[state] = original_states_.insert(batch_.data());
    }
    return original_ids_[state];
}

void PlanningSpace::apply(StateId state, Label op, Word* successor) {
    load(state);
    transitions_.apply(op, successor);
}

void PlanningSpace::unpack_successor(StateId state, Label op, Facts& facts) {
    apply(state, op, batch_.data());
    transitions_.unpack(batch_.data(), facts);
}

}  // namespace ksearch
