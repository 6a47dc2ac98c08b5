// A cheapest path for each multiset of actions, or for each minimal multiset or set.
//
// A best-first search backwards from the sink, with A*'s g as a perfect heuristic. Suffixes that start in the same
// state have the same completions, and are made cheapest first. So of those with the same multiset only the first is
// kept, even if the order changes the cost. For minimal plans, a suffix that an earlier one dominates is dropped too.
//
// A plan can also be dominated by one of the same cost, if it has a free step or sets are compared. It then waits until
// A* has seen all plans of that cost. Either suffixes are taken by size, which brings the smaller plan out first, or
// each such plan gets a search of its own for a smaller one, which brings the first plans out sooner.
//
// Where symmetric states are merged, a suffix's actions are named as its first state sees them.
//
// If paths must also be loopless, two suffixes are alike only if they also agree on those of their states that a
// prefix could run into. Which those are depends on a cap on the cost, and the search starts again when that rises.
#pragma once

#include "topk/dominance.hpp"
#include "topk/interleaved.hpp"

namespace ksearch {

enum class Minimal : std::uint8_t { kNo, kMultisets, kSets };
enum class Loops : std::uint8_t { kAllowed, kIfCostly, kForbidden };

// Merging symmetric states is exact only if each action is one label, none is ordered, and loops are allowed. Where
// plans of one cost can dominate each other, it also needs `by_size`.
struct UnorderedRules {
    std::shared_ptr<Actions> actions;
    std::vector<Label> ordered;  // sorted; the order of these steps tells plans apart
    Minimal minimal = Minimal::kNo;
    Loops loops = Loops::kAllowed;  // minimal plans for which they are forbidden need `by_size`
    bool by_size = false;
};

class Unordered final : public Enumerator {
  public:
    Unordered(AStar& astar, StateId sink, UnorderedRules rules);

    void restart() override;
    Cost next(Cost limit, Array<EdgeId>& edges) override;
    [[nodiscard]] Cost lower_bound() const override { return next_suffix_ != kNone ? cost_ : queued_bound(); }
    [[nodiscard]] bool remembers() const override { return true; }

  private:
    struct Suffix {
        Fingerprint actions;
        Cost suffix_cost;
        StateId state;
        EdgeId edge;
        std::uint32_t rest;
        std::uint32_t ordered_steps;
    };
    // The suffixes that one more edge makes of `suffix` and that allow a path of exactly this cost.
    struct Entry {
        Cost cost;
        std::uint32_t size;  // 0 unless suffixes are taken by size
        std::uint32_t order;
        std::uint32_t suffix;
        auto operator<=>(const Entry&) const = default;
    };

    [[nodiscard]] Cost queued_bound() const { return open_.empty() ? kInfinity : open_.top().cost; }
    void enqueue(Cost cost, std::uint32_t id);
    void extend(std::uint32_t id);
    std::uint32_t prepend(EdgeId id, std::uint32_t rest);
    void add_action(Suffix& suffix, const Edge& edge);
    [[nodiscard]] bool has_loop(const Suffix& suffix) const;
    [[nodiscard]] Fingerprint duplicate_key(const Suffix& suffix) const;
    [[nodiscard]] bool may_tie(std::uint32_t id) const;
    bool is_dominated(std::uint32_t id);

    AStar& astar_;
    StateSpace& space_;
    StateId sink_;
    UnorderedRules rules_;
    bool merges_states_;
    bool keeps_bags_;
    Cost slack_ = 0;  // how far the cap lies above the optimum
    Cost cost_ = 0;   // of the paths being looked for
    std::uint64_t revision_ = 0;
    Cost seen_below_ = 0;  // every cheaper path is in the graph as it was read
    Array<Suffix> suffixes_;
    Bags bags_;                // by suffix, if they are kept
    std::vector<Action> bag_;  // of the suffix being made
    Dominators dominators_;
    Fingerprints seen_;
    Fingerprints handed_out_;
    Heap<Entry> open_;
    std::uint32_t next_suffix_ = kNone;  // the suffix to extend next, ahead of the queue
    std::uint32_t order_ = 0;
};

}  // namespace ksearch
