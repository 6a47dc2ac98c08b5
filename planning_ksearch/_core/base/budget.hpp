// Work counting and limit polling.
//
// Loops report their work with spend(), in units of roughly a nanosecond. Work is a function of the input alone, so
// decisions based on it are reproducible. Every so often spend() asks Python whether to go on, and throws if not; the
// search that was running is then abandoned.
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
// This thread's total. Only differences within one call from Python mean anything.
Work spent();
// Asks for leave before a large allocation.
void announce_allocation(std::size_t bytes);
// That of the request for which this thread works, or null.
const MemoryAccount* current_account();
// Makes this thread check its budget after each `work` units whatever the clock says, so that a test can stop a loop
// anywhere. Zero restores the usual checks.
void check_every(Work work);

}  // namespace ksearch
