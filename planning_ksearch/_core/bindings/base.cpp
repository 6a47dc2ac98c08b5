#include "bindings/common.hpp"

namespace ksearch {
namespace {

// Calls `estimate(state)`, which returns a cost in the space's units, or INFINITY.
class CallbackHeuristic final : public Heuristic {
  public:
    CallbackHeuristic(nb::callable estimate, bool consistent)
        : estimate_(std::move(estimate)), consistent_(consistent) {}

    Cost evaluate(StateId state) override { return std::clamp<Cost>(call_back<Cost>(estimate_, state), 0, kInfinity); }
    [[nodiscard]] bool consistent() const override { return consistent_; }

  private:
    nb::callable estimate_;
    bool consistent_;
};

template <class Item>
nb::tuple map_path(std::span<const Step> path, Item item) {
    auto tuple = nb::steal<nb::tuple>(PyTuple_New(static_cast<Py_ssize_t>(path.size())));
    if (!tuple.is_valid()) throw nb::python_error();
    for (std::size_t i = 0; i < path.size(); ++i) {
        NB_TUPLE_SET_ITEM(tuple.ptr(), static_cast<Py_ssize_t>(i), item(path[i]).release().ptr());
    }
    // Tuples of numbers or strings are in no cycle, and a million of them would slow every collection.
    if (!path.empty()) PyObject_GC_UnTrack(tuple.ptr());
    return tuple;
}

void bind_state_space(nb::module_& m) {
    nb::class_<StateSpace>(m, "StateSpace")
        .def("initial_state", &StateSpace::initial_state)
        .def("expand",
             [](StateSpace& space, StateId state) {
                 if (state >= space.state_count()) throw nb::index_error();
                 std::vector<Step> steps;
                 space.expand(state, steps);
                 nb::list rows;
                 for (const Step& step : steps) {
                     rows.append(nb::make_tuple(step.label, step.state, space.costs()[step.label]));
                 }
                 return rows;
             })
        .def("is_goal",
             [](StateSpace& space, StateId state, std::size_t goal) {
                 if (state >= space.state_count() || goal >= space.goal_count()) throw nb::index_error();
                 return space.is_goal(state, goal);
             })
        .def_prop_ro("goal_count", &StateSpace::goal_count)
        .def_prop_ro("state_count", &StateSpace::state_count);
}

void bind_path_batch(nb::module_& m) {
    nb::class_<PathBatch>(m, "PathBatch")
        .def("__len__", &PathBatch::size)
        .def("costs",
             [](const PathBatch& batch) {
                 nb::list costs;
                 for (std::size_t i = 0; i < batch.size(); ++i) costs.append(batch.cost(i));
                 return costs;
             })
        .def("labels",
             [](const PathBatch& batch, std::size_t i) {
                 return map_path(path_at(batch, i), [](Step step) { return nb::int_(step.label); });
             })
        .def("states",
             [](const PathBatch& batch, std::size_t i) {
                 return map_path(path_at(batch, i), [](Step step) { return nb::int_(step.state); });
             })
        .def("names", [](const PathBatch& batch, std::size_t i, const nb::list& names) {
            return map_path(path_at(batch, i), [&](Step step) {
                if (step.label >= names.size()) throw nb::index_error();
                return nb::object(names[step.label]);
            });
        });
}

}  // namespace

void bind_base(nb::module_& m) {
    m.attr("INFINITY") = kInfinity;
    nb::class_<MemoryAccount>(m, "MemoryAccount")
        .def(nb::init<>())
        .def_prop_ro("bytes_of_others", &MemoryAccount::bytes_of_others);
    m.def("check_every", &check_every);
    m.def("never_free", [](nb::handle object) { object.inc_ref(); });

    const nb::object inconsistent = nb::steal(PyErr_NewException("_core.InconsistentHeuristic", nullptr, nullptr));
    m.attr("InconsistentHeuristic") = inconsistent;
    nb::register_exception_translator(
        [](const std::exception_ptr& error, void* type) {
            try {
                std::rethrow_exception(error);
            } catch (const InconsistentHeuristic& e) {
                PyErr_SetObject(static_cast<PyObject*>(type), nb::make_tuple(e.source, e.target).ptr());
            }
        },
        inconsistent.ptr());
    const nb::exception<CostOverflow> overflow(m, "CostOverflow", PyExc_OverflowError);

    nb::class_<Statistics>(m, "Statistics")
        .def(nb::init<>())
        .def_ro("expanded", &Statistics::expanded)
        .def_ro("generated", &Statistics::generated)
        .def_ro("states", &Statistics::states)
        .def("__add__", [](const Statistics& a, const Statistics& b) {
            return Statistics{a.expanded + b.expanded, a.generated + b.generated, a.states + b.states};
        });
    bind_state_space(m);
    nb::class_<Heuristic>(m, "Heuristic")
        .def_prop_ro("consistent", &Heuristic::consistent)
        .def("evaluate", [](Heuristic& heuristic, const std::vector<StateId>& states, nb::handle budget) {
            return without_gil(budget, [&] {
                std::vector<Cost> estimates;
                estimates.reserve(states.size());
                for (const StateId state : states) estimates.push_back(heuristic.evaluate(state));
                return estimates;
            });
        });
    nb::class_<ZeroHeuristic, Heuristic>(m, "ZeroHeuristic").def(nb::init<>());
    nb::class_<CallbackHeuristic, Heuristic>(m, "CallbackHeuristic")
        .def(nb::init<nb::callable, bool>(), "estimate"_a, "consistent"_a);
    m.def("spent", &spent);
    m.def("spend", &spend);
    bind_path_batch(m);
}

}  // namespace ksearch
