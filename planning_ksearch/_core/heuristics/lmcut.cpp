#include "heuristics/lmcut.hpp"

namespace ksearch {

LandmarkCut::LandmarkCut(PlanningSpace& space, std::size_t goal, std::span<const Cost> costs)
    : space_(space),
      relaxed_(space.task(), goal),
      original_costs_(costs.begin(), costs.end()),
      zone_(relaxed_.fact_count, kUnknown),
      in_cut_(costs.size() + 1) {
    original_costs_.push_back(0);
    std::vector<std::vector<Rule>> rules_of(original_costs_.size());
    for (Rule rule = 0; rule < relaxed_.operator_of.size(); ++rule) {
        rules_of[relaxed_.operator_of[rule]].push_back(rule);
        unreached_.push_back({static_cast<std::uint32_t>(relaxed_.bodies[rule].size()), kNone});
    }
    rules_of_ = Lists<Rule>(rules_of);
}

Cost LandmarkCut::evaluate(StateId state) {
    if (state == parent_) return parent_value_;
    space_.unpack(state, state_);
    remaining_costs_ = original_costs_;
    landmarks_.clear();
    landmark_costs_.clear();
    parent_value_ = cut_all(true);
    parent_remaining_costs_.swap(remaining_costs_);
    parent_ = state;
    return parent_value_;
}

Cost LandmarkCut::evaluate_successor(StateId parent, Step step) {
    Cost inherited = evaluate(parent);
    if (inherited == kInfinity) return kInfinity;
    remaining_costs_ = parent_remaining_costs_;
    for (std::size_t i = 0; remaining_costs_[step.label] != original_costs_[step.label]; ++i) {
        if (std::ranges::find(landmarks_[i], step.label) == landmarks_[i].end()) continue;
        inherited -= landmark_costs_[i];
        for (const Label op : landmarks_[i]) remaining_costs_[op] += landmark_costs_[i];
    }
    space_.unpack_successor(parent, step.label, state_);
    const Cost rest = cut_all(false);
    return rest == kInfinity ? kInfinity : add(inherited, rest);
}

Cost LandmarkCut::inherited_estimate(StateId parent, Step step) {
    const Cost h = evaluate(parent);
    return h == kInfinity ? h : h - (original_costs_[step.label] - parent_remaining_costs_[step.label]);
}

Cost LandmarkCut::choose_tie_breaking(StateId state) {
    const Cost present = evaluate(state);
    keeps_supporters_ = !keeps_supporters_;
    parent_ = kNone;
    if (const Cost other = evaluate(state); other > present) return other;
    keeps_supporters_ = !keeps_supporters_;
    parent_ = kNone;
    return present;
}

Cost LandmarkCut::cut_all(bool record) {
    compute_hmax();
    spend(static_cast<Work>(10 * relaxed_.fact_count + 2 * relaxed_.bodies.total() + 2 * relaxed_.heads.total()));
    if (value_[relaxed_.goal_fact] == kInfinity) return kInfinity;
    Cost total = 0;
    while (value_[relaxed_.goal_fact] != 0) {
        find_cut();
        Cost cheapest = kInfinity;
        for (const Label op : cut_) cheapest = std::min(cheapest, remaining_costs_[op]);
        for (const Label op : cut_) remaining_costs_[op] -= cheapest;
        total = add(total, cheapest);
        if (record) {
            landmarks_.push_back(cut_);
            landmark_costs_.push_back(cheapest);
        }
        lower_hmax();
        spend(4 * std::exchange(work_, 0));
    }
    return total;
}

void LandmarkCut::reach(Rule rule, Cost body_cost) {
    const Cost cost = add(body_cost, remaining_costs_[relaxed_.operator_of[rule]]);
    for (const Fact head : relaxed_.heads[rule]) {
        if (cost < value_[head]) {
            value_[head] = cost;
            queue_.push(cost, head);
        }
    }
}

void LandmarkCut::compute_hmax() {
    rules_ = unreached_;
    relaxed_.start_exploration(state_, value_, queue_);
    while (!queue_.empty()) {
        const auto [cost, fact] = queue_.pop();
        if (cost > value_[fact]) continue;
        for (const Rule rule : relaxed_.readers[fact]) {
            if (--rules_[rule].missing != 0) continue;
            // Ties go to the first fact. One that few rules mention tends to give small cuts, and so more of them.
            const Fact* supporter = relaxed_.bodies[rule].data();
            while (value_[*supporter] != cost) ++supporter;
            rules_[rule].supporter = *supporter;
            reach(rule, cost);
        }
    }
}

// Updates the h-max values after the operators in the cut have become cheaper.
void LandmarkCut::lower_hmax() {
    queue_.clear();
    const auto update = [&](Rule rule) {
        Fact most_expensive = keeps_supporters_ ? rules_[rule].supporter : relaxed_.bodies[rule][0];
        for (const Fact fact : relaxed_.bodies[rule]) {
            if (value_[fact] > value_[most_expensive]) most_expensive = fact;
        }
        rules_[rule].supporter = most_expensive;
        reach(rule, value_[most_expensive]);
        work_ += 4;
    };
    for (const Label op : cut_) {
        for (const Rule rule : rules_of_[op]) {
            if (rules_[rule].supporter != kNone) update(rule);
        }
    }
    while (!queue_.empty()) {
        const auto [cost, fact] = queue_.pop();
        if (cost > value_[fact]) continue;
        work_ += 4 + static_cast<Work>(relaxed_.readers[fact].size() / 2);
        for (const Rule rule : relaxed_.readers[fact]) {
            if (rules_[rule].supporter == fact) update(rule);
        }
    }
}

// The paper finds the facts before the goal zone by a forward pass over the whole task. Asking backwards, only for the
// rules that enter the zone, gives the same cut and touches far less.
void LandmarkCut::find_cut() {
    candidates_.clear();
    marked_.assign(1, relaxed_.goal_fact);
    zone_[relaxed_.goal_fact] = kGoalZone;
    for (std::size_t i = 0; i < marked_.size(); ++i) {
        work_ += static_cast<Work>(relaxed_.achievers[marked_[i]].size());
        for (const Rule rule : relaxed_.achievers[marked_[i]]) {
            const Fact supporter = rules_[rule].supporter;
            if (supporter == kNone || zone_[supporter] == kGoalZone) continue;
            if (remaining_costs_[relaxed_.operator_of[rule]] > 0) {
                candidates_.push_back(rule);
            } else if (!needs_goal_zone(rule)) {
                const Fact chosen = rules_[rule].supporter = supporter_at_border(rule);
                zone_[chosen] = kGoalZone;
                marked_.push_back(chosen);
            }
        }
    }
    cut_.clear();
    for (const Rule rule : candidates_) {
        const Label op = relaxed_.operator_of[rule];
        if (in_cut_[op] == 0 && !needs_goal_zone(rule) && before_goal(rules_[rule].supporter)) {
            in_cut_[op] = 1;
            cut_.push_back(op);
        }
    }
    for (const Label op : cut_) in_cut_[op] = 0;
    for (const Fact fact : marked_) zone_[fact] = kUnknown;
}

// Such a rule cannot be the first to enter the zone.
bool LandmarkCut::needs_goal_zone(Rule rule) const {
    return std::ranges::any_of(relaxed_.bodies[rule], [&](Fact fact) { return zone_[fact] == kGoalZone; });
}

// Returns one of the rule's most expensive facts, and if possible one that no rule achieves for free.
Fact LandmarkCut::supporter_at_border(Rule rule) {
    const auto at_border = [&](Fact fact) {
        return std::ranges::none_of(relaxed_.achievers[fact], [&](Rule achiever) {
            ++work_;
            return rules_[achiever].supporter != kNone && remaining_costs_[relaxed_.operator_of[achiever]] == 0;
        });
    };
    const Fact present = rules_[rule].supporter;
    for (const Fact fact : relaxed_.bodies[rule]) {
        if (fact != present && value_[fact] == value_[present] && at_border(fact)) {
            return at_border(present) ? present : fact;
        }
    }
    return present;
}

// Whether a chain of supporters leads from the state to `start` without entering the goal zone. That holds for every
// fact that is cheaper than the goal, because no fact in the zone is.
bool LandmarkCut::before_goal(Fact start) {
    const Cost goal_value = value_[relaxed_.goal_fact];
    const auto known = [&](Fact fact) { return value_[fact] < goal_value || zone_[fact] == kBeforeGoal; };
    if (known(start)) return true;
    if (zone_[start] != kUnknown) return false;
    visited_.assign(1, start);
    zone_[start] = kVisited;
    for (std::size_t i = 0; i < visited_.size(); ++i) {
        for (const Rule rule : relaxed_.achievers[visited_[i]]) {
            const Fact supporter = rules_[rule].supporter;
            ++work_;
            if (supporter == kNone) continue;
            if (known(supporter)) {
                for (const Fact fact : visited_) zone_[fact] = kUnknown;
                for (const Fact fact : {start, visited_[i]}) {
                    zone_[fact] = kBeforeGoal;
                    marked_.push_back(fact);
                }
                return true;
            }
            if (zone_[supporter] == kUnknown) {
                zone_[supporter] = kVisited;
                visited_.push_back(supporter);
            }
        }
    }
    // All of these lie behind the zone, and stay marked for the rest of this cut.
    marked_.insert(marked_.end(), visited_.begin(), visited_.end());
    return false;
}

}  // namespace ksearch
