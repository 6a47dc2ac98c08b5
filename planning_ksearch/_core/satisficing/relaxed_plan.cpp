#include "satisficing/relaxed_plan.hpp"

namespace ksearch {

RelaxedPlan::RelaxedPlan(const RelaxedTask& relaxed, std::vector<Estimate> weights, Word seed)
    : relaxed_(relaxed),
      weights_(std::move(weights)),
      counters_(relaxed.bodies.size()),
      values_(relaxed.fact_count),
      supporters_(relaxed.fact_count),
      fired_(relaxed.bodies.size() + 1),
      buckets_(kBuckets, kNone),
      queued_(relaxed.fact_count + relaxed.heads.total()),
      is_needed_(relaxed.fact_count),
      is_counted_(weights_.size()) {
    constexpr Estimate kAssumptionWeight = 1U << 16U;
    for (Rule rule = 0; rule < relaxed.bodies.size(); ++rule) {
        const Label op = relaxed.operator_of[rule];
        Word weight = op == RelaxedTask::kFree ? 0 : op == RelaxedTask::kAssumed ? kAssumptionWeight : weights_[op];
        // The noise is less than a step, so it mostly decides between supporters that are about as good.
        if (seed != 0 && RelaxedTask::is_operator(op)) weight = 3 * weight + mix(mix(seed) + op) % 3;
        fresh_counters_.push_back(weight << 32U | relaxed.bodies[rule].size());
        const std::span<const Fact> head = relaxed.heads[rule];
        heads_.push_back({head[0], head.size() > 1 ? static_cast<std::uint32_t>(rests_.size()) : kNone});
        if (head.size() > 1) rests_.push_back(head.subspan(1));
        spend(20);
    }
}

inline void RelaxedPlan::reach(Fact fact, Estimate value, Rule rule) {
    if (value >= values_[fact]) return;
    values_[fact] = value;
    supporters_[fact] = rule;
    if (value < kBuckets) {
        queued_[queued_count_] = {fact, buckets_[value]};
        buckets_[value] = queued_count_++;
        highest_bucket_ = std::max(highest_bucket_, value);
    } else {
        distant_.push(value, fact);
        work_ += 30;
    }
}

// Whether a rule fires cannot be predicted, so the first loop moves an index instead of choosing a branch.
inline void RelaxedPlan::propagate(Fact fact, Estimate value) {
    const std::span<const Rule> readers = relaxed_.readers[fact];
    Word* const counters = counters_.data();
    Rule* const fired = fired_.data();
    const Word change = (Word{value} << 32U) - 1;
    std::size_t count = 0;
    for (const Rule rule : readers) {
        fired[count] = rule;
        count += static_cast<std::uint32_t>(counters[rule] += change) == 0 ? 1 : 0;
    }
    for (const Rule rule : std::span(fired, count)) {
        const Estimate sum = std::clamp(static_cast<Estimate>(counters[rule] >> 32U), value, kMaxEstimate);
        const Head head = heads_[rule];
        reach(head.first, sum, rule);
        if (head.rest == kNone) continue;
        for (const Fact other : rests_[head.rest]) reach(other, sum, rule);
    }
    work_ += static_cast<Work>(readers.size() + 4 * count);
}

bool RelaxedPlan::explore(const Facts& start) {
    std::ranges::copy(fresh_counters_, counters_.begin());
    std::ranges::fill(values_, kDeadEnd);
    std::fill_n(buckets_.begin(), highest_bucket_ + 1, kNone);
    distant_.clear();
    queued_count_ = highest_bucket_ = 0;
    work_ = static_cast<Work>(50 + (counters_.size() + values_.size()) / 4);
    for (const Fact fact : start) reach(fact, 0, kNone);

    // The goal has one rule, so its first value is final.
    const Estimate& goal = values_[relaxed_.goal_fact];
    for (Estimate value = 0; value <= highest_bucket_ && goal == kDeadEnd; ++value, ++work_) {
        while (buckets_[value] != kNone && goal == kDeadEnd) {
            const Queued entry = queued_[buckets_[value]];
            buckets_[value] = entry.next;
            if (values_[entry.fact] == value) propagate(entry.fact, value);
        }
    }
    while (!distant_.empty() && goal == kDeadEnd) {
        const auto [value, fact] = distant_.pop();
        if (values_[fact] == value) propagate(fact, values_[fact]);
    }
    // An exploration of many rules misses the processor's cache, which makes it up to three times slower.
    constexpr Work kRulesInCache = 50'000;
    const Work slowdown = kRulesInCache + std::min<Work>(std::ssize(heads_), 2 * kRulesInCache);
    spend((work_ + 14 * Work{queued_count_}) * slowdown / kRulesInCache);
    return goal != kDeadEnd;
}

Estimate RelaxedPlan::extract() {
    subgoals_.clear();
    needed_.assign(1, relaxed_.goal_fact);
    Word total = 0;
    for (std::size_t next = 0; next < needed_.size(); ++next) {
        const Fact fact = needed_[next];
        const Rule rule = supporters_[fact];
        if (rule == kNone) continue;
        for (const Fact read : relaxed_.bodies[rule]) {
            if (std::exchange(is_needed_[read], 1) == 0) needed_.push_back(read);
        }
        const Label op = relaxed_.operator_of[rule];
        if (op == RelaxedTask::kAssumed) ++total;
        if (!RelaxedTask::is_operator(op)) continue;
        subgoals_.push_back({values_[fact], fact, op, values_[fact] == fresh_counters_[rule] >> 32U});
        if (std::exchange(is_counted_[op], 1) == 0) total += weights_[op];
    }
    for (const Fact fact : needed_) is_needed_[fact] = 0;
    for (const Subgoal& subgoal : subgoals_) is_counted_[subgoal.op] = 0;
    spend(12 * static_cast<Work>(needed_.size()));
    return static_cast<Estimate>(std::min<Word>(total, kMaxEstimate));
}

}  // namespace ksearch
