#include "planning/planning_space.hpp"

namespace ksearch {

PlanningSpace::PlanningSpace(std::shared_ptr<const Task> task)
    : task_(std::move(task)),
      transitions_(*task_),
      table_(layout().state_words(), layout().last_bits()),
      scratch_(layout().state_words()),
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

// Each step's state field is left holding the hash of its successor.
inline void PlanningSpace::generate(StateId state, std::vector<Step>& successors) {
    load(state);
    std::span<const Label> operators = transitions_.applicable();
    if (stubborn_sets_) operators = stubborn_sets_->select(transitions_.current(), operators);
    const std::size_t words = layout().state_words();
    const std::size_t count = operators.size();
    if (batch_.size() < count * words) batch_.resize(count * words);
    successors.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
        Word* successor = &batch_[i * words];
        transitions_.apply(operators[i], successor);
        canonicalize(successor, operators[i]);
        successors[i] = {table_.hash(successor), operators[i]};
        table_.prefetch_slot(successors[i].state);
    }
    for (const Step& step : successors) table_.prefetch_state(step.state);
    spend(static_cast<Work>(count * (30 + 5 * words)));
}

void PlanningSpace::expand(StateId state, std::vector<Step>& successors) {
    generate(state, successors);
    for (std::size_t i = 0; i < successors.size(); ++i) {
        successors[i].state = table_.insert(generated(i), successors[i].state);
    }
}

void PlanningSpace::look_up_successors(StateId state, std::vector<Step>& successors) {
    generate(state, successors);
    for (std::size_t i = 0; i < successors.size(); ++i) {
        successors[i].state = table_.find(generated(i), successors[i].state);
    }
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
        table_.copy(state, scratch_.data());
        for (const Fact start : std::span(task_->initial).last(task_->monitors)) layout()[start].write(scratch_.data());
        original_ids_[state] = original_states_.insert(scratch_.data());
    }
    return original_ids_[state];
}

void PlanningSpace::apply(StateId state, Label op, Word* successor) {
    load(state);
    transitions_.apply(op, successor);
}

void PlanningSpace::unpack_successor(StateId state, Label op, Facts& facts) {
    apply(state, op, scratch_.data());
    transitions_.unpack(scratch_.data(), facts);
}

}  // namespace ksearch
