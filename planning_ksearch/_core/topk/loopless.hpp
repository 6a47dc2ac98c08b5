// Paths that visit no state twice, by Yen's deviations taken from the sink backwards.
//
// A deviation keeps the end of a known path and enters it by another edge. A*'s g bounds its cost from below, and is
// exact if the tree path to that edge avoids the kept end. Only otherwise, and only once the deviation is the cheapest
// left, does it need a search of its own. Looping paths are never listed.
//
// With monitors, even a shortest path may come twice to one of the problem's own states, and finding one that does not
// is NP-hard. Such a path is not handed out, and only those of its deviations are followed whose kept end has no loop.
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
    // Ordered so that the deviations of one path can be queued one at a time.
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
    // Valid only while `stamp` is current, which saves clearing them.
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
    Array<std::uint64_t> blocks_;  // by own state: the stamp at which it was on the kept end
    std::uint64_t stamp_ = 0;
    Heap<Entry> frontier_;
};

}  // namespace ksearch
