#include "grounding/actions.hpp"

namespace ksearch::grounding {

bool contradicts(const Conjunction& first, const Literals& second) {
    return std::ranges::any_of(second, [&](Literal literal) { return has(first, -literal); });
}

Conjunction united(const Literals& first, const Literals& second) {
    Conjunction both;
    both.reserve(first.size() + second.size());
    both.insert(both.end(), first.begin(), first.end());
    both.insert(both.end(), second.begin(), second.end());
    sort_distinct(both);
    return both;
}

void let_adds_win(Literals& effects) {
    sort_distinct(effects);
    const auto adds = std::lower_bound(effects.begin(), effects.end(), 0);
    const auto is_added = [&](Literal literal) { return std::binary_search(adds, effects.end(), -literal); };
    effects.erase(std::remove_if(effects.begin(), adds, is_added), adds);
}

void Action::set_effects(Literals certain, std::vector<When> uncertain) {
    std::vector<When> options;
    for (When& effect : uncertain) {
        spend(200);
        sort_distinct(effect.first);
        subtract(effect.first, precondition);
        if (effect.first.empty()) {
            certain.push_back(effect.second);
        } else if (!contradicts(precondition, effect.first)) {
            options.push_back(std::move(effect));
        }
    }
    let_adds_win(certain);
    effects = certain;
    subtract(effects, precondition);

    // The deletes come first, so `deleted` is complete and sorted when the first add reads it.
    std::ranges::sort(options, {}, &When::second);
    Literals deleted;
    conditional.clear();
    for (When& effect : options) {
        const Conjunction& condition = effect.first;
        const Literal literal = effect.second;
        if (has(certain, literal)) continue;
        const bool holds_already = has(condition, literal) || has(precondition, literal);
        if (literal < 0) {
            if (holds_already || has(certain, -literal)) continue;
            const std::span adds(std::ranges::lower_bound(options, -literal, {}, &When::second),
                                 std::ranges::upper_bound(options, -literal, {}, &When::second));
            spend(static_cast<Work>(10 * adds.size()));
            if (std::ranges::any_of(adds, [&](const When& add) { return implies(condition, add.first); })) continue;
            deleted.push_back(literal);
        } else if (holds_already && !has(effects, -literal) && !has(deleted, -literal)) {
            // Adding what is true already matters only if it undoes a delete.
            continue;
        }
        conditional.push_back(std::move(effect));
    }
    sort_distinct(conditional);
}

void split_by_cost(Actions& actions) {
    if (std::ranges::all_of(actions.list, [](const Action& action) { return action.cases.empty(); })) return;
    for (Action& action : std::exchange(actions.list, {})) {
        action.spend_visit();
        if (action.cases.empty()) {
            actions.list.push_back(std::move(action));
            continue;
        }
        for (const auto& [condition, cost] : action.cases) {
            action.spend_visit();
            if (contradicts(action.precondition, condition)) continue;
            Action part{action.label, cost, united(action.precondition, condition), {}, {}, {}};
            part.set_effects(action.effects, action.conditional);
            actions.list.push_back(std::move(part));
        }
    }
}

Literals read_literals(const Actions& actions) {
    LiteralSet read;
    for (const Action& action : actions.list) {
        action.spend_visit();
        read.insert_all(action.precondition);
        for (const When& effect : action.conditional) read.insert_all(effect.first);
    }
    return read.list();
}

Literals unguarded_deletes(const Actions& actions) {
    LiteralSet deletes;
    for (const Action& action : actions.list) {
        action.spend_visit();
        for (const Literal literal : action.effects) {
            if (literal < 0 && !has(action.precondition, -literal)) deletes.insert(literal);
        }
    }
    return deletes.list();
}

}  // namespace ksearch::grounding
