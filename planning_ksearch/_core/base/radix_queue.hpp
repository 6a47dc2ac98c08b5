// A radix heap, which is the priority queue of the small Dijkstra searches inside heuristics.
//
// An entry waits at the level of the highest bit in which its cost differs from the last cost that was popped. Level 0
// holds the entries with exactly that cost, and is refilled from the lowest occupied level when it runs empty. This
// works only if, until the next clear(), no entry is pushed with a cost below the last one popped.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "base/types.hpp"

namespace ksearch {

class RadixQueue {
  public:
    [[nodiscard]] bool empty() const { return occupied_ == 0; }
    void clear() {
        for (; occupied_ != 0; occupied_ &= occupied_ - 1) levels_[std::countr_zero(occupied_)].clear();
        last_ = 0;
    }
    void push(Cost cost, std::uint32_t id) {
        const auto level = static_cast<unsigned>(std::bit_width(static_cast<Word>(cost ^ last_)));
        levels_[level].push_back({cost, id});
        occupied_ |= Word{1} << level;
    }
    Ranked pop() {
        if ((occupied_ & 1U) == 0) redistribute();
        const Ranked entry = levels_[0].back();
        levels_[0].pop_back();
        if (levels_[0].empty()) occupied_ &= ~Word{1};
        return entry;
    }

  private:
    void redistribute() {
        std::vector<Ranked>& entries = levels_[std::countr_zero(occupied_)];
        occupied_ &= occupied_ - 1;
        last_ = kInfinity;
        for (const Ranked& entry : entries) last_ = std::min(last_, entry.cost);
        for (const Ranked& entry : entries) push(entry.cost, entry.id);
        entries.clear();
    }

    std::array<std::vector<Ranked>, 64> levels_;
    Word occupied_ = 0;
    Cost last_ = 0;
};

}  // namespace ksearch
