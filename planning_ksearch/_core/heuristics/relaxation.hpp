// The delete relaxation that h-max and LM-cut work on.
//
// A rule is an operator's unconditional effects, the effects that share one condition, or an axiom. The rules of one
// operator share its cost. Conditions that a derived variable be false are dropped, which keeps estimates admissible.
#pragma once

#include <array>
#include <bit>

#include "base/lists.hpp"
#include "planning/task.hpp"

namespace ksearch {

using Rule = std::uint32_t;

struct Relaxation {
    // Leaves out what cannot lead to the goal.
    Relaxation(const Task& task, std::size_t goal);

    Fact always;  // holds in every state, so that no rule has an empty body
    Fact goal_fact;
    std::size_t fact_count;
    Lists<Fact> bodies;  // by rule
    Lists<Fact> heads;   // by rule
    // By rule: its operator, or the number of operators for rules that cost nothing.
    std::vector<Label> owner;
    Lists<Rule> readers;    // by fact
    Lists<Rule> achievers;  // by fact
};

// A radix heap of facts. Nothing may be pushed below the last cost popped, until it has been emptied.
class FactQueue {
  public:
    struct Entry {
        Cost cost;
        Fact fact;
    };

    [[nodiscard]] bool empty() const { return occupied_ == 0; }
    void clear() {
        for (; occupied_ != 0; occupied_ &= occupied_ - 1) levels_[std::countr_zero(occupied_)].clear();
        last_ = 0;
    }
    void push(Cost cost, Fact fact) {
        const auto level = static_cast<unsigned>(std::bit_width(static_cast<Word>(cost ^ last_)));
        levels_[level].push_back({cost, fact});
        occupied_ |= Word{1} << level;
    }
    Entry pop() {
        if ((occupied_ & 1U) == 0) spread();
        const Entry entry = levels_[0].back();
        levels_[0].pop_back();
        if (levels_[0].empty()) occupied_ &= ~Word{1};
        return entry;
    }

  private:
    void spread() {
        std::vector<Entry>& entries = levels_[std::countr_zero(occupied_)];
        occupied_ &= occupied_ - 1;
        last_ = kInfinity;
        for (const Entry& entry : entries) last_ = std::min(last_, entry.cost);
        for (const Entry& entry : entries) push(entry.cost, entry.fact);
        entries.clear();
    }

    std::array<std::vector<Entry>, 64> levels_;
    Word occupied_ = 0;
    Cost last_ = 0;
};

}  // namespace ksearch
