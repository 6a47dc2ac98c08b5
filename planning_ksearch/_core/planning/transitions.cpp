#include "planning/transitions.hpp"

#include <algorithm>

namespace ksearch {

PackedGoals::PackedGoals(const Task& task) {
    const Layout layout(task);
    const std::vector<Masked> never{{0, 1, 0}};
    for (const std::optional<Facts>& goal : *task.goals) {
        const Facts facts = goal.value_or(Facts{});
        std::vector<Masked> derived_facts;
        for (const Fact fact : facts) {
            if (task.is_derived(fact)) derived_facts.push_back(layout[fact]);
        }
        stored.push_back(goal ? layout.pack(task.without_derived(facts)) : never);
        derived.push_back(derived_facts);
    }
}

Transitions::Transitions(const Task& task)
    : task_(task),
      goals_(*task.packed_goals),
      layout_(task),
      axioms_(task, layout_),
      generator_(task, layout_, axioms_),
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
    axioms_.load(current_.data());
}

// States come in runs of similar ones, so the fact that failed last is tested first.
bool Transitions::meets_derived_goal(std::size_t goal) {
    const std::span<const Masked> given = goals_.derived[goal];
    std::vector<Masked>& facts = derived_goals_.try_emplace(goal, given.begin(), given.end()).first->second;
    const auto failed = std::ranges::find_if_not(facts, [&](const Masked& fact) { return axioms_.holds(fact); });
    if (failed == facts.end()) return true;
    std::rotate(facts.begin(), failed, failed + 1);
    return false;
}

void Transitions::apply_conditional(Label op, Word* successor) {
    for (std::uint32_t i = first_conditional_[op]; i < first_conditional_[op + 1]; ++i) {
        if (axioms_.all_hold(conditions_[i])) consequences_[i].write(successor);
    }
    spend(3 * static_cast<Work>(first_conditional_[op + 1] - first_conditional_[op]));
}

}  // namespace ksearch
