#include "base/budget.hpp"

#include <chrono>
#include <utility>

namespace ksearch {
namespace {

constexpr Work kWorkBetweenPolls = 200'000;
// A check takes the GIL, which a busy Python thread yields only every 5 ms.
constexpr std::int64_t kMillisecondsBetweenChecks = 20;

struct Meter {
    Work spent = 0;
    Work next_poll = 0;
    Work forced_interval = 0;
    // This time outlives each scope, so that a long series of short calls from Python is checked too.
    std::int64_t last_check_ms = 0;
    BudgetScope* scope = nullptr;
};
// Without this attribute, a shared library calls a function to find the variable, which doubles the time of spend().
#ifdef __GLIBC__
[[gnu::tls_model("initial-exec")]]
#endif
thread_local Meter meter;

void check_if_due(Meter& m) {
    const std::int64_t now = std::chrono::steady_clock::now().time_since_epoch() / std::chrono::milliseconds(1);
    if (m.scope != nullptr && (now - m.last_check_ms >= kMillisecondsBetweenChecks || m.forced_interval > 0)) {
        m.last_check_ms = now;
        m.scope->check(0);
    }
}

}  // namespace

BudgetScope::BudgetScope(MemoryAccount account, std::function<void(std::size_t)> check)
    : account_(std::move(account)), check_(std::move(check)), outer_(std::exchange(meter.scope, this)) {}

BudgetScope::~BudgetScope() { meter.scope = outer_; }

void spend(Work work) {
    Meter& m = meter;
    m.spent += work;
    if (m.spent >= m.next_poll) [[unlikely]] {
        m.next_poll = m.spent + (m.forced_interval > 0 ? m.forced_interval : kWorkBetweenPolls);
        check_if_due(m);
    }
}

Work spent() { return meter.spent; }

void announce_allocation(std::size_t bytes) {
    if (meter.scope != nullptr) meter.scope->check(bytes);
}

const MemoryAccount* current_account() { return meter.scope == nullptr ? nullptr : &meter.scope->account(); }

void check_every(Work work) {
    meter.forced_interval = work;
    meter.next_poll = meter.spent + work;
}

}  // namespace ksearch
