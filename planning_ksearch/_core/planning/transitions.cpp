#include "planning/transitions.hpp"

#include <algorithm>

#include "base/budget.hpp"

namespace ksearch {

Transitions::Transitions(const Task& task)
    : task_(task),
      layout_(task),
      generator_(task, layout_),
      axioms_(task, layout_),
      first_conditional_{0},
      current_(layout_.all_words()) {
    for (const Operator& op : task.operators) {
        effects_.push_back(layout_.pack(op.effects));
        for (const ConditionalEffect& effect : op.conditional) {
            conditions_.push_back(layout_.pack(effect.condition));
            consequences_.push_back(layout_[effect.fact]);
        }
        first_conditional_.push_back(static_cast<std::uint32_t>(consequences_.size()));
        spend(100 * static_cast<Work>(1 + op.conditional.size()));
    }
    const std::vector<Masked> never{{0, 1, 0}};
    for (const auto& goal : task.goals) {
        goals_.push_back(goal ? layout_.pack(*goal) : never);
        const bool derived = goal && std::ranges::any_of(*goal, [&](Fact fact) { return task.is_derived(fact); });
        reads_derived_.push_back(derived ? 1 : 0);
    }
}

std::vector<Word> Transitions::pack(std::span<const Fact> state) const {
    std::vector<Word> words(layout_.state_words());
    for (const Fact fact : state) layout_[fact].write(words.data());
    return words;
}

void Transitions::unpack(const Word* state, Facts& facts) const {
    facts.resize(task_.state_variable_count());
    for (Variable v = 0; v < facts.size(); ++v) facts[v] = task_.first_fact[v] + layout_.field(v).read(state);
}

void Transitions::load(const Word* state) {
    for (std::size_t i = 0; i < layout_.state_words(); ++i) current_[i] = state[i];
    if (layout_.all_words() > layout_.state_words()) axioms_.evaluate(current_.data());
}

void Transitions::apply_conditional(Label op, Word* successor) const {
    for (std::uint32_t i = first_conditional_[op]; i < first_conditional_[op + 1]; ++i) {
        if (all_hold(conditions_[i], current_.data())) consequences_[i].write(successor);
    }
    spend(3 * static_cast<Work>(first_conditional_[op + 1] - first_conditional_[op]));
}

}  // namespace ksearch
