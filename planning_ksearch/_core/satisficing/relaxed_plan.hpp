// The FF heuristic (Hoffmann and Nebel, 2001), with the best supporters of the additive heuristic (Keyder and Geffner,
// 2008).
//
// An exploration reaches facts in the order of their additive values, and stops at the goal. The relaxed plan then
// follows each needed fact back to the rule that reached it. Values are capped, which may spoil an estimate, but never
// changes what is reached.
#pragma once

#include "base/radix_queue.hpp"
#include "satisficing/relaxed_task.hpp"

namespace ksearch {

// What a heuristic counts for an operator, and sums of that.
using Estimate = std::uint32_t;
inline constexpr Estimate kMaxEstimate = (1U << 26U) - 1;
inline constexpr Estimate kDeadEnd = kNone;

class RelaxedPlan {
  public:
    // A fact that the relaxed plan needs, and the operator that provides it.
    struct Subgoal {
        Estimate value;
        Fact fact;
        Label op;
        bool ready;  // all that the operator needs for this holds in the state
    };

    // `weights` has a positive number for each operator. A `seed` other than 0 adds noise to the choice of supporters.
    RelaxedPlan(const RelaxedTask& relaxed, std::vector<Estimate> weights, Word seed = 0);

    // Finds a relaxed plan from the starting facts of a state, and returns its weight or kDeadEnd.
    Estimate evaluate(const Facts& start) { return explore(start) ? extract() : kDeadEnd; }
    [[nodiscard]] const std::vector<Subgoal>& subgoals() const { return subgoals_; }
    // All facts that the relaxed plan needs, with those that hold already and the auxiliary ones.
    [[nodiscard]] const Facts& needed() const { return needed_; }

  private:
    using Rule = RelaxedTask::Rule;
    // Values below this have a bucket each, and the others wait in a radix heap.
    static constexpr Estimate kBuckets = 1024;
    struct Queued {
        Fact fact;
        std::uint32_t next;
    };
    struct Head {
        Fact first;
        std::uint32_t rest;  // index into rests_, or kNone
    };

    bool explore(const Facts& start);
    void reach(Fact fact, Estimate value, Rule rule);
    void propagate(Fact fact, Estimate value);
    Estimate extract();

    const RelaxedTask& relaxed_;
    std::vector<Estimate> weights_;
    std::vector<Head> heads_;  // by rule
    Lists<Fact> rests_;
    // A rule's counter has its value so far in the high half, and its number of unreached facts in the low half.
    Array<Word> fresh_counters_;
    Array<Word> counters_;
    std::vector<Estimate> values_;  // by fact
    std::vector<Rule> supporters_;  // by fact
    std::vector<Rule> fired_;

    std::vector<std::uint32_t> buckets_;  // the newest entry of each
    Array<Queued> queued_;
    std::uint32_t queued_count_ = 0;
    Estimate highest_bucket_ = 0;
    RadixQueue distant_;
    Work work_ = 0;

    std::vector<Subgoal> subgoals_;
    Facts needed_;
    std::vector<char> is_needed_;   // by fact
    std::vector<char> is_counted_;  // by operator
};

}  // namespace ksearch
