#include "grounding/balance.hpp"

#include <bit>

namespace ksearch::grounding {
namespace {

std::uint64_t hash_literals(std::uint64_t hash, const Literals& literals) {
    for (const Literal literal : literals) {
        hash = (hash + static_cast<std::uint32_t>(literal)) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32U;
    }
    return hash;
}

Literal literal_of(const When* effect) { return effect->second; }

}  // namespace

BalanceCheck::BalanceCheck(const Actions* actions, std::vector<Literals> atoms, const Literals& initial)
    : actions_(actions->list), atoms_(std::move(atoms)), initial_(initial), adders_(atoms_.size()) {
    std::vector<const When*> effects;
    for (const Action& action : actions_) {
        action.spend_visit();
        effects.clear();
        for (const When& effect : action.conditional) effects.push_back(&effect);
        std::ranges::stable_sort(effects, {}, literal_of);
        conditional_.push_back(effects);
    }
    collect_changes();
    ByLiteral<std::size_t> predicate_of;
    for (std::size_t predicate = 0; predicate < atoms_.size(); ++predicate) {
        for (const Literal atom : atoms_[predicate]) predicate_of[atom] = predicate;
    }
    for (Change change = 0; change < adds_.size(); ++change) {
        spend(50);
        for (const Literal atom : adds_[change]) {
            std::vector<Change>& adders = adders_[predicate_of[atom]];
            if (adders.empty() || adders.back() != change) adders.push_back(change);
        }
    }
    // Most candidates fail on all actions of some schema, so a sample at the front finds the failure sooner.
    for (std::vector<Change>& adders : adders_) {
        std::vector<Change> sample;
        for (std::size_t i = 100; i < adders.size(); i += 101) sample.push_back(adders[i]);
        adders.insert(adders.begin(), sample.begin(), sample.end());
    }
}

void BalanceCheck::collect_changes() {
    // A hash table with linear probing. An entry is a change, and the last action so far that has it.
    std::vector<std::pair<Change, ActionIndex>> known(std::bit_ceil(2 * actions_.size()), {0, kNoAction});
    const std::size_t mask = known.size() - 1;
    next_action_.resize(actions_.size(), kNoAction);
    ByLiteral<const Action*> last_adder;
    Literals adds;
    Literals consumed;
    const auto is_same = [&](Change change) {
        return std::ranges::equal(adds_[change], adds) && std::ranges::equal(consumed_[change], consumed);
    };
    for (ActionIndex index = 0; index < actions_.size(); ++index) {
        const Action& action = actions_[index];
        action.spend_visit();
        adds.assign(std::ranges::lower_bound(action.effects, 0), action.effects.end());
        for (const When& effect : action.conditional) {
            const Literal literal = effect.second;
            if (literal > 0 && std::exchange(last_adder[literal], &action) != &action) adds.push_back(literal);
        }
        consumed.clear();
        for (const Literal literal : action.effects) {
            if (literal < 0 && has(action.precondition, -literal)) consumed.push_back(-literal);
        }
        std::size_t slot = hash_literals(hash_literals(adds.size(), adds), consumed) & mask;
        while (known[slot].second != kNoAction && !is_same(known[slot].first)) slot = (slot + 1) & mask;
        auto& [change, last_action] = known[slot];
        if (last_action == kNoAction) {
            change = static_cast<Change>(adds_.size());
            adds_.push_back(adds);
            consumed_.push_back(consumed);
            first_action_.push_back(index);
        } else {
            next_action_[last_action] = index;
        }
        last_action = index;
    }
}

std::size_t BalanceCheck::define_part(std::size_t predicate, std::vector<Group> groups) {
    for (const Group group : groups) at_start_.resize(std::max<std::size_t>(at_start_.size(), group + 1));
    earlier_adds_.resize(at_start_.size());
    parts_.push_back({predicate, std::move(groups)});
    return parts_.size() - 1;
}

bool BalanceCheck::start(const std::vector<std::size_t>& parts) {
    for (const std::size_t part : candidate_) {
        for (const Literal atom : atoms_[parts_[part].predicate]) at_start_[std::exchange(group_[atom], 0)] = 0;
    }
    candidate_.clear();
    part_ = change_ = 0;
    action_ = kNoAction;
    for (const std::size_t part : parts) extend(part);
    return std::ranges::any_of(parts, [this](std::size_t part) {
        return std::ranges::any_of(parts_[part].groups, [this](Group group) { return !is_ignored(group); });
    });
}

void BalanceCheck::extend(std::size_t part) {
    const auto& [predicate, groups] = parts_.at(part);
    const Literals& atoms = atoms_.at(predicate);
    for (std::size_t i = 0; i < atoms.size(); ++i) {
        group_[atoms[i]] = groups.at(i);
        if (initial_.contains(atoms[i])) ++at_start_[groups[i]];
    }
    candidate_.push_back(part);
    effort_ += 1 + atoms.size() / 32;
}

// Whether it adds at most one atom to each group, and consumes an atom of that group.
bool BalanceCheck::is_balanced(Change change) const {
    const std::span<const Literal> adds = adds_[change];
    const std::span<const Literal> consumed = consumed_[change];
    for (auto add = adds.begin(); add != adds.end(); ++add) {
        const Group group = group_.get(*add);
        if (group == 0) continue;
        spend(static_cast<Work>(adds.size() + consumed.size()));
        const auto is_member = [&](Literal atom) { return group_.get(atom) == group; };
        if (std::ranges::none_of(consumed, is_member) || std::any_of(adds.begin(), add, is_member)) {
            return false;
        }
    }
    return true;
}

std::optional<BalanceCheck::Threat> BalanceCheck::next_threat() {
    for (; part_ < candidate_.size(); ++part_, change_ = 0) {
        const std::vector<Change>& adders = adders_[parts_[candidate_[part_]].predicate];
        for (; change_ < adders.size(); ++change_) {
            const Change change = adders[change_];
            if (action_ == kNoAction) {
                ++effort_;
                spend(20);
                if (!is_balanced(change)) action_ = first_action_[change];
            }
            for (; action_ != kNoAction; action_ = next_action_[action_]) {
                if (std::optional<Threat> found = threat(action_, adds_[change])) return found;
            }
        }
    }
    return std::nullopt;
}

std::span<const When* const> BalanceCheck::effects_with(ActionIndex action, Literal literal) const {
    const std::span found(std::ranges::lower_bound(conditional_[action], literal, {}, literal_of),
                          std::ranges::upper_bound(conditional_[action], literal, {}, literal_of));
    return {found.begin(), found.end()};
}

bool BalanceCheck::surely_deletes(ActionIndex action, const Conjunction& condition, Literal atom) const {
    const std::span<const When* const> deletes = effects_with(action, -atom);
    spend(static_cast<Work>(20 + 10 * deletes.size()));
    return has(actions_[action].effects, -atom) ||
           std::ranges::any_of(deletes, [&](const When* effect) { return implies(condition, effect->first); });
}

Literals BalanceCheck::consumed_under(ActionIndex action, const Conjunction& condition) const {
    Literals atoms = united(actions_[action].precondition, condition);
    std::erase_if(atoms, [&](Literal x) { return x < 0 || !surely_deletes(action, condition, x); });
    return atoms;
}

std::vector<std::pair<Literal, Literal>> BalanceCheck::sole_sources(const Literals& atoms) {
    const LiteralSet wanted(atoms);
    std::vector<std::pair<Literal, Literal>> pairs;
    const auto record = [&](Literal atom, std::span<const Literal> sources) {
        if (sources.size() == 1 && sources[0] != atom) pairs.emplace_back(atom, sources[0]);
    };
    for (Change change = 0; change < adds_.size(); ++change) {
        spend(static_cast<Work>(20 + 10 * adds_[change].size()));
        if (consumed_[change].size() != 1) continue;
        for (const Literal atom : adds_[change]) {
            if (wanted.contains(atom) && has(actions_[first_action_[change]].effects, atom))
                record(atom, consumed_[change]);
        }
    }
    for (ActionIndex action = 0; action < conditional_.size(); ++action) {
        spend(5);
        for (const When* effect : conditional_[action]) {
            if (wanted.contains(effect->second)) record(effect->second, consumed_under(action, effect->first));
        }
    }
    sort_distinct(pairs);
    return pairs;
}

std::optional<BalanceCheck::Threat> BalanceCheck::threat(ActionIndex action, std::span<const Literal> adds) {
    const Conjunction always;
    std::vector<const Conjunction*> conditions;
    for (const Literal atom : adds) earlier_adds_[group_.get(atom)].clear();
    spend(static_cast<Work>(20 + 5 * adds.size()));
    effort_ += 2 + adds.size() / 16;
    for (const Literal atom : adds) {
        const Group group = group_.get(atom);
        if (group == 0 || is_ignored(group)) continue;
        conditions.clear();
        for (const When* effect : effects_with(action, atom)) conditions.push_back(&effect->first);
        if (conditions.empty()) conditions.push_back(&always);
        for (const Conjunction* condition : conditions) {
            if (threatens(action, {atom, condition})) return Threat{group, consumed_under(action, *condition)};
        }
    }
    return std::nullopt;
}

bool BalanceCheck::threatens(ActionIndex action, Add add) {
    const Conjunction& precondition = actions_[action].precondition;
    const Group group = group_.get(add.atom);
    std::vector<Add>& rivals = earlier_adds_[group];
    spend(static_cast<Work>(50 + 5 * (precondition.size() + rivals.size())));
    Literal held = 0;
    for (const Conjunction* known : {&precondition, add.condition}) {
        for (const Literal literal : *known) {
            if (group_.get(literal) != group) continue;
            // By induction, no reachable state has two atoms of one group.
            if (held != 0) return false;
            held = literal;
        }
    }
    effort_ += 4 + rivals.size() / 2;
    if (held == 0 || (held != add.atom && !surely_deletes(action, *add.condition, held))) return true;
    const auto is_false = [&](Literal x) {
        return has(precondition, -x) || has(*add.condition, -x) || (x != held && group_.get(x) == group);
    };
    for (const Add other : rivals) {
        if (other.atom != add.atom && std::ranges::none_of(*other.condition, is_false)) return true;
    }
    rivals.push_back(add);
    return false;
}

}  // namespace ksearch::grounding
