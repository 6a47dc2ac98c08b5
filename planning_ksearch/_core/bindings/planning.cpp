#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>

#include <cstring>

#include "bindings/common.hpp"
#include "heuristics/blind.hpp"
#include "heuristics/distance_table.hpp"
#include "heuristics/hmax.hpp"
#include "heuristics/lmcut.hpp"
#include "heuristics/maximum.hpp"
#include "planning/automorphisms.hpp"
#include "planning/determinised.hpp"
#include "planning/h2.hpp"
#include "planning/symmetry.hpp"

namespace ksearch {
namespace {

Facts read_facts(nb::handle facts) { return nb::cast<Facts>(facts); }

// `ground` is a grounding.GroundTask.
Task read_task(nb::handle ground, nb::handle budget) {
    Task task;
    task.first_fact.push_back(0);
    for (const std::uint32_t domain : nb::cast<std::vector<std::uint32_t>>(ground.attr("domains"))) {
        task.variable_of.insert(task.variable_of.end(), domain, static_cast<Variable>(task.variable_count()));
        task.first_fact.push_back(task.first_fact.back() + domain);
    }
    task.initial = read_facts(ground.attr("initial"));
    for (const nb::handle item : ground.attr("operators")) {
        if (task.operators.size() % 4096 == 0) budget.attr("check")();
        const auto fields = nb::borrow<nb::tuple>(item);
        Operator& op = task.operators.emplace_back(Operator{read_facts(fields[0]), read_facts(fields[1]), {}});
        for (const nb::handle effect : nb::object(fields[2])) {
            op.conditional.push_back({read_facts(effect[0]), nb::cast<Fact>(effect[1])});
        }
        task.costs.push_back(nb::cast<Cost>(fields[3]));
    }
    for (const nb::handle axiom : ground.attr("axioms")) {
        task.axioms.push_back({read_facts(axiom[0]), nb::cast<Fact>(axiom[1]), nb::cast<std::uint32_t>(axiom[2])});
    }
    task.goals = std::make_shared<const Goals>(nb::cast<Goals>(ground.attr("goals")));
    task.packed_goals = std::make_shared<const PackedGoals>(task);
    task.mutex_groups = nb::cast<std::vector<Facts>>(ground.attr("mutex_groups"));
    task.monitors = nb::cast<std::size_t>(ground.attr("monitors"));
    return task;
}

template <class H>
auto bind_heuristic(nb::module_& m, const char* name) {
    return nb::class_<H, Heuristic>(m, name).def(
        "__init__",
        [](H* self, PlanningSpace& space, std::size_t goal, const std::optional<std::vector<Cost>>& costs,
           nb::handle budget) {
            if (costs && costs->size() != space.costs().size()) throw nb::value_error("one cost an operator");
            without_gil(budget,
                        [&] { new (self) H(space, goal, costs ? std::span<const Cost>(*costs) : space.costs()); });
        },
        "space"_a, "goal"_a, "costs"_a.none(), "budget"_a, nb::keep_alive<1, 2>());
}

template <ConstBits (H2::*kRow)(Fact) const>
nb::bytes pairs_with(const H2& h2, Fact fact) {
    if (fact >= h2.task()->state_fact_count()) throw nb::index_error();
    const ConstBits row = (h2.*kRow)(fact);
    return nb::bytes(row.data(), row.size_bytes());
}

void bind_distance_table(nb::module_& m) {
    nb::class_<DistanceTable, Heuristic>(m, "DistanceTable")
        .def(
            "__init__",
            [](DistanceTable* self, const PlanningSpace& space, const nb::bytes& nodes,
               std::vector<DistanceTable::Layer> layers) {
                std::vector<std::uint32_t> numbers(nodes.size() / sizeof(std::uint32_t));
                if (!numbers.empty()) std::memcpy(numbers.data(), nodes.data(), nodes.size());
                new (self) DistanceTable(space, numbers, std::move(layers));
            },
            nb::keep_alive<1, 2>());
}

std::vector<double> stubborn_shares(const Task& task, std::size_t goal, const std::vector<std::vector<int>>& rankings,
                                    const std::vector<Facts>& states) {
    Transitions transitions(task);
    StubbornSets sets(task, transitions.layout(), goal);
    std::vector<double> shares;
    for (const std::vector<int>& ranks : rankings) {
        sets.set_ranks(ranks);
        std::size_t all = 1;
        std::size_t kept = 1;
        for (const Facts& state : states) {
            transitions.load(transitions.pack(state).data());
            const std::span<const Label> applicable = transitions.applicable();
            all += applicable.size();
            kept += sets.select(transitions.current(), applicable).size();
        }
        shares.push_back(static_cast<double>(kept) / static_cast<double>(all));
    }
    return shares;
}

void bind_reductions(nb::module_& m) {
    m.def("stubborn_shares", with_budget(&stubborn_shares));
    nb::class_<H2>(m, "H2")
        .def("__init__", init_with_budget<H2, Task, std::size_t>())
        .def_prop_ro("task", &H2::task)
        .def("reachable_with", &pairs_with<&H2::reachable_with>)
        .def("alive_with", &pairs_with<&H2::alive_with>)
        .def("close_under", with_budget(&H2::close_under));
    m.def("automorphisms", [](const std::vector<std::uint32_t>& colours, const nb::iterable& given,
                              std::size_t max_generators, Work max_work, nb::handle budget) {
        std::vector<ColouredEdge> edges;
        for (const nb::handle edge : given) {
            const auto [source, target, colour] = nb::cast<std::array<std::uint32_t, 3>>(edge);
            edges.push_back({source, target, colour});
        }
        return without_gil(budget, [&] { return find_automorphisms(colours, edges, max_generators, max_work); });
    });
    const nb::class_<Symmetry> opaque(m, "Symmetry");
    nb::class_<SymmetryChecker>(m, "SymmetryChecker")
        .def("__init__",
             init_with_budget<SymmetryChecker, std::shared_ptr<Task>, std::size_t, std::vector<std::uint32_t>>())
        .def("check", with_budget(&SymmetryChecker::check));
    nb::class_<OrbitSpace, PlanningSpace>(m, "OrbitSpace")
        .def("__init__", init_with_budget<OrbitSpace, std::shared_ptr<Task>, std::vector<Symmetry>>());
}

void bind_determinised(nb::module_& m) {
    nb::class_<DeterminisedSpace, StateSpace>(m, "DeterminisedSpace")
        .def("__init__",
             init_with_budget<DeterminisedSpace, std::shared_ptr<StateSpace>, std::vector<std::uint32_t>, Cost>())
        .def("cheapest_member", [](const DeterminisedSpace& space, StateId state) {
            if (state >= space.state_count()) throw nb::index_error();
            return space.members(state).front().state;
        });
    nb::class_<MinimumOverMembers, Heuristic>(m, "MinimumOverMembers")
        .def(nb::init<std::shared_ptr<DeterminisedSpace>, std::shared_ptr<Heuristic>>());
}

}  // namespace

void bind_planning(nb::module_ m) {
    nb::class_<Task>(m, "Task")
        .def("__init__",
             [](Task* self, nb::handle ground, nb::handle budget) { new (self) Task(read_task(ground, budget)); })
        .def("restricted_to",
             [](Task task, const std::vector<Label>& labels) {
                 std::vector<char> kept(task.operators.size());
                 for (const Label op : labels) kept.at(op) = 1;
                 for (Label op = 0; op < kept.size(); ++op) task.operators[op].usable &= kept[op] != 0;
                 return task;
             })
        .def_prop_ro("usable", [](const Task& task) {
            std::vector<Label> labels;
            for (Label op = 0; op < task.operators.size(); ++op) {
                if (task.operators[op].usable) labels.push_back(op);
            }
            return labels;
        });
    nb::class_<PlanningSpace, StateSpace>(m, "PlanningSpace")
        .def("__init__", init_with_budget<PlanningSpace, std::shared_ptr<Task>>())
        .def_prop_ro("task",
                     [](const PlanningSpace& space) { return std::const_pointer_cast<Task>(space.shared_task()); })
        .def("enable_stubborn_sets", &PlanningSpace::enable_stubborn_sets)
        .def("disable_stubborn_sets", &PlanningSpace::disable_stubborn_sets)
        .def("facts", [](const PlanningSpace& space, StateId state) {
            if (state >= space.state_count()) throw nb::index_error();
            Facts facts;
            space.unpack(state, facts);
            return facts;
        });
    bind_heuristic<Blind>(m, "Blind");
    bind_heuristic<HMax>(m, "HMax");
    bind_heuristic<LandmarkCut>(m, "LandmarkCut")
        .def("choose_tie_breaking", with_budget(&LandmarkCut::choose_tie_breaking))
        .def("set_lazy", [](LandmarkCut& lmcut, bool lazy) { lmcut.lazy = lazy; });
    nb::class_<Maximum, Heuristic>(m, "Maximum")
        .def(nb::init<std::shared_ptr<Heuristic>, std::shared_ptr<Heuristic>>());
    bind_distance_table(m);
    bind_reductions(m);
    bind_determinised(m);
}

}  // namespace ksearch
