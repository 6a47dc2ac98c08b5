#include <nanobind/stl/unique_ptr.h>

#include "abstractions/flaws.hpp"
#include "abstractions/scp.hpp"
#include "bindings/common.hpp"

namespace ksearch {
namespace {

// States kept outside any space, so that they outlive a restart.
struct Samples {
    std::vector<Facts> states;
};

void bind_projections(nb::module_& m) {
    nb::class_<Projection>(m, "Projection")
        .def_ro("size", &Projection::size)
        .def("distance", [](const Projection& p, const Samples& samples,
                            std::size_t i) { return p.distances[p.index(samples.states.at(i))]; })
        .def("dead_ends", [](const Projection& p, const Samples& samples) {
            std::vector<std::size_t> dead;
            for (std::size_t i = 0; i < samples.states.size(); ++i) {
                if (p.distances[p.index(samples.states[i])] == kDead) dead.push_back(i);
            }
            return dead;
        });
    nb::class_<Projector>(m, "Projector")
        .def(
            "__init__",
            [](Projector* self, const std::shared_ptr<Task>& task, std::size_t goal, const std::shared_ptr<H2>& h2,
               const std::optional<std::vector<Cost>>& costs, nb::handle budget) {
                if (costs && costs->size() != task->costs.size()) throw nb::value_error("one cost an operator");
                without_gil(budget, [&] { new (self) Projector(task, goal, h2, costs ? *costs : task->costs); });
            },
            "task"_a, "goal"_a, "h2"_a.none(), "costs"_a.none(), "budget"_a)
        .def_prop_ro("goal_variables",
                     [](const Projector& projector) {
                         std::vector<Variable> variables;
                         for (const Fact fact : projector.goal())
                             variables.push_back(projector.task().variable_of[fact]);
                         return variables;
                     })
        .def("neighbours", &Projector::neighbours, "variable"_a, "written"_a)
        .def("project", with_budget(&Projector::project))
        .def("stolen_costs", with_budget(&stolen_costs))
        .def("flaws", [](const Projector& projector, const Projection& projection, const Partition& partition,
                         const Samples& samples, std::size_t i, std::uint64_t seed, nb::handle budget) {
            return without_gil(budget, [&] {
                return find_flaws(projector, projection, partition.remaining(), samples.states.at(i), seed);
            });
        });
}

}  // namespace

void bind_abstractions(nb::module_ m) {
    m.attr("MAX_PARTITIONS") = kMaxPartitions;
    nb::class_<Samples>(m, "Samples").def(nb::init<std::vector<Facts>>());
    bind_projections(m);
    nb::class_<Partition>(m, "Partition")
        .def(nb::init<const Projector&>())
        .def("add",
             [](Partition& partition, const SharedProjection& projection, nb::handle budget) {
                 return without_gil(budget, [&] { return partition.add(projection, nullptr); });
             })
        .def("add_for",
             [](Partition& partition, const SharedProjection& projection, const Samples& samples, std::size_t i,
                nb::handle budget) {
                 return without_gil(budget, [&] { return partition.add(projection, &samples.states.at(i)); });
             })
        .def("estimates", [](const Partition& partition, const Samples& samples, nb::handle budget) {
            return without_gil(budget, [&] { return partition.estimates(samples.states); });
        });
    m.def("scp", with_budget(&make_scp), nb::keep_alive<0, 1>());
}

}  // namespace ksearch
