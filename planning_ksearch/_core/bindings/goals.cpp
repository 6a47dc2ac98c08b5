#include "bindings/common.hpp"
#include "goals/goal_sets.hpp"
#include "goals/kastar.hpp"

namespace ksearch {
namespace {

using Kind = Aggregation::Kind;
using Shared = std::shared_ptr<Heuristic>;

Aggregation::Function python_aggregation(nb::object function) {
    return [function = std::move(function)](const std::vector<Cost>& values) {
        return std::clamp<Cost>(call_back<Cost>(function, values), 0, kInfinity - 1);
    };
}

void bind_aggregation(nb::module_& m) {
    nb::enum_<Kind>(m, "Kind")
        .value("zero", Kind::kZero)
        .value("min", Kind::kMin)
        .value("max", Kind::kMax)
        .value("mean", Kind::kMean)
        .value("median", Kind::kMedian)
        .value("custom", Kind::kCustom);
    nb::class_<Aggregation, Heuristic>(m, "Aggregation")
        .def(
            "__init__",
            [](Aggregation* self, Kind kind, std::vector<GoalId> goals, const std::vector<Shared>& heuristics,
               nb::object function, bool admissible) {
                new (self) Aggregation(kind, std::move(goals), heuristics, python_aggregation(std::move(function)),
                                       admissible);
            },
            "kind"_a, "goals"_a, "heuristics"_a, "function"_a = nb::none(), "admissible"_a = false)
        .def("retire", &Aggregation::retire);
}

}  // namespace

void bind_goals(nb::module_ m) {
    bind_aggregation(m);
    nb::class_<KAStar>(m, "KAStar")
        .def("__init__", init_with_budget<KAStar, std::shared_ptr<StateSpace>, std::shared_ptr<Aggregation>, bool>())
        .def("advance", with_budget(&KAStar::advance))
        .def("focus", with_budget(&KAStar::focus))
        .def("restart", with_budget(&KAStar::restart))
        .def("path", &KAStar::path)
        .def("retire", &KAStar::retire)
        .def_prop_ro("bound", &KAStar::bound)
        .def_prop_ro("statistics", &KAStar::statistics, nb::rv_policy::copy);
    nb::class_<GoalSetSearch>(m, "GoalSetSearch")
        .def("__init__", init_with_budget<GoalSetSearch, std::shared_ptr<StateSpace>, Cost>())
        .def("set_heuristics", &GoalSetSearch::set_heuristics)
        .def("set_targets", &GoalSetSearch::set_targets)
        .def("advance", with_budget(&GoalSetSearch::advance))
        .def_prop_ro("finished", &GoalSetSearch::finished)
        .def_prop_ro("statistics", &GoalSetSearch::statistics, nb::rv_policy::copy);
}

}  // namespace ksearch
