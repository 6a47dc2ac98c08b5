#include "grounding/balance.hpp"

#include <unordered_map>

namespace ksearch::grounding {
namespace {

struct LiteralsHash {
    std::size_t operator()(const Literals& literals) const {
        std::uint64_t hash = 0;
        for (const Literal literal : literals) {
            hash = (hash + static_cast<std::uint32_t>(literal)) * 0x9E3779B97F4A7C15U;
            hash ^= hash >> 32U;
        }
        return static_cast<std::size_t>(hash);
    }
};

// Whether the action is sure to delete the atom where its precondition and the condition hold.
bool surely_deletes(const Action& action, const Conjunction& condition, Literal atom) {
    return has(action.effects, -atom) || std::ranges::any_of(action.conditional, [&](const When& effect) {
               return effect.second == -atom && implies(condition, effect.first);
           });
}

}  // namespace

BalanceCheck::BalanceCheck(const Actions* actions, std::vector<Literals> atoms, const Literals& initial)
    : atoms_(std::move(atoms)), initial_(initial), adders_(atoms_.size()) {
    collect_changes(*actions);
    ByLiteral<std::size_t> predicate_of;
    for (std::size_t predicate = 0; predicate < atoms_.size(); ++predicate) {
        for (const Literal atom : atoms_[predicate]) predicate_of[atom] = predicate;
    }
    for (const Change& change : changes_) {
        spend(50);
        for (const Literal atom : change.adds) {
            std::vector<const Change*>& adders = adders_[predicate_of[atom]];
            if (adders.empty() || adders.back() != &change) adders.push_back(&change);
        }
    }
    // Most candidates fail on all actions of some schema, so a sample at the front finds the failure sooner.
    for (std::vector<const Change*>& adders : adders_) {
        std::vector<const Change*> sample;
        for (std::size_t i = 100; i < adders.size(); i += 101) sample.push_back(adders[i]);
        adders.insert(adders.begin(), sample.begin(), sample.end());
    }
}

void BalanceCheck::collect_changes(const Actions& actions) {
    std::unordered_map<Literals, std::size_t, LiteralsHash> known;
    Literals key;  // the adds, and then the deletes of required atoms
    ByLiteral<const Action*> last_adder;
    for (const Action& action : actions.list) {
        action.spend_visit();
        key.assign(std::ranges::lower_bound(action.effects, 0), action.effects.end());
        for (const When& effect : action.conditional) {
            const Literal literal = effect.second;
            if (literal > 0 && std::exchange(last_adder[literal], &action) != &action) key.push_back(literal);
        }
        for (const Literal literal : action.effects) {
            if (literal < 0 && has(action.precondition, -literal)) key.push_back(literal);
        }
        const auto [entry, is_new] = known.try_emplace(key, changes_.size());
        if (is_new) {
            Change& change = changes_.emplace_back();
            for (const Literal literal : key)
                (literal > 0 ? change.adds : change.consumed).push_back(std::abs(literal));
        }
        changes_[entry->second].actions.push_back(&action);
    }
}

std::size_t BalanceCheck::define_part(std::size_t predicate, std::vector<Group> groups) {
    for (const Group group : groups) at_start_.resize(std::max<std::size_t>(at_start_.size(), group + 1));
    parts_.push_back({predicate, std::move(groups)});
    return parts_.size() - 1;
}

bool BalanceCheck::start(const std::vector<std::size_t>& parts) {
    for (const std::size_t part : candidate_) {
        for (const Literal atom : atoms_[parts_[part].predicate]) at_start_[std::exchange(group_[atom], 0)] = 0;
    }
    candidate_.clear();
    part_ = change_ = action_ = 0;
    within_change_ = false;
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
bool BalanceCheck::is_balanced(const Change& change) const {
    for (auto add = change.adds.begin(); add != change.adds.end(); ++add) {
        const Group group = group_.get(*add);
        if (group == 0) continue;
        spend(static_cast<Work>(change.adds.size() + change.consumed.size()));
        const auto is_member = [&](Literal atom) { return group_.get(atom) == group; };
        if (std::ranges::none_of(change.consumed, is_member) || std::any_of(change.adds.begin(), add, is_member)) {
            return false;
        }
    }
    return true;
}

std::optional<BalanceCheck::Threat> BalanceCheck::next_threat() {
    for (; part_ < candidate_.size(); ++part_, change_ = 0) {
        const std::vector<const Change*>& adders = adders_[parts_[candidate_[part_]].predicate];
        for (; change_ < adders.size(); ++change_, action_ = 0, within_change_ = false) {
            const Change& change = *adders[change_];
            if (!within_change_) {
                ++effort_;
                spend(20);
                if (is_balanced(change)) continue;
                within_change_ = true;
            }
            for (; action_ < change.actions.size(); ++action_) {
                if (std::optional<Threat> found = threat(*change.actions[action_], change.adds)) return found;
            }
        }
    }
    return std::nullopt;
}

std::optional<BalanceCheck::Threat> BalanceCheck::threat(const Action& action, const Literals& adds) {
    const Conjunction always;
    std::vector<const Conjunction*> conditions;
    earlier_adds_.clear();
    effort_ += 2 + adds.size() / 16;
    for (const Literal atom : adds) {
        const Group group = group_.get(atom);
        if (group == 0 || is_ignored(group)) continue;
        action.spend_visit();
        conditions.clear();
        for (const When& effect : action.conditional) {
            if (effect.second == atom) conditions.push_back(&effect.first);
        }
        if (conditions.empty()) conditions.push_back(&always);
        for (const Conjunction* condition : conditions) {
            if (!threatens(action, {atom, condition})) continue;
            Literals consumed = united(action.precondition, *condition);
            std::erase_if(consumed, [&](Literal x) { return x < 0 || !surely_deletes(action, *condition, x); });
            return Threat{group, std::move(consumed)};
        }
    }
    return std::nullopt;
}

bool BalanceCheck::threatens(const Action& action, Add add) {
    spend(static_cast<Work>(50 + 5 * (action.conditional.size() + earlier_adds_.size())));
    const Group group = group_.get(add.atom);
    Literal held = 0;
    for (const Conjunction* known : {&action.precondition, add.condition}) {
        for (const Literal literal : *known) {
            if (group_.get(literal) != group) continue;
            // By induction, no reachable state has two atoms of one group.
            if (held != 0) return false;
            held = literal;
        }
    }
    const auto is_rival = [&](Add other) { return group_.get(other.atom) == group; };
    effort_ += 4 + static_cast<std::size_t>(std::ranges::count_if(earlier_adds_, is_rival)) / 2;
    if (held == 0 || (held != add.atom && !surely_deletes(action, *add.condition, held))) return true;
    const auto is_false = [&](Literal x) {
        return has(action.precondition, -x) || has(*add.condition, -x) || (x != held && group_.get(x) == group);
    };
    for (const Add other : earlier_adds_) {
        if (is_rival(other) && other.atom != add.atom && std::ranges::none_of(*other.condition, is_false)) return true;
    }
    earlier_adds_.push_back(add);
    return false;
}

}  // namespace ksearch::grounding
