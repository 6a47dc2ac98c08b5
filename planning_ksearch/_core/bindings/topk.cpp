#include <nanobind/stl/pair.h>

#include "bindings/common.hpp"
#include "planning/planning_space.hpp"
#include "topk/action_counter.hpp"
#include "topk/bela.hpp"
#include "topk/farthest.hpp"
#include "topk/greedy_plans.hpp"
#include "topk/highest_cost.hpp"
#include "topk/kstar.hpp"
#include "topk/loopless.hpp"
#include "topk/mastar.hpp"
#include "topk/padding.hpp"
#include "topk/unordered.hpp"

namespace ksearch {
namespace {

using Space = std::shared_ptr<StateSpace>;
using Search = std::shared_ptr<AStar>;

template <class E, class... Arguments>
PathSearch* interleave(const Search& astar, std::size_t sink, Arguments... arguments) {
    const StateId id = AStar::sink(sink);
    return new Interleaved(astar, id, std::make_unique<E>(*astar, id, std::move(arguments)...));
}

PathSearch* mastar(const Space& space, const std::shared_ptr<Heuristic>& heuristic, std::size_t goal, std::uint32_t m) {
    return new MAStar(space, heuristic, goal, m);
}

void bind_astar(nb::module_& m) {
    nb::class_<AStar>(m, "AStar")
        .def("__init__", init_with_budget<AStar, Space, std::shared_ptr<Heuristic>, std::vector<std::size_t>>())
        .def(
            "explore",
            [](AStar& astar, Cost max_cost, Work pause_at, nb::handle budget, bool to_first_goal) {
                return without_gil(budget, [&] {
                    const auto done = [&] {
                        return astar.bound() > max_cost || (to_first_goal && astar.g(AStar::sink(0)) != kInfinity);
                    };
                    while (!done() && astar.work() < pause_at) astar.expand_next();
                    return done();
                });
            },
            "max_cost"_a, "pause_at"_a, "budget"_a, "to_first_goal"_a = false)
        .def("follow", with_budget(&AStar::follow))
        .def("set_heuristic", &AStar::set_heuristic, "heuristic"_a, "expensive_heuristic"_a.none() = nb::none())
        .def("prune_above", &AStar::prune_above)
        .def("expand_partially", &AStar::expand_partially)
        .def("keep_only_parents", &AStar::keep_only_parents)
        .def("sample", &AStar::sample)
        .def_prop_ro("space", &AStar::space)
        .def_prop_ro("optimum", [](const AStar& astar) { return astar.g(AStar::sink(0)); })
        .def_prop_ro("bound", &AStar::bound)
        .def_prop_ro("descents", &AStar::descents)
        .def_prop_ro("work", &AStar::work)
        .def_prop_ro("statistics", &AStar::statistics, nb::rv_policy::copy);
}

void bind_counter(nb::module_& m) {
    m.def("highest_path_cost", with_budget(&highest_path_cost));
    nb::class_<Counter>(m, "Counter")
        .def(nb::init<Search, bool>(), "astar"_a, "rankable"_a)
        .def("count", with_budget(&Counter::count))
        .def("counts",
             [](const Counter& counter) {
                 nb::list rows;
                 for (const Counter::Count& row : counter.counts()) rows.append(nb::make_tuple(row.cost, row.paths));
                 return rows;
             })
        .def("uses",
             [](Counter& counter, Actions& actions, nb::handle budget) {
                 nb::list rows;
                 for (const ActionCounter::Use& use :
                      without_gil(budget, [&] { return ActionCounter(counter, actions).count(); })) {
                     rows.append(nb::make_tuple(use.source, use.step.label, use.step.state, use.paths));
                 }
                 return rows;
             })
        .def("unrank", with_budget(&Counter::unrank));
}

void bind_plan_sets(nb::module_& m) {
    nb::class_<Actions>(m, "Actions")
        .def(nb::init<std::vector<Action>>())
        .def(nb::init<std::vector<Action>, bool>())
        .def(nb::init<Space>())
        .def_prop_ro("have_variants", &Actions::have_variants)
        .def("along", [](Actions& actions, StateSpace& space, const PathBatch& batch, std::size_t i) {
            std::vector<Action> taken;
            StateId at = space.initial_state();
            for (const Step& step : path_at(batch, i)) {
                const Action action = actions.of(std::exchange(at, step.state), step.label);
                if (action != kNone) taken.push_back(action);
            }
            return taken;
        });
    nb::enum_<Minimal>(m, "Minimal")
        .value("NO", Minimal::kNo)
        .value("MULTISETS", Minimal::kMultisets)
        .value("SETS", Minimal::kSets);
    nb::enum_<Loops>(m, "Loops")
        .value("ALLOWED", Loops::kAllowed)
        .value("IF_COSTLY", Loops::kIfCostly)
        .value("FORBIDDEN", Loops::kForbidden);
    m.def(
        "unordered",
        [](const Search& astar, std::size_t sink, std::shared_ptr<Actions> actions, std::vector<Label> ordered,
           Minimal minimal, Loops loops, bool by_size) {
            return interleave<Unordered>(
                astar, sink, UnorderedRules{std::move(actions), std::move(ordered), minimal, loops, by_size, nullptr});
        },
        nb::rv_policy::take_ownership);
    m.def("has_varying_costs",
          [](const StateSpace& space, const Actions& actions) { return actions.vary_in(space.costs()); });
    m.def("has_zero_cost_labels", [](const StateSpace& space, Actions& actions) {
        for (Label label = 0; label < space.costs().size(); ++label) {
            if (space.costs()[label] == 0 && (!actions.are_compared() || actions.of(kNone, label) != kNone))
                return true;
        }
        return false;
    });
}

void bind_diverse(nb::module_& m) {
    nb::class_<FarthestPlans>(m, "FarthestPlans")
        .def("__init__", init_with_budget<FarthestPlans, AStar&, Cost, std::shared_ptr<Actions>>())
        .def("search",
             [](FarthestPlans& farthest, std::vector<std::vector<Action>> others, Cost max_cost, std::size_t width,
                std::size_t count, bool loopless, bool ends_at_goal, nb::handle budget) {
                 return without_gil(budget, [&] {
                     return farthest.search({std::move(others), max_cost, width, count, loopless, ends_at_goal});
                 });
             })
        .def("take_dropped", &FarthestPlans::take_dropped);
    nb::class_<GreedyPlans>(m, "GreedyPlans")
        .def(nb::init<Search, std::shared_ptr<Heuristic>, std::shared_ptr<Heuristic>, Cost>(), "astar"_a, "heuristic"_a,
             "expensive_heuristic"_a.none(), "max_cost"_a)
        .def("find_next", with_budget(&GreedyPlans::find_next));
    nb::class_<Padding>(m, "Padding")
        .def("__init__", init_with_budget<Padding, std::shared_ptr<const Task>, std::vector<std::uint32_t>>())
        .def("is_padded", with_budget(&Padding::is_padded))
        .def("shorten", with_budget(&Padding::shorten));
    m.def(
        "unpadded",
        [](const Search& astar, std::shared_ptr<Actions> actions, std::shared_ptr<Padding> padding, Loops loops,
           bool by_order, Work stop_at) {
            return interleave<Unordered>(
                astar, 0,
                UnorderedRules{
                    std::move(actions), {}, Minimal::kNo, loops, false, std::move(padding), by_order, stop_at});
        },
        "astar"_a, "actions"_a, "padding"_a.none(), "loops"_a, "by_order"_a, "stop_at"_a,
        nb::rv_policy::take_ownership);
    m.def("lacks_orders", [](const StateSpace& space) {
        const auto* planning = dynamic_cast<const PlanningSpace*>(&space);
        return planning != nullptr && planning->has_stubborn_sets();
    });
}

}  // namespace

void bind_topk(nb::module_ m) {
    bind_astar(m);
    bind_plan_sets(m);
    bind_counter(m);
    bind_diverse(m);
    nb::class_<PathSearch>(m, "PathSearch")
        .def("advance", with_budget(&PathSearch::advance))
        .def("set_max_cost", &PathSearch::set_max_cost)
        .def_prop_ro("finished", &PathSearch::finished)
        .def_prop_ro("lower_bound", &PathSearch::lower_bound)
        .def_prop_ro("work", &PathSearch::work)
        .def_prop_ro("statistics", &PathSearch::statistics, nb::rv_policy::copy);

    constexpr auto kOwned = nb::rv_policy::take_ownership;
    m.def("bela", [](const Search& astar) -> PathSearch* { return new Bela(astar); }, kOwned);
    m.def("kstar", &interleave<PathGraph>, kOwned);
    m.def("loopless", &interleave<Loopless>, kOwned);
    m.def("mastar", with_budget(&mastar), kOwned);
    m.def("first_with_zero_cost_cycle",
          [](StateSpace& space, const PathBatch& batch, Actions& actions) -> std::optional<std::size_t> {
              for (std::size_t i = 0; i < batch.size(); ++i) {
                  if (has_zero_cost_cycle(space, batch.path(i), actions)) return i;
              }
              return std::nullopt;
          });
}

}  // namespace ksearch
