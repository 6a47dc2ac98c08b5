// Enumerates one cheapest path for each multiset of actions, or for each minimal multiset or set of actions.
//
// This is a best-first search over suffixes, backwards from the sink, with A*'s g as a perfect heuristic. Suffixes that
// start in the same state can be completed in the same ways, and are made in order of cost. So among those with the
// same multiset only the first is kept, even if the order of the actions changes the cost. For minimal plans, a suffix
// is also dropped if an earlier one dominates it (see dominance.hpp).
//
// A plan can be dominated by another of the same cost, if it has a zero-cost step or if sets are compared. Such a plan
// waits until A* has seen all plans of that cost. With `by_size`, suffixes are then taken in order of size, so that the
// smaller plan comes out first. Without it, each such plan gets a search of its own for a smaller one, which makes the
// first plans come out sooner.
//
// If only some steps are compared, a multiset has only those. Suffixes that differ in other steps are then duplicates,
// so neither their orders nor their cycles are ever listed.
//
// For plans without padding, a suffix is dropped if its first step is needless (see padding.hpp). Whether a later
// extension is needless depends on the order of the suffix. So only a search `by_order` is sure to miss no multiset.
//
// Where symmetric states are merged, the actions of a suffix have the names that they have in its first state.
//
// If paths must also be loopless, two suffixes count as duplicates only if they also agree on those of their states
// that a prefix could visit. Which states those are depends on a cap on the cost, so the search starts again when the
// cap rises.
#pragma once

#include <limits>

#include "topk/dominance.hpp"
#include "topk/interleaved.hpp"

namespace ksearch {

class Padding;

enum class Minimal : std::uint8_t { kNo, kMultisets, kSets };
enum class Loops : std::uint8_t { kAllowed, kIfCostly, kForbidden };

// Merging symmetric states is exact only if the symmetries permute the actions, none is ordered, and loops are allowed.
// For minimal plans each action must be one label, and where plans of one cost can dominate each other, it also needs
// `by_size`.
struct UnorderedRules {
    std::shared_ptr<Actions> actions;
    std::vector<Label> ordered;  // sorted; the order of these steps tells plans apart
    Minimal minimal = Minimal::kNo;
    Loops loops = Loops::kAllowed;  // minimal plans for which they are forbidden need `by_size`
    bool by_size = false;
    std::shared_ptr<Padding> padding;  // if it is set, padded plans are left out; no step may be ordered or dominated
    bool by_order = false;
    Work stop_at = std::numeric_limits<Work>::max();  // the search gives up once spent() has reached this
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
    // It stands for those extensions of `suffix` by one edge whose cheapest complete path has exactly this cost.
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
    void add_step(Suffix& suffix, const Edge& edge);
    bool is_new_and_needed(const Suffix& suffix);
    [[nodiscard]] Fingerprint fingerprint_of_labels(StateId source) const;
    [[nodiscard]] bool is_padded(std::uint32_t id) const;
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
    Bags bags_;                // by suffix, if they are kept; against padding, all its labels in their order
    std::vector<Action> bag_;  // of the suffix being made
    Dominators dominators_;
    Fingerprints seen_;
    Fingerprints handed_out_;
    Heap<Entry> open_;
    std::uint32_t next_suffix_ = kNone;  // the suffix to extend next, ahead of the queue
    std::uint32_t order_ = 0;
};

}  // namespace ksearch
