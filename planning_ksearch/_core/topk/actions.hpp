// Says which edges count as the same action, and tells multisets of actions apart.
//
// In a task, several labels may be variants of one action. In a graph, each edge is an action of its own. If only some
// steps are compared, those that read alike are one action, and the others have the action kNone. A multiset of
// actions is represented by a fingerprint, which is the 128-bit sum of its members' hashes. The sum does not depend on
// the order, so equal multisets always have equal fingerprints. Different ones are assumed never to collide.
#pragma once

#include <array>
#include <memory>

#include "base/state_space.hpp"
#include "base/state_table.hpp"

namespace ksearch {

using Action = std::uint32_t;

class Actions {
  public:
    // `by_label` has the action of each label. If it is empty, every label is an action of its own.
    explicit Actions(std::vector<Action> by_label, bool are_compared = false)
        : by_label_(std::move(by_label)), are_compared_(are_compared) {
        std::vector<Action> sorted = by_label_;
        std::ranges::sort(sorted);
        have_variants_ = std::ranges::adjacent_find(sorted) != sorted.end();
    }
    // Makes every edge of the graph an action of its own. Labels would not do, since on a map they are only directions.
    explicit Actions(std::shared_ptr<StateSpace> graph) : graph_(std::move(graph)) {}

    Action of(StateId source, Label label) {
        if (!graph_) return by_label_.empty() ? label : by_label_[label];
        const Word edge = Word{graph_->original_state(source)} << 32U | label;
        return edges_.insert(&edge);
    }
    // Whether some action has several labels, and so perhaps several costs.
    [[nodiscard]] bool have_variants() const { return have_variants_; }
    // Whether some step is not compared, or is compared without some of its arguments.
    [[nodiscard]] bool are_compared() const { return are_compared_; }
    // Whether some action has labels with different costs. The steps must not be compared.
    [[nodiscard]] bool vary_in(std::span<const Cost> costs) const {
        std::vector<Cost> known(have_variants_ ? std::ranges::max(by_label_) + 1 : 0, kInfinity);
        for (Label label = 0; have_variants_ && label < by_label_.size(); ++label) {
            const Cost other = std::exchange(known[by_label_[label]], costs[label]);
            if (other != kInfinity && other != costs[label]) return true;
        }
        return false;
    }

  private:
    std::vector<Action> by_label_;
    bool are_compared_ = false;
    bool have_variants_ = false;
    std::shared_ptr<StateSpace> graph_;
    StateTable edges_{1};
};

// A multiset of keys, as a 128-bit sum of their hashes.
struct Fingerprint {
    Word low = 0;
    Word high = 0;
    [[nodiscard]] Fingerprint with(Word key) const {
        return {low + mix(mix(key + 0x632BE59BD9B4E019ULL)), high + mix(mix(~key) + 0xD1342543DE82EF95ULL)};
    }
};

class Fingerprints {
  public:
    // Returns whether the fingerprint is new.
    bool insert(Fingerprint print) {
        const std::size_t size = table_.size();
        return table_.insert(std::array{print.low, print.high}.data()) == size;
    }
    [[nodiscard]] bool contains(Fingerprint print) const {
        return table_.find(std::array{print.low, print.high}.data()) != kNone;
    }

  private:
    StateTable table_{2};
};

}  // namespace ksearch
