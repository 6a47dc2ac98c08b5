#include <nanobind/stl/pair.h>

#include "bindings/common.hpp"
#include "topk/bela.hpp"
#include "topk/counter.hpp"
#include "topk/kstar.hpp"
#include "topk/loopless.hpp"
#include "topk/mastar.hpp"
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

void bind_astar(nb::module_& m) {
    nb::class_<AStar>(m, "AStar")
        .def("__init__",
             [](AStar* self, const Space& space, const std::shared_ptr<Heuristic>& heuristic,
                const std::vector<std::size_t>& goals,
                nb::handle budget) { unlocked(budget, [&] { new (self) AStar(space, heuristic, goals); }); })
        .def(
            "explore",
            [](AStar& astar, Cost max_cost, Work pause_at, nb::handle budget, bool to_first_goal) {
                return unlocked(budget, [&] {
                    const auto done = [&] {
                        return astar.bound() > max_cost || (to_first_goal && astar.g(AStar::sink(0)) != kInfinity);
                    };
                    while (!done() && astar.work() < pause_at) astar.expand_next();
                    return done();
                });
            },
            "max_cost"_a, "pause_at"_a, "budget"_a, "to_first_goal"_a = false)
        .def("follow", [](AStar& astar, Cost optimum, const std::vector<StateId>& path,
                          nb::handle budget) { unlocked(budget, [&] { astar.follow(optimum, path); }); })
        .def("set_heuristic", &AStar::set_heuristic, "heuristic"_a, "dear"_a.none() = nb::none())
        .def("sample", &AStar::sample)
        .def_prop_ro("optimum", [](const AStar& astar) { return astar.g(AStar::sink(0)); })
        .def_prop_ro("bound", &AStar::bound)
        .def_prop_ro("work", &AStar::work)
        .def_prop_ro("statistics", &AStar::statistics, nb::rv_policy::copy);
}

void bind_counter(nb::module_& m) {
    nb::class_<Counter>(m, "Counter")
        .def(nb::init<Search, bool>(), "astar"_a, "rankable"_a)
        .def("count", [](Counter& counter, Cost max_cost,
                         nb::handle budget) { unlocked(budget, [&] { counter.count(max_cost); }); })
        .def("counts",
             [](const Counter& counter) {
                 nb::list rows;
                 for (const Counter::Count& row : counter.counts()) rows.append(nb::make_tuple(row.cost, row.paths));
                 return rows;
             })
        .def("unrank",
             [](Counter& counter, const std::vector<std::pair<std::size_t, BigNumber>>& ranks, nb::handle budget) {
                 return unlocked(budget, [&] {
                     PathBatch batch;
                     for (const auto& [row, rank] : ranks) counter.unrank(row, rank, batch);
                     return batch;
                 });
             });
}

}  // namespace

void bind_topk(nb::module_ m) {
    bind_astar(m);
    bind_counter(m);
    nb::class_<PathSearch>(m, "PathSearch")
        .def("advance",
             [](PathSearch& search, std::size_t max_paths, Work pause_at, nb::handle budget) {
                 return unlocked(budget, [&] { return search.advance(max_paths, pause_at); });
             })
        .def("set_max_cost", &PathSearch::set_max_cost)
        .def_prop_ro("finished", &PathSearch::finished)
        .def_prop_ro("lower_bound", &PathSearch::lower_bound)
        .def_prop_ro("work", &PathSearch::work)
        .def_prop_ro("statistics", &PathSearch::statistics, nb::rv_policy::copy);

    constexpr auto kOwned = nb::rv_policy::take_ownership;
    m.def("bela", [](const Search& astar) -> PathSearch* { return new Bela(astar); }, kOwned);
    m.def("kstar", &interleave<PathGraph>, kOwned);
    m.def("loopless", &interleave<Loopless>, kOwned);
    m.def("unordered", &interleave<Unordered, std::vector<std::uint32_t>, bool>, kOwned);
    m.def(
        "mastar",
        [](const Space& space, const std::shared_ptr<Heuristic>& heuristic, std::size_t goal, std::uint32_t limit,
           nb::handle budget) {
            return unlocked(budget, [&]() -> PathSearch* { return new MAStar(space, heuristic, goal, limit); });
        },
        kOwned);
    m.def("first_with_zero_cost_cycle", [](StateSpace& space, const PathBatch& batch) -> std::optional<std::size_t> {
        for (std::size_t i = 0; i < batch.size(); ++i) {
            if (has_zero_cost_cycle(space, batch.path(i))) return i;
        }
        return std::nullopt;
    });
}

}  // namespace ksearch
