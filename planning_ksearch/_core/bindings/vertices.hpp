// Builds the Python tuple of a path's vertices, where a vertex is a number or a cell of a map.
//
// The k best paths visit the same few vertices again and again, so all paths share one Python object for each vertex.
// Those objects live at least as long as this cache does. It must be used only while the GIL is held.
#pragma once

#include "base/id_map.hpp"
#include "bindings/common.hpp"

namespace ksearch {

class Vertices {
  public:
    // `width` is that of the map, or 0 for numbers.
    explicit Vertices(std::uint32_t width) : width_(width) {}

    // Returns the source, and then the vertex after each step. A step from `state` leads to `follow(state, step)`.
    template <class Steps, class Follow>
    nb::tuple along(StateId state, Steps steps, Follow follow) {
        auto tuple = nb::steal<nb::tuple>(PyTuple_New(static_cast<Py_ssize_t>(steps.size() + 1)));
        if (!tuple.is_valid()) throw nb::python_error();
        PyObject_GC_UnTrack(tuple.ptr());  // numbers and pairs of them are in no cycle
        if (last_.size() <= steps.size()) last_.resize(steps.size() + 1);
        for (std::size_t at = 0;; state = follow(state, steps[at++])) {
            if (last_[at].state != state) [[unlikely]] {
                PyObject* const found = object(state);
                last_[at] = {state, found};
            }
            NB_TUPLE_SET_ITEM(tuple.ptr(), static_cast<Py_ssize_t>(at), Py_NewRef(last_[at].object));
            if (at == steps.size()) return tuple;
        }
    }

  private:
    struct Visit {
        StateId state = kNone;
        PyObject* object = nullptr;
    };

    PyObject* object(StateId state) {
        if (const std::uint32_t index = indices_.get(state); index != kNone) return objects_[index].ptr();
        objects_.push_back(width_ == 0 ? nb::object(nb::int_(state)) : nb::make_tuple(state % width_, state / width_));
        indices_.set(state, static_cast<std::uint32_t>(objects_.size() - 1));
        return objects_.back().ptr();
    }

    std::uint32_t width_;
    IdMap indices_;
    std::vector<nb::object> objects_;
    std::vector<Visit> last_;  // by position. A path mostly repeats the one before, which spares the look-ups.
};

}  // namespace ksearch
