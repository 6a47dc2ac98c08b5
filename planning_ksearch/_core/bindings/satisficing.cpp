#include "bindings/common.hpp"
#include "satisficing/lazy_best_first.hpp"

namespace ksearch {
namespace {

void bind_search_settings(nb::module_& m) {
    nb::enum_<Ordering>(m, "Ordering")
        .value("relaxed_plan", Ordering::kRelaxedPlan)
        .value("landmarks", Ordering::kLandmarks)
        .value("novel_landmarks", Ordering::kNovelLandmarks)
        .value("width", Ordering::kWidth)
        .value("types", Ordering::kTypes);
    nb::class_<SearchSettings>(m, "SearchSettings")
        .def(nb::init<std::vector<Ordering>, std::vector<Ordering>, std::int64_t, bool, Cost, Cost, Word,
                      std::vector<Cost>, std::size_t>(),
             "queues"_a, "preferred_queues"_a, "boost"_a, "lookahead"_a, "weight"_a, "max_cost"_a, "seed"_a,
             "penalties"_a, "novelty_bytes"_a);
}

void bind_lazy_best_first(nb::module_& m) {
    using Status = LazyBestFirst::Status;
    nb::class_<Guidance>(m, "Guidance")
        .def("__init__", init_with_budget<Guidance, std::shared_ptr<Task>, std::size_t, std::shared_ptr<H2>>(),
             "task"_a, "goal"_a, "h2"_a.none(), "budget"_a);
    nb::enum_<Status>(m, "Status")
        .value("searching", Status::kSearching)
        .value("solved", Status::kSolved)
        .value("no_plan", Status::kNoPlan)
        .value("gave_up", Status::kGaveUp);
    nb::class_<LazyBestFirst>(m, "LazyBestFirst")
        .def("__init__", init_with_budget<LazyBestFirst, std::shared_ptr<Guidance>, SearchSettings>())
        .def("advance_to", with_budget(&LazyBestFirst::advance_to))
        .def("plan", &LazyBestFirst::plan)
        .def("statistics", &LazyBestFirst::statistics)
        .def_prop_ro("work", &LazyBestFirst::work)
        .def_prop_ro("stalled_work", &LazyBestFirst::stalled_work);
}

}  // namespace

void bind_satisficing(nb::module_ m) {
    bind_search_settings(m);
    bind_lazy_best_first(m);
}

}  // namespace ksearch
