#include "satisficing/neighbourhood.hpp"

#include "bindings/common.hpp"
#include "satisficing/local_search.hpp"

namespace ksearch {

void bind_neighbourhood(const nb::module_& m) {
    using SharedTask = std::shared_ptr<const Task>;
    using SharedTransitions = std::shared_ptr<GoalTransitions>;
    nb::class_<ActionElimination>(m, "ActionElimination")
        .def("__init__", init_with_budget<ActionElimination, SharedTask, std::size_t>())
        .def("shorten", with_budget(&ActionElimination::shorten));
    nb::class_<GoalTransitions>(m, "GoalTransitions")
        .def("__init__", init_with_budget<GoalTransitions, SharedTask, std::size_t>());
    nb::class_<LocalSearch>(m, "LocalSearch")
        .def("__init__", init_with_budget<LocalSearch, SharedTransitions, std::shared_ptr<ActionElimination>, Plan,
                                          Word, std::vector<Cost>, Cost>())
        .def("improve", with_budget(&LocalSearch::improve))
        .def_prop_ro("plan", &LocalSearch::plan)
        .def_prop_ro("statistics", &LocalSearch::statistics, nb::rv_policy::copy);
    nb::class_<KnownGraph, StateSpace>(m, "KnownGraph");  // NOLINT(bugprone-unused-raii)
    nb::class_<KnownDistances, Heuristic>(m, "KnownDistances").def(nb::init<std::shared_ptr<KnownGraph>>());
    nb::class_<Neighbourhood>(m, "Neighbourhood")
        .def("__init__", init_with_budget<Neighbourhood, SharedTransitions, Cost>())
        .def("add_plan", with_budget(&Neighbourhood::add_plan))
        .def("add_reorderings", with_budget(&Neighbourhood::add_reorderings))
        .def("grow", with_budget(&Neighbourhood::grow))
        .def("cheapest_plan", with_budget(&Neighbourhood::cheapest_plan))
        .def("freeze", with_budget(&Neighbourhood::freeze))
        .def_prop_ro("complete_below", &Neighbourhood::complete_below)
        .def_prop_ro("bytes", &Neighbourhood::bytes)
        .def_prop_ro("statistics", &Neighbourhood::statistics, nb::rv_policy::copy);
}

}  // namespace ksearch
