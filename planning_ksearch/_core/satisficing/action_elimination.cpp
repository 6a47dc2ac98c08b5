#include "satisficing/action_elimination.hpp"

#include <numeric>

namespace ksearch {

Cost plan_cost(const std::vector<Cost>& costs, std::span<const Label> plan) {
    Cost cost = 0;
    for (const Label label : plan) cost = add(cost, costs.at(label));
    return cost;
}

ActionElimination::ActionElimination(std::shared_ptr<const Task> task, std::size_t goal)
    : task_(std::move(task)),
      layout_(*task_),
      axioms_(*task_, layout_),
      is_goal_fact_(task_->fact_count()),
      initial_(layout_.all_words()),
      state_(layout_.all_words()) {
    const Facts facts = task_->goal(goal).value_or(Facts{});
    goal_ = layout_.pack(facts);
    for (const Fact fact : facts) is_goal_fact_[fact] = true;
    for (const Fact fact : task_->initial) layout_[fact].write(initial_.data());
}

Plan ActionElimination::shorten(const Plan& plan) {
    pack_steps(plan);
    Positions steps(plan.size());
    std::iota(steps.begin(), steps.end(), 0);
    for (std::size_t old_size = steps.size() + 1; steps.size() < old_size;) {
        old_size = steps.size();
        find_last_achievers(plan, steps);
        std::vector<Word> before = initial_;
        for (std::size_t i = 0; i < steps.size();) {
            load(before);
            if (drop(steps, i)) continue;
            load(before);
            apply(steps[i++]);
            before = state_;
        }
    }
    Plan shorter;
    for (const std::uint32_t step : steps) shorter.push_back(plan[step]);
    return shorter;
}

void ActionElimination::pack_steps(const Plan& plan) {
    preconditions_.clear();
    effects_.clear();
    conditions_.clear();
    consequences_.clear();
    first_conditional_.assign(1, 0);
    for (const Label label : plan) {
        const Operator& op = task_->operators.at(label);
        preconditions_.push_back(layout_.pack(op.precondition));
        effects_.push_back(layout_.pack(op.effects));
        for (const ConditionalEffect& effect : op.conditional) {
            conditions_.push_back(layout_.pack(effect.condition));
            consequences_.push_back(layout_[effect.fact]);
        }
        first_conditional_.push_back(static_cast<std::uint32_t>(consequences_.size()));
        spend(200 + 60 * static_cast<Work>(op.conditional.size()));
    }
}

void ActionElimination::find_last_achievers(const Plan& plan, const Positions& steps) {
    last_achieved_.assign(plan.size(), {});
    std::vector<bool> missing = is_goal_fact_;
    for (std::size_t i = steps.size(); i-- > 0;) {
        for (const Fact fact : task_->operators[plan[steps[i]]].possible_effects()) {
            if (missing[fact]) last_achieved_[steps[i]].push_back(layout_[fact]);
            missing[fact] = false;
        }
        spend(60);
    }
}

void ActionElimination::load(const std::vector<Word>& state) {
    std::ranges::copy(state, state_.begin());
    axioms_.load(state_.data());
    spend(10 + static_cast<Work>(state.size()));
}

bool ActionElimination::applies(std::uint32_t step) {
    spend(8);
    return axioms_.all_hold(preconditions_[step]);
}

void ActionElimination::apply(std::uint32_t step) {
    fired_.clear();
    for (std::uint32_t i = first_conditional_[step]; i < first_conditional_[step + 1]; ++i) {
        if (axioms_.all_hold(conditions_[i])) fired_.push_back(consequences_[i]);
    }
    for (const Masked& effect : effects_[step]) effect.write(state_.data());
    for (const Masked& effect : fired_) effect.write(state_.data());
    axioms_.load(state_.data());
    spend(8 + 3 * static_cast<Work>(first_conditional_[step + 1] - first_conditional_[step]));
}

// Tries to do without steps[index], from the state before it. If that works, it removes the steps that were skipped.
bool ActionElimination::drop(Positions& steps, std::size_t index) {
    kept_.clear();
    for (std::size_t i = index; i < steps.size(); ++i) {
        if (i > index && applies(steps[i])) {
            apply(steps[i]);
            kept_.push_back(steps[i]);
        }
        if (!all_hold(last_achieved_[steps[i]], state_.data())) return false;
    }
    if (!axioms_.all_hold(goal_)) return false;
    steps.resize(index);
    steps.insert(steps.end(), kept_.begin(), kept_.end());
    return true;
}

}  // namespace ksearch
