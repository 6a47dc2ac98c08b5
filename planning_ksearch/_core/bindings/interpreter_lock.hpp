// Releases and takes the GIL in a way that survives the interpreter's exit.
//
// Before version 3.14, an exiting Python ends each daemon thread that wants the GIL by unwinding its stack. If the
// unwinding passes through our frames, it aborts the process. So everything that may wait for the GIL runs in
// park_at_exit(), which stops the unwinding and lets the thread sleep until the process is gone, as later Pythons do
// themselves.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <exception>
#include <thread>
#include <utility>

namespace ksearch {

// It is never inlined, because a caller that must not throw may skip the destructor that does the parking.
template <class Body>
NB_NOINLINE auto park_at_exit(Body&& body) {
    struct Guard {
        int exceptions = std::uncaught_exceptions();
        bool returned = false;
        // The frame is left neither by a return nor by a C++ exception only if the thread is being ended.
        ~Guard() {
            const bool ended = !returned && std::uncaught_exceptions() == exceptions;
            while (ended) std::this_thread::sleep_for(std::chrono::hours(1));  // NOLINT(bugprone-infinite-loop)
        }
    } guard;
    auto result = std::forward<Body>(body)();
    guard.returned = true;
    return result;
}

// Use it to call Python while a HeldGil lives.
template <class... Arguments>
nanobind::object call_python(nanobind::handle function, const Arguments&... arguments) {
    return park_at_exit([&] { return function(arguments...); });
}

class HeldGil {
  public:
    HeldGil() : state_(park_at_exit(PyGILState_Ensure)) {}
    ~HeldGil() { PyGILState_Release(state_); }
    HeldGil(const HeldGil&) = delete;
    HeldGil& operator=(const HeldGil&) = delete;

  private:
    PyGILState_STATE state_;
};

class ReleasedGil {
  public:
    ReleasedGil() : thread_(PyEval_SaveThread()) {}
    ~ReleasedGil() {
        park_at_exit([this] {
            PyEval_RestoreThread(thread_);
            return true;
        });
    }
    ReleasedGil(const ReleasedGil&) = delete;
    ReleasedGil& operator=(const ReleasedGil&) = delete;

  private:
    PyThreadState* thread_;
};

}  // namespace ksearch
