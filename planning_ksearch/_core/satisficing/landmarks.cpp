#include "satisficing/landmarks.hpp"

#include <deque>

namespace ksearch {
namespace {

// For each fact, the candidates without which it cannot be reached.
class Prerequisites {
  public:
    Prerequisites(const RelaxedTask& relaxed, const Facts& start, const Facts& candidates)
        : relaxed_(relaxed),
          column_(relaxed.fact_count, kNone),
          sets_(relaxed.fact_count, candidates.size()),
          reached_(relaxed.fact_count),
          united_(sets_.words()) {
        for (std::uint32_t i = 0; i < candidates.size(); ++i) column_[candidates[i]] = i;
        std::deque<Fact> changed;
        std::vector<char> waiting(relaxed.fact_count);
        const auto offer = [&](Fact fact) {
            if (narrow(fact) && std::exchange(waiting[fact], 1) == 0) changed.push_back(fact);
        };
        for (const Fact fact : start) offer(fact);
        for (; !changed.empty(); changed.pop_front()) {
            waiting[changed.front()] = 0;
            for (const RelaxedTask::Rule rule : relaxed.readers[changed.front()]) {
                if (unite_body(rule)) std::ranges::for_each(relaxed.heads[rule], offer);
            }
        }
    }

    [[nodiscard]] bool needs(Fact fact, Fact candidate) const { return test_bit(sets_[fact], column_[candidate]); }
    bool can_fire_without(RelaxedTask::Rule rule, Fact candidate) {
        return unite_body(rule) && !test_bit(united_, column_[candidate]);
    }

  private:
    // Returns false if the body has not been reached.
    bool unite_body(RelaxedTask::Rule rule) {
        const std::span<const Fact> body = relaxed_.bodies[rule];
        spend(10 + static_cast<Work>(body.size()));
        if (!std::ranges::all_of(body, [&](Fact fact) { return reached_[fact] != 0; })) return false;
        std::ranges::fill(united_, 0);
        for (const Fact fact : body) std::ranges::transform(united_, sets_[fact], united_.begin(), std::bit_or<>());
        spend(static_cast<Work>((body.size() + relaxed_.heads[rule].size()) * (6 + united_.size() / 2)));
        return true;
    }

    // Takes note that the fact can be reached with the united set alone, and returns whether that is news.
    bool narrow(Fact fact) {
        const Bits set = sets_[fact];
        const bool first = std::exchange(reached_[fact], 1) == 0;
        if (first) std::ranges::copy(united_, set.begin());
        if (column_[fact] != kNone) clear_bit(set, column_[fact]);
        const bool narrowed = intersect(set, united_);
        if (column_[fact] != kNone) set_bit(set, column_[fact]);
        return first || narrowed;
    }

    const RelaxedTask& relaxed_;
    std::vector<std::uint32_t> column_;  // by fact
    BitMatrix sets_;
    std::vector<char> reached_;
    std::vector<Word> united_;
};

// Returns the task's own facts that the rule needs, in rising order. It looks through the auxiliary conjunctions.
Facts conditions_of(const RelaxedTask& relaxed, RelaxedTask::Rule rule) {
    Facts facts;
    for (std::vector<RelaxedTask::Rule> pending{rule}; !pending.empty();) {
        const std::span<const Fact> body = relaxed.bodies[pending.back()];
        pending.pop_back();
        for (const Fact fact : body) {
            if (fact < relaxed.always) {
                facts.push_back(fact);
            } else if (relaxed.achievers[fact].size() == 1) {
                pending.push_back(relaxed.achievers[fact][0]);
            }
        }
    }
    std::ranges::sort(facts);
    spend(100 + 10 * static_cast<Work>(facts.size()));
    return facts;
}

// Returns the conditions that all rules share which can be the first to reach the landmark.
Facts shared_conditions(const RelaxedTask& relaxed, Prerequisites& prerequisites, Fact landmark) {
    std::optional<Facts> shared;
    for (const RelaxedTask::Rule rule : relaxed.achievers[landmark]) {
        if (!prerequisites.can_fire_without(rule, landmark)) continue;
        const Facts conditions = conditions_of(relaxed, rule);
        if (!shared) shared = conditions;
        std::erase_if(*shared, [&](Fact fact) { return !std::ranges::binary_search(conditions, fact); });
        if (shared->empty()) break;
    }
    return shared.value_or(Facts{});
}

}  // namespace

Landmarks::Landmarks(const Task& task, std::size_t goal, const RelaxedTask& relaxed, Transitions& transitions)
    : index_(task.fact_count(), kNone) {
    const std::optional<Facts>& goal_facts = task.goal(goal);
    Facts start;
    relaxed.starting_facts(task.initial, transitions, start);
    RelaxedPlan plan(relaxed, std::vector<Estimate>(task.operators.size(), 1));
    if (!goal_facts || plan.evaluate(start) == kDeadEnd) return;
    Facts candidates = plan.needed();
    std::erase_if(candidates, [&](Fact fact) { return fact >= task.fact_count(); });
    std::ranges::sort(candidates);

    Prerequisites prerequisites(relaxed, start, candidates);
    for (const Fact fact : candidates) {
        if (!prerequisites.needs(relaxed.goal_fact, fact)) continue;
        index_[fact] = static_cast<std::uint32_t>(facts_.size());
        facts_.push_back(fact);
        if (!task.is_derived(fact)) first_derived_ = facts_.size();
    }
    Lists<std::uint32_t> needs;
    for (const Fact landmark : facts_) {
        std::vector<std::uint32_t> before;
        for (const Fact fact : shared_conditions(relaxed, prerequisites, landmark)) {
            if (index_[fact] != kNone) before.push_back(index_[fact]);
        }
        needs.push_back(before);
        is_goal_.push_back(std::ranges::binary_search(*goal_facts, landmark) ? 1 : 0);
    }
    needed_for_ = invert(needs, facts_.size());
    true_now_.resize(words());
}

std::vector<Estimate> Landmarks::weights(const RelaxedTask& relaxed, std::span<const Estimate> by_operator) const {
    std::vector<Estimate> weights;
    for (const Fact fact : facts_) {
        Estimate least = kDeadEnd;
        for (const RelaxedTask::Rule rule : relaxed.achievers[fact]) {
            const Label op = relaxed.operator_of[rule];
            if (RelaxedTask::is_operator(op)) least = std::min(least, by_operator[op]);
        }
        weights.push_back(least == kDeadEnd ? 1 : least);
    }
    return weights;
}

Estimate Landmarks::evaluate(const Facts& state, Transitions& transitions, std::span<const Estimate> weights,
                             Bits reached) {
    std::ranges::fill(true_now_, 0);
    for (const Fact fact : state) note_reached(fact, true_now_);
    for (std::size_t i = first_derived_; i < facts_.size(); ++i) {
        if (transitions.holds(facts_[i])) set_bit(true_now_, i);
    }
    std::ranges::transform(reached, true_now_, reached.begin(), std::bit_or<>());
    const auto unreached = [&](std::uint32_t landmark) { return !test_bit(reached, landmark); };
    Word total = 0;
    for (std::size_t w = 0; w < true_now_.size(); ++w) {
        for_each_bit(~true_now_[w], 64 * w, [&](std::uint32_t i) {
            if (i >= facts_.size()) return;
            if (is_goal_[i] != 0 || unreached(i) || std::ranges::any_of(needed_for_[i], unreached)) total += weights[i];
        });
    }
    spend(static_cast<Work>(state.size() + 2 * facts_.size()));
    return static_cast<Estimate>(std::min<Word>(total, kMaxEstimate));
}

}  // namespace ksearch
