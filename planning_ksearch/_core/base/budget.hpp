// Counts the work that the core does, and checks the user's limits while it runs.
//
// Loops report their work with spend(), in units of roughly a nanosecond. Work is a function of the input alone, so
// decisions that are based on it are reproducible. About every 20 ms, spend() asks Python whether to go on, and throws
// if the answer is no. Any call of spend() may therefore throw, and the search that was running is then abandoned.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "base/memory.hpp"

namespace ksearch {

using Work = std::int64_t;

// While it lives, this thread's spend() and large allocations call `check(extra_bytes)`, and `account` pays for them.
class BudgetScope {
  public:
    BudgetScope(MemoryAccount account, std::function<void(std::size_t)> check);
    ~BudgetScope();
    BudgetScope(const BudgetScope&) = delete;
    BudgetScope& operator=(const BudgetScope&) = delete;

    void check(std::size_t extra_bytes) { check_(extra_bytes); }
    [[nodiscard]] const MemoryAccount& account() const { return account_; }

  private:
    MemoryAccount account_;
    std::function<void(std::size_t)> check_;
    BudgetScope* outer_;
};

void spend(Work work);
// Returns this thread's total work. Only differences within one call from Python are meaningful.
Work spent();
// Asks the budget before a large allocation, and throws if that would exceed the memory limit.
void announce_allocation(std::size_t bytes);
// Returns the account of the request for which this thread works, or null if there is none.
const MemoryAccount* current_account();
// Makes this thread check its budget after each `work` units whatever the clock says, so that a test can stop a loop
// anywhere. Zero restores the usual checks.
void check_every(Work work);

}  // namespace ksearch
