// Enumerates the paths that visit no state twice, with Yen's algorithm run from the sink backwards.
//
// A deviation keeps a suffix of a known path and enters it by another edge. A*'s g gives a lower bound on its cost,
// which is exact if the tree path to that edge avoids the suffix. Otherwise the deviation needs a search of its own,
// which is put off until it is the cheapest candidate left. Each path is a deviation of exactly one earlier path, so
// none is found twice.
//
// If states have monitors, even a shortest path may visit a state of the original problem twice, and finding a path
// that does not is NP-hard. Such a path is not handed out, and only those of its deviations are followed whose suffix
// has no loop.
#pragma once

#include "topk/interleaved.hpp"

namespace ksearch {

class Loopless final : public Enumerator {
  public:
    Loopless(AStar& astar, StateId sink) : astar_(astar), sink_(sink), monitored_(astar.space()->has_monitors()) {}

    void restart() override;
    Cost next(Cost limit, Array<EdgeId>& edges) override;
    [[nodiscard]] Cost lower_bound() const override { return open_.empty() ? kInfinity : open_.top().cost; }

  private:
    // A complete path in path_edges_. Its first `fixed` edges are those that all its deviations keep.
    struct KnownPath {
        std::size_t begin;
        std::uint32_t length;
        std::uint32_t fixed;
    };
    // Deviations are totally ordered, so that those of one path can be queued one at a time.
    struct Deviation {
        Cost estimate;
        std::uint32_t position;
        EdgeId edge;
        auto operator<=>(const Deviation&) const = default;
    };
    enum class Stage : std::uint8_t { kFresh, kPostponed, kComplete };
    struct Candidate {
        Deviation deviation;
        std::uint32_t path;  // the path it deviates from or, once complete, itself
        Stage stage;
    };
    // A mark is valid only while its `stamp` is the current one, so marks never need clearing.
    struct Mark {
        std::uint64_t stamp = 0;
        Cost suffix_cost = 0;
        EdgeId via = kNone;
        StateId towards = kNone;
    };
    struct Entry {
        Cost f;
        Cost g;
        std::uint32_t age;  // falls, so that the newest comes first
        StateId state;
        auto operator<=>(const Entry&) const = default;
    };

    void queue_deviation(std::uint32_t path, Deviation after);
    void resolve(Cost cost, const Candidate& candidate);
    bool follow_tree(StateId state);
    Cost search_around(StateId from, Cost suffix_cost, Cost cost_limit, bool& found);
    void complete(Cost cost, std::size_t begin, std::uint32_t fixed);
    Mark& mark(StateId state) { return marks_[astar_.index(state)]; }
    bool has_loop(const KnownPath& path);
    std::uint64_t& block_stamp(StateId state);
    void block(StateId state) { block_stamp(state) = stamp_; }
    bool blocked(StateId state) { return block_stamp(state) == stamp_; }

    AStar& astar_;
    StateId sink_;
    bool monitored_;
    Array<EdgeId> path_edges_;
    Array<KnownPath> known_paths_;
    Array<Candidate> candidates_;
    Heap<Ranked> open_;
    Array<Mark> marks_;
    Array<std::uint64_t> blocks_;  // by original state: equal to stamp_ if the state is on the kept suffix
    std::uint64_t stamp_ = 0;
    Heap<Entry> frontier_;
};

}  // namespace ksearch
