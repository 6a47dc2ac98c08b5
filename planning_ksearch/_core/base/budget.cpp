#include "base/budget.hpp"

#include <utility>

namespace ksearch {
namespace {

constexpr Work kWorkBetweenPolls = 200'000;
// A check takes the GIL, which a busy Python thread yields only every 5 ms.
constexpr std::chrono::milliseconds kTimeBetweenChecks{20};

struct Meter {
    Work spent = 0;
    Work next_poll = 0;
    BudgetScope* scope = nullptr;
};
thread_local Meter meter;

}  // namespace

BudgetScope::BudgetScope(std::function<void(std::size_t)> check)
    : check_(std::move(check)),
      last_check_(std::chrono::steady_clock::now()),
      outer_(std::exchange(meter.scope, this)) {}

BudgetScope::~BudgetScope() { meter.scope = outer_; }

void BudgetScope::poll() {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_check_ >= kTimeBetweenChecks) {
        last_check_ = now;
        check_(0);
    }
}

void spend(Work work) {
    Meter& m = meter;
    m.spent += work;
    if (m.spent >= m.next_poll) [[unlikely]] {
        m.next_poll = m.spent + kWorkBetweenPolls;
        if (m.scope != nullptr) m.scope->poll();
    }
}

Work spent() { return meter.spent; }

void announce_allocation(std::size_t bytes) {
    if (meter.scope != nullptr) meter.scope->announce(bytes);
}

}  // namespace ksearch
