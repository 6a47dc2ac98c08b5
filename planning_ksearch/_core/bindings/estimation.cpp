#include <nanobind/stl/pair.h>

#include "bindings/common.hpp"
#include "estimation/beauty.hpp"
#include "estimation/lazy_search.hpp"
#include "estimation/snapshot.hpp"

namespace ksearch {
namespace {

Estimates::Oracle oracle(nb::callable ask) {
    return [ask = std::move(ask)](std::size_t layer, std::span<const Estimates::Request> requests) {
        // The work is reported before the call, so that a limit cannot discard answers that have been paid for.
        spend(kCallbackWork * static_cast<Work>(requests.size()));
        const HeldGil locked;
        nb::list rows;
        for (const auto& [arc, known] : requests) {
            rows.append(nb::make_tuple(arc.source, arc.label, arc.target, known.lower, known.upper));
        }
        std::vector<std::optional<Bounds>> answers;
        for (const nb::handle answer : call_python(ask, layer, rows)) {
            answers.emplace_back();
            if (!answer.is_none()) answers.back() = Bounds{nb::cast<Cost>(answer[0]), nb::cast<Cost>(answer[1])};
        }
        return answers;
    };
}

// The layers from `first` up to `layers` give the same answer for all edges of a label, so Python is asked only once. A
// cached answer still counts as the work of a call.
Estimates::Oracle with_label_cache(Estimates::Oracle ask, std::size_t first, std::size_t layers, std::size_t labels) {
    using Reply = std::optional<Bounds>;
    return [ask = std::move(ask), first, layers, replies = std::vector<std::optional<Reply>>(layers * labels)](
               std::size_t layer, std::span<const Estimates::Request> requests) mutable {
        if (layer < first || layer >= layers) return ask(layer, requests);
        std::vector<Reply> answers;
        for (const Estimates::Request& request : requests) {
            std::optional<Reply>& reply = replies[request.arc.label * layers + layer];
            if (reply) {
                spend(kCallbackWork);
            } else {
                reply = ask(layer, {&request, 1}).at(0);
            }
            answers.push_back(*reply);
        }
        return answers;
    };
}

// The edges of earlier routes come first, and those of one route most expensive first.
Route pending(const Estimates& estimates, const std::vector<const Route*>& routes, std::size_t layer,
              std::size_t calls) {
    std::vector<Arc> arcs;
    for (const Route* path : routes) {
        const std::vector<Arc> own = estimates.pending(path->arcs, layer, path->arcs.size());
        std::vector<std::pair<Cost, std::size_t>> order(own.size());
        for (std::size_t i = 0; i < own.size(); ++i) order[i] = {-estimates.lower(own[i]), i};
        std::ranges::sort(order);
        for (const auto& [cost, i] : order) arcs.push_back(own[i]);
    }
    return {estimates.pending(arcs, layer, calls)};
}

bool has_zero_cost_cycle(const Estimates& estimates, const Route& path) {
    std::vector<StateId> run;
    for (const Arc& arc : path.arcs) {
        run.push_back(arc.source);
        if (estimates.lower(arc) != 0) run.clear();
        if (std::ranges::find(run, arc.target) != run.end()) return true;
    }
    return false;
}

std::vector<Route> routes(const Snapshot& snapshot, const PathBatch& batch) {
    std::vector<Route> paths(batch.size());
    for (std::size_t i = 0; i < batch.size(); ++i) {
        for (const Step& step : batch.path(i)) paths[i].arcs.push_back(snapshot.arc(step.label));
    }
    return paths;
}

void bind_estimates(nb::module_& m) {
    m.attr("MAX_LAYERS") = Estimates::kMaxLayers;
    nb::class_<Route>(m, "Route")
        .def("batch",
             [](const Route& path) {
                 PathBatch batch;
                 for (const Arc& arc : path.arcs) batch.steps().push_back({arc.target, arc.label});
                 batch.finish(0);
                 return batch;
             })
        .def_prop_ro("length", [](const Route& path) { return path.arcs.size(); });
    nb::class_<Estimates>(m, "Estimates")
        .def(
            "__init__",
            [](Estimates* self, const std::shared_ptr<StateSpace>& space, std::size_t layers, std::size_t shared_layers,
               std::size_t labels, bool by_edge, nb::callable ask, std::size_t tabled_layers) {
                new (self) Estimates(
                    space, layers, shared_layers, labels, by_edge,
                    with_label_cache(oracle(std::move(ask)), shared_layers, shared_layers + tabled_layers, labels));
            },
            "space"_a, "layers"_a, "shared_layers"_a, "labels"_a, "by_edge"_a, "ask"_a, "tabled_layers"_a)
        .def("depth",
             [](const Estimates& estimates, const Route& path) {
                 std::size_t depth = estimates.layers();
                 for (const Arc& arc : path.arcs) depth = std::min(depth, estimates.depth(arc));
                 return depth;
             })
        .def("bounds",
             [](const Estimates& estimates, const Route& path) {
                 Bounds total{0, 0};
                 for (const Arc& arc : path.arcs) {
                     const Cost lower = estimates.lower(arc);
                     if (lower == kInfinity) return std::pair(kInfinity, kInfinity);
                     total = {add(total.lower, lower), std::min(kInfinity, total.upper + estimates.bounds(arc).upper)};
                 }
                 return std::pair(total.lower, total.upper);
             })
        .def("refine", [](Estimates& estimates, const Route& path, std::size_t layer,
                          nb::handle budget) { without_gil(budget, [&] { estimates.refine(path.arcs, layer); }); })
        .def("pending", &pending)
        .def("has_zero_cost_cycle", &has_zero_cost_cycle)
        .def("refine_labels", with_budget(&Estimates::refine_labels))
        .def("label_lower_bounds", &Estimates::label_lower_bounds)
        .def("labels_without", &Estimates::labels_without)
        .def_prop_ro("applications", &Estimates::applications);
}

template <class Search>
nb::class_<Search> bind_search(nb::module_& m, const char* name) {
    return nb::class_<Search>(m, name)
        .def_prop_ro("bound", &Search::bound)
        .def_prop_ro("evaluated", &Search::evaluated)
        .def_prop_ro("pruned", &Search::pruned)
        .def_prop_ro("statistics", &Search::statistics, nb::rv_policy::copy);
}

}  // namespace

void bind_estimation(nb::module_ m) {
    bind_estimates(m);
    bind_search<Beauty>(m, "Beauty")
        .def(nb::init<std::shared_ptr<Estimates>, Cost, Cost, bool, bool>(), "estimates"_a, "l_est"_a, "l_prune"_a,
             "indifferent"_a, "together"_a)
        .def("run", with_budget(&Beauty::run));
    bind_search<LazySearch>(m, "LazySearch")
        .def(nb::init<std::shared_ptr<Estimates>, std::vector<std::size_t>, std::vector<std::size_t>,
                      std::vector<bool>>())
        .def("start", with_budget(&LazySearch::start))
        .def("advance", with_budget(&LazySearch::advance))
        .def("learn", with_budget(&LazySearch::learn))
        .def("promising_edges", with_budget(&LazySearch::promising_edges))
        .def("set_heuristic", &LazySearch::set_heuristic)
        .def("set_upper", &LazySearch::set_upper)
        .def("sample", &LazySearch::sample)
        .def_prop_ro("work", &LazySearch::work)
        .def_prop_ro("oracle_work", &LazySearch::oracle_work);
    nb::class_<LearnedHeuristic, Heuristic>(m, "LearnedHeuristic").def(nb::init<std::shared_ptr<LazySearch>>());
    nb::class_<Snapshot, StateSpace>(m, "Snapshot")
        .def(nb::init<std::shared_ptr<Estimates>, std::size_t>())
        .def("routes", &routes);
}

}  // namespace ksearch
