// What all bindings share: running core code under a Python Budget, and calling Python from it.
//
// A call that may take long releases the GIL, so that other Python threads can run meanwhile. While the GIL is
// released, no Python object may be touched. The budget's checks and call_back() take it again for as long as they need
// it.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include <new>
#include <utility>

#include "base/path_batch.hpp"
#include "bindings/interpreter_lock.hpp"

namespace ksearch {

namespace nb = nanobind;
using namespace nb::literals;

// Runs `body` without the GIL and under a Python Budget. Each check of the budget also runs Python's signal handlers.
template <class Body>
auto without_gil(nb::handle budget, Body&& body) {
    const BudgetScope scope(nb::cast<const MemoryAccount&>(budget.attr("account")), [budget](std::size_t extra_bytes) {
        const HeldGil locked;
        call_python(nb::getattr(budget, "check"), extra_bytes);
    });
    const ReleasedGil released;
    return std::forward<Body>(body)();
}

// Wraps a method for Python, which passes a Budget after the method's own arguments. The arguments are copied and not
// moved, so that no Python object loses its last reference while the GIL is released.
template <class Result, class Self, class... Arguments>
auto with_budget(Result (Self::*method)(Arguments...)) {
    return [method](Self& self, const Arguments&... arguments, nb::handle budget) {
        return without_gil(budget, [&] { return (self.*method)(arguments...); });
    };
}

// Wraps a function in the same way.
template <class Result, class... Arguments>
auto with_budget(Result (*function)(Arguments...)) {
    return [function](const Arguments&... arguments, nb::handle budget) {
        return without_gil(budget, [&] { return function(arguments...); });
    };
}

// Wraps a constructor in the same way, for use as `__init__`.
template <class Self, class... Arguments>
auto init_with_budget() {
    return [](Self* self, const Arguments&... arguments, nb::handle budget) {
        without_gil(budget, [&] { new (self) Self(arguments...); });
    };
}

// The work to report for one call into Python. Its time is unknown, so the clock is read after every one.
inline constexpr Work kCallbackWork = 200'000;

// Calls a Python function from a loop that has released the GIL, and converts its result.
template <class Result, class... Arguments>
Result call_back(nb::handle function, const Arguments&... arguments) {
    spend(kCallbackWork);
    const HeldGil locked;
    return nb::cast<Result>(call_python(function, arguments...));
}

inline std::span<const Step> path_at(const PathBatch& batch, std::size_t i) {
    if (i >= batch.size()) throw nb::index_error();
    return batch.path(i);
}

void bind_base(nb::module_& m);
void bind_estimation(nb::module_ m);
void bind_goals(nb::module_ m);
void bind_graphs(nb::module_ m);
void bind_neighbourhood(const nb::module_& m);
void bind_grounding(nb::module_ m);
void bind_abstractions(nb::module_ m);
void bind_planning(nb::module_ m);
void bind_satisficing(nb::module_ m);
void bind_topk(nb::module_ m);

}  // namespace ksearch
