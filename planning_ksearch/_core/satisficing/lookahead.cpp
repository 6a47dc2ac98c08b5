#include "satisficing/lookahead.hpp"

namespace ksearch {

Lookahead::Lookahead(Guidance& guidance)
    : guidance_(guidance),
      task_(*guidance.task),
      readers_(task_.variable_count()),
      rank_(task_.fact_count(), kNone),
      successor_(guidance.transitions.layout().state_words()) {}

const std::vector<Label>& Lookahead::walk(const std::vector<RelaxedPlan::Subgoal>& subgoals, Cost max_cost,
                                          Bits reached) {
    Transitions& transitions = guidance_.transitions;
    steps_.clear();
    pending_ = subgoals;
    std::ranges::sort(pending_, {},
                      [](const RelaxedPlan::Subgoal& subgoal) { return std::pair(subgoal.value, subgoal.fact); });
    spend(100 + 20 * static_cast<Work>(pending_.size()));
    while (!guidance_.is_goal()) {
        Label op = planned_step();
        if (op == kNone) op = replacement_step();
        if (op == kNone || task_.costs[op] > max_cost) break;
        max_cost -= task_.costs[op];
        steps_.push_back(op);
        transitions.apply(op, successor_.data());
        transitions.load(successor_.data());
        std::erase_if(pending_, [&](const RelaxedPlan::Subgoal& subgoal) {
            if (!transitions.holds(subgoal.fact)) return false;
            guidance_.landmarks.note_reached(subgoal.fact, reached);
            return true;
        });
        spend(50 + 3 * static_cast<Work>(pending_.size()));
    }
    return steps_;
}

bool Lookahead::achieves(Label op, Fact fact) {
    if (task_.operators[op].conditional.empty()) return true;
    guidance_.transitions.apply(op, successor_.data());
    return guidance_.transitions.layout()[fact].holds(successor_.data());
}

bool Lookahead::disables_another(Label op) const {
    const Operator& given = task_.operators[op];
    return std::ranges::any_of(given.effects, [&](Fact effect) {
        const Variable v = task_.variable_of[effect];
        const auto own = std::ranges::count(given.precondition, v, [&](Fact fact) { return task_.variable_of[fact]; });
        return readers_[v] > own && !guidance_.transitions.holds(effect);
    });
}

Label Lookahead::planned_step() {
    candidates_.clear();
    for (const RelaxedPlan::Subgoal& subgoal : pending_) {
        if (guidance_.is_applicable(subgoal.op) && std::ranges::find(candidates_, subgoal.op) == candidates_.end() &&
            achieves(subgoal.op, subgoal.fact)) {
            candidates_.push_back(subgoal.op);
        }
    }
    spend(static_cast<Work>(12 * pending_.size() + 30 * candidates_.size()));
    if (candidates_.empty()) return kNone;
    for (const Label op : candidates_) {
        for (const Fact fact : task_.operators[op].precondition) ++readers_[task_.variable_of[fact]];
    }
    const auto harmless = std::ranges::find_if_not(candidates_, [&](Label op) { return disables_another(op); });
    for (const Label op : candidates_) {
        for (const Fact fact : task_.operators[op].precondition) readers_[task_.variable_of[fact]] = 0;
    }
    return harmless == candidates_.end() ? candidates_.front() : *harmless;
}

Label Lookahead::replacement_step() {
    const std::span<const Label> applicable = guidance_.transitions.applicable();
    for (std::uint32_t i = 0; i < pending_.size(); ++i) rank_[pending_[i].fact] = i;
    Label best = kNone;
    std::uint32_t best_rank = kNone;
    for (const Label op : applicable) {
        for (const Fact fact : task_.operators[op].effects) {
            if (rank_[fact] >= best_rank || !achieves(op, fact)) continue;
            best = op;
            best_rank = rank_[fact];
        }
    }
    for (const RelaxedPlan::Subgoal& subgoal : pending_) rank_[subgoal.fact] = kNone;
    spend(static_cast<Work>(2 * pending_.size() + 10 * applicable.size()));
    return best;
}

}  // namespace ksearch
