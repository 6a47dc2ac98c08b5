// What all bindings share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <new>
#include <utility>

#include "base/budget.hpp"
#include "bindings/interpreter_lock.hpp"

namespace ksearch {

namespace nb = nanobind;
using namespace nb::literals;

// Runs `body` without the GIL and under a Python Budget. Calling Python also runs its signal handlers.
template <class Body>
auto unlocked(nb::handle budget, Body&& body) {
    const BudgetScope scope(nb::cast<const MemoryAccount&>(budget.attr("account")), [budget](std::size_t extra_bytes) {
        const HeldGil locked;
        call_python(nb::getattr(budget, "check"), extra_bytes);
    });
    const ReleasedGil released;
    return std::forward<Body>(body)();
}

// The work to report for one call into Python. Its time is unknown, so the clock is read after every one.
inline constexpr Work kCallbackWork = 200'000;

void bind_base(nb::module_& m);
void bind_estimation(nb::module_ m);
void bind_goals(nb::module_ m);
void bind_graphs(nb::module_ m);
void bind_abstractions(nb::module_ m);
void bind_planning(nb::module_ m);
void bind_topk(nb::module_ m);

}  // namespace ksearch
