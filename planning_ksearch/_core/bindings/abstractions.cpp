#include <nanobind/stl/unique_ptr.h>

#include "abstractions/cartesian.hpp"
#include "abstractions/flaws.hpp"
#include "abstractions/scp.hpp"
#include "abstractions/sparse_projection.hpp"
#include "bindings/common.hpp"

namespace ksearch {
namespace {

// States kept outside any space, so that they outlive a restart.
struct Samples {
    std::vector<Facts> states;
};

void bind_abstraction(nb::module_& m) {
    nb::class_<Abstraction>(m, "Abstraction")
        .def_ro("size", &Abstraction::size)
        .def_ro("pattern", &Abstraction::pattern)
        .def_prop_ro("bytes", &Abstraction::bytes)
        .def("distance", [](const Abstraction& a, const Samples& samples,
                            std::size_t i) { return a.distances[a.index(samples.states.at(i))]; })
        .def("mean_lookup_work",
             [](const Abstraction& a, const Samples& samples) {
                 Work sum = 0;
                 for (const Facts& state : samples.states) sum += a.lookup_work(state);
                 return static_cast<double>(sum) / static_cast<double>(samples.states.size());
             })
        .def("dead_ends", [](const Abstraction& a, const Samples& samples) {
            std::vector<std::size_t> dead;
            for (std::size_t i = 0; i < samples.states.size(); ++i) {
                if (a.distances[a.index(samples.states[i])] == kDead) dead.push_back(i);
            }
            return dead;
        });
}

void bind_projector(nb::module_& m) {
    nb::class_<Projector>(m, "Projector")
        .def(
            "__init__",
            [](Projector* self, const std::shared_ptr<Task>& task, std::size_t goal, const std::shared_ptr<H2>& h2,
               const std::optional<std::vector<Cost>>& costs, nb::handle budget) {
                if (costs && costs->size() != task->costs.size()) throw nb::value_error("one cost an operator");
                without_gil(budget, [&] { new (self) Projector(task, goal, h2, costs ? *costs : task->costs); });
            },
            "task"_a, "goal"_a, "h2"_a.none(), "costs"_a.none(), "budget"_a)
        .def_prop_ro("costs", &Projector::costs)
        .def_prop_ro("goal_facts",
                     [](const Projector& projector) { return projector.task().without_derived(projector.goal()); })
        .def(
            "goal_variables",
            [](const Projector& projector, bool through_rules) {
                std::vector<Variable> variables;
                for (const Fact fact : projector.goal()) {
                    if (through_rules || !projector.task().is_derived(fact))
                        variables.push_back(projector.task().variable_of[fact]);
                }
                return projector.closure(variables, false);
            },
            "through_rules"_a)
        .def("neighbours", &Projector::neighbours, "variable"_a, "written"_a)
        .def("landmarks", with_budget(&find_landmarks))
        .def("project", with_budget(&Projector::project))
        .def("project_sparsely",
             [](Projector& projector, const std::vector<Variable>& pattern, const Samples& starts,
                std::size_t max_bytes, Work max_work, nb::handle budget) {
                 return without_gil(
                     budget, [&] { return project_sparsely(projector, pattern, starts.states, max_bytes, max_work); });
             })
        .def("refine_cartesian",
             [](const Projector& projector, Fact target, bool as_landmark, const Partition& partition,
                const Samples& starts, std::size_t max_bytes, Work max_work, nb::handle budget) {
                 return without_gil(budget, [&] {
                     return refine_cartesian(projector, target, as_landmark, partition.remaining(), starts.states,
                                             max_bytes, max_work);
                 });
             })
        .def("stolen_costs", with_budget(&stolen_costs))
        .def("flaws",
             [](Projector& projector, const Abstraction& projection, const Partition& partition, const Samples& samples,
                std::size_t i, std::uint64_t seed, bool with_derived, nb::handle budget) {
                 return without_gil(budget, [&] {
                     return find_flaws(projector, projection, partition.remaining(), samples.states.at(i), seed,
                                       with_derived);
                 });
             });
}

}  // namespace

void bind_abstractions(nb::module_ m) {
    m.attr("MAX_PARTITIONS") = kMaxPartitions;
    nb::class_<Samples>(m, "Samples").def(nb::init<std::vector<Facts>>());
    bind_abstraction(m);
    bind_projector(m);
    nb::class_<Partition>(m, "Partition")
        .def(nb::init<const Projector&>())
        .def(
            "add",
            [](Partition& partition, const SharedAbstraction& abstraction, const Samples& samples,
               std::optional<std::size_t> focus, nb::handle budget) {
                const Facts* state = focus ? &samples.states.at(*focus) : nullptr;
                return without_gil(budget, [&] { return partition.add(abstraction, state); });
            },
            "abstraction"_a, "samples"_a, "focus"_a.none(), "budget"_a)
        .def("estimates", [](const Partition& partition, const Samples& samples, nb::handle budget) {
            return without_gil(budget, [&] { return partition.estimates(samples.states); });
        });
    m.def("scp", with_budget(&make_scp), nb::keep_alive<0, 1>());
}

}  // namespace ksearch
