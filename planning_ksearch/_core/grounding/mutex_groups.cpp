#include "grounding/mutex_groups.hpp"

namespace ksearch::grounding {

MutexGroups::MutexGroups(const std::vector<Literals>& groups) : holder_(groups.size()) {
    for (std::uint32_t i = 0; i < groups.size(); ++i) {
        spend(static_cast<Work>(20 * groups[i].size()));
        for (const Literal atom : groups[i]) groups_of_[atom].push_back(i);
    }
}

bool MutexGroups::assume(const Literals& condition) {
    for (const Literal literal : condition) {
        for (const std::uint32_t group : groups_of_.get(literal)) {
            if (holder_[group].first == round_) return false;
            holder_[group] = {round_, literal};
        }
    }
    return true;
}

bool MutexGroups::is_implied(Literal literal) const {
    return std::ranges::any_of(groups_of_.get(-literal), [&](std::uint32_t group) {
        return holder_[group].first == round_ && holder_[group].second != -literal;
    });
}

void MutexGroups::drop_implied(Literals& literals) const {
    std::erase_if(literals, [this](Literal literal) { return is_implied(literal); });
}

std::optional<Literals> MutexGroups::simplify(Literals condition) {
    start();
    if (!assume(condition)) return std::nullopt;
    drop_implied(condition);
    return condition;
}

bool MutexGroups::simplify_action(Action& action) {
    start();
    if (!assume(action.precondition)) return false;
    drop_implied(action.precondition);
    drop_implied(action.effects);
    if (action.conditional.empty()) return true;
    std::vector<When> possible;
    for (When& effect : action.conditional) {
        spend(static_cast<Work>(20 + 10 * action.precondition.size()));
        start();
        if (!assume(action.precondition) || !assume(effect.first) || is_implied(effect.second)) continue;
        drop_implied(effect.first);
        possible.push_back(std::move(effect));
    }
    action.set_effects(std::move(action.effects), std::move(possible));
    return true;
}

bool MutexGroups::simplify_actions(Actions* actions) {
    bool dropped = false;
    actions->update([&](Action& action) {
        const std::size_t before = action.conditional.size();
        const bool possible = simplify_action(action);
        dropped = dropped || !possible || action.conditional.size() < before;
        return possible;
    });
    return dropped;
}

}  // namespace ksearch::grounding
