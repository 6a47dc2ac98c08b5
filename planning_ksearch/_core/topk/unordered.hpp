// One path for each multiset of actions.
//
// A best-first search backwards from the sink, with A*'s g as a perfect heuristic. Suffixes that start in the same
// state and have the same multiset have the same completions, so only one of them is kept. Multisets are compared by
// 128-bit sums of random keys.
//
// If paths must also be loopless, two suffixes are alike only if they also agree on those of their states that a
// prefix could run into. Which those are depends on a cap on the cost, and the search starts again when that rises.
#pragma once

#include "base/state_table.hpp"
#include "topk/interleaved.hpp"

namespace ksearch {

class Unordered final : public Enumerator {
  public:
    // `actions` maps labels to what the multisets count. If it is empty, they count labels.
    Unordered(AStar& astar, StateId sink, std::vector<std::uint32_t> actions, bool loopless)
        : astar_(astar), sink_(sink), actions_(std::move(actions)), loopless_(loopless) {}

    void restart() override;
    Cost next(Cost limit, Array<EdgeId>& edges) override;
    [[nodiscard]] Cost lower_bound() const override { return dive_ != kNone ? cost_ : queued_bound(); }
    [[nodiscard]] bool remembers() const override { return true; }

  private:
    struct Fingerprint {
        Word low = 0;
        Word high = 0;
        [[nodiscard]] Fingerprint with(Word key) const {
            return {low + mix(mix(key + 0x632BE59BD9B4E019ULL)), high + mix(mix(~key) + 0xD1342543DE82EF95ULL)};
        }
    };
    struct Suffix {
        Fingerprint multiset;
        Cost gb;
        StateId state;
        EdgeId edge;
        std::uint32_t rest;
    };
    // The suffixes that one more edge makes of `suffix` and that allow a path of exactly this cost.
    struct Entry {
        Cost cost;
        std::uint32_t order;
        std::uint32_t suffix;
        auto operator<=>(const Entry&) const = default;
    };

    [[nodiscard]] Cost queued_bound() const { return open_.empty() ? kInfinity : open_.top().cost; }
    void extend(std::uint32_t id);
    std::uint32_t prepend(EdgeId edge, std::uint32_t rest);

    AStar& astar_;
    StateId sink_;
    std::vector<std::uint32_t> actions_;
    bool loopless_;
    Cost slack_ = 0;  // how far the cap lies above the optimum
    Cost cost_ = 0;   // of the paths being looked for
    Array<Suffix> suffixes_;
    StateTable seen_{2};
    StateTable handed_out_{2};
    Heap<Entry> open_;
    std::uint32_t dive_ = kNone;  // the suffix to extend next, ahead of the queue
    std::uint32_t order_ = 0;
};

}  // namespace ksearch
