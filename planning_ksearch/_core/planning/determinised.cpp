#include "planning/determinised.hpp"

#include <algorithm>
#include <array>

namespace ksearch {

DeterminisedSpace::DeterminisedSpace(std::shared_ptr<StateSpace> inner, std::vector<std::uint32_t> actions,
                                     Cost max_offset)
    : inner_(std::move(inner)),
      actions_(std::move(actions)),
      costs_(inner_->costs().begin(), inner_->costs().end()),
      inner_labels_(costs_.size()),
      max_offset_(max_offset) {
    for (Label op = 0; op < inner_labels_; ++op) {
        const std::uint32_t action = actions_.at(op);
        labels_.try_emplace({action, costs_[op]}, op);
        if (action >= most_expensive_.size()) most_expensive_.resize(action + 1, kNone);
        if (most_expensive_[action] == kNone || costs_[op] > costs_[most_expensive_[action]])
            most_expensive_[action] = op;
        spend(100);
    }
}

StateId DeterminisedSpace::initial_state() {
    const std::array start{Member{0, inner_->initial_state()}};
    return intern(start, false);
}

void DeterminisedSpace::expand(StateId state, std::vector<Step>& successors) {
    successors.clear();
    if (*sets_[state] >> 32U != 0) return;
    std::map<std::uint32_t, std::vector<Member>> by_action;
    std::vector<Step> steps;
    for (const Member& member : members(state)) {
        inner_->expand(member.state, steps);
        for (const Step& step : steps)
            by_action[actions_[step.label]].push_back({add(member.offset, costs_[step.label]), step.state});
        spend(static_cast<Work>(100 * steps.size()));
    }
    for (auto& [action, reached] : by_action) {
        std::ranges::sort(reached);
        reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
        for (auto first = reached.begin(); first != reached.end();) {
            const Cost limit = first->offset + max_offset_;
            const auto last = std::ranges::upper_bound(first, reached.end(), limit, {}, &Member::offset);
            add_steps(action, {first, last}, successors);
            first = last;
        }
    }
}

void DeterminisedSpace::add_steps(std::uint32_t action, std::span<const Member> reached,
                                  std::vector<Step>& successors) {
    successors.push_back({intern(reached, false), label(action, reached.front().offset)});
    for (auto first = reached.begin(); first != reached.end();) {
        const auto last = std::ranges::upper_bound(first, reached.end(), first->offset, {}, &Member::offset);
        const auto ends_a_plan = [this](const Member& member) { return meets_any_goal(member.state); };
        if (first != reached.begin() && std::any_of(first, last, ends_a_plan))
            successors.push_back({intern({first, last}, true), label(action, first->offset)});
        first = last;
    }
}

bool DeterminisedSpace::meets_any_goal(StateId inner_state) {
    for (std::size_t goal = 0; goal < goal_count(); ++goal) {
        if (inner_->is_goal(inner_state, goal)) return true;
    }
    return false;
}

bool DeterminisedSpace::is_goal(StateId state, std::size_t goal) {
    return std::ranges::any_of(members(state), [&](const Member& member) {
        return member.offset == 0 && inner_->is_goal(member.state, goal);
    });
}

// A label of ours becomes the action's most expensive operator, so that only a zero-cost step can look like one.
void DeterminisedSpace::restore_labels(std::span<Step> path) {
    for (Step& step : path) {
        if (step.label >= inner_labels_) step.label = most_expensive_[actions_[step.label]];
    }
}

std::vector<DeterminisedSpace::Member> DeterminisedSpace::members(StateId state) const {
    std::vector<Member> found;
    for (auto cell = static_cast<StateId>(*sets_[state]); cell != kNone;) {
        const Word* words = cells_[cell];
        found.push_back({static_cast<Cost>(words[1]), static_cast<StateId>(words[0])});
        cell = static_cast<StateId>(words[0] >> 32U);
    }
    spend(static_cast<Work>(30 + 20 * found.size()));
    return found;
}

// The members are sorted, and their offsets are made to count from the first.
StateId DeterminisedSpace::intern(std::span<const Member> members, bool last) {
    StateId rest = kNone;
    for (std::size_t i = members.size(); i-- > 0;) {
        const Member& member = members[i];
        const std::array cell{Word{rest} << 32U | member.state, static_cast<Word>(member.offset - members[0].offset)};
        rest = cells_.insert(cell.data());
    }
    spend(static_cast<Work>(50 * members.size()));
    const Word set = static_cast<Word>(last) << 32U | rest;
    return sets_.insert(&set);
}

Label DeterminisedSpace::label(std::uint32_t action, Cost cost) {
    const auto [place, is_new] = labels_.try_emplace({action, cost}, static_cast<Label>(costs_.size()));
    if (is_new) {
        costs_.push_back(cost);
        actions_.push_back(action);
    }
    return place->second;
}

Cost MinimumOverMembers::evaluate(StateId state) {
    Cost least = kInfinity;
    for (const auto& [offset, member] : space_->members(state)) {
        if (member >= known_.size()) known_.resize(member + 1, -1);
        if (known_[member] < 0) known_[member] = inner_->evaluate(member);
        least = std::min(least, offset + known_[member]);
    }
    return least;
}

}  // namespace ksearch
