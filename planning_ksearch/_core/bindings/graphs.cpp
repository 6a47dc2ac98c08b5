#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "bindings/common.hpp"
#include "bindings/vertices.hpp"
#include "graphs/constrained.hpp"
#include "graphs/dimacs.hpp"
#include "graphs/grid.hpp"
#include "graphs/puzzles.hpp"
#include "graphs/target_distance.hpp"

namespace ksearch {
namespace {

// Any buffer will do, so numpy is not needed.
template <class T>
using Column = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<const T> view(const Column<T>& column) {
    return {column.data(), column.size()};
}

// Calls `expand(state)`, once for each state, for the successors' ids and the edges' costs. Every edge is a label.
class CallbackSpace final : public GraphSpace {
  public:
    CallbackSpace(nb::callable expand, std::size_t states) : expand_(std::move(expand)), rows_(states) {}

    void expand(StateId state, std::vector<Step>& successors) override {
        if (rows_[state].begin == kNone) ask(state);
        successors.clear();
        for (Label arc = rows_[state].begin; arc < rows_[state].end; ++arc) successors.push_back({heads_[arc], arc});
    }
    [[nodiscard]] std::size_t state_count() const override { return rows_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return {costs_.begin(), costs_.end()}; }

  private:
    struct Row {
        Label begin = kNone;
        Label end = kNone;
    };

    void ask(StateId state) {
        const auto [heads, costs] = call_back<std::pair<std::vector<StateId>, std::vector<Cost>>>(expand_, state);
        const auto begin = static_cast<Label>(heads_.size());
        for (const StateId head : heads) {
            heads_.add(head);
            if (head >= rows_.size()) rows_.resize(std::size_t{head} + 1);
        }
        costs_.append(costs);
        rows_[state] = {begin, static_cast<Label>(heads_.size())};
    }

    nb::callable expand_;
    Array<Row> rows_;
    Array<StateId> heads_;
    Array<Cost> costs_;
};

void set_source_and_goals(GraphSpace& space, StateId source, const std::vector<std::optional<StateId>>& targets,
                          const std::optional<nb::callable>& test) {
    std::vector<StateId> states;
    states.reserve(targets.size());
    for (const auto& target : targets) states.push_back(target.value_or(kNone));
    GraphSpace::GoalTest is_goal;
    if (test) is_goal = [call = *test](StateId state, std::size_t goal) { return call_back<bool>(call, state, goal); };
    space.set_source_and_goals(source, std::move(states), std::move(is_goal));
}

nb::tuple look_up(const PathBatch& batch, std::size_t i, StateId source, const nb::list& table) {
    const std::span<const Step> steps = path_at(batch, i);
    auto tuple = nb::steal<nb::tuple>(PyTuple_New(static_cast<Py_ssize_t>(steps.size() + 1)));
    if (!tuple.is_valid()) throw nb::python_error();
    for (std::size_t at = 0; at <= steps.size(); ++at) {
        const StateId state = at == 0 ? source : steps[at - 1].state;
        if (state >= table.size()) throw nb::index_error();
        NB_TUPLE_SET_ITEM(tuple.ptr(), static_cast<Py_ssize_t>(at), Py_NewRef(NB_LIST_GET_ITEM(table.ptr(), state)));
    }
    return tuple;
}

void bind_vertices(nb::module_& m) {
    nb::class_<Vertices>(m, "Vertices")
        .def(nb::init<std::uint32_t>())
        .def("numbers",
             [](Vertices& vertices, const PathBatch& batch, std::size_t i, StateId source) {
                 return vertices.along(source, path_at(batch, i), [](StateId, Step step) { return step.state; });
             })
        .def("cells", [](Vertices& vertices, const GridPaths& paths, StateId source, const Grid& grid, std::size_t i) {
            if (i >= paths.size()) throw nb::index_error();
            const auto follow = [&](StateId cell, Label direction) { return grid.neighbour(cell, direction); };
            return vertices.along(source, paths.directions(i), follow);
        });
}

void bind_digraph(nb::module_& m) {
    nb::class_<Digraph>(m, "Digraph")
        .def_static("from_arcs",
                    [](std::size_t vertices, const Column<StateId>& tails, const Column<StateId>& heads,
                       const Column<Cost>& costs, nb::handle budget) {
                        const Arcs arcs{view(tails), view(heads), view(costs)};
                        return without_gil(budget, [&] { return Digraph::from_arcs(vertices, arcs); });
                    })
        .def_static("from_records",
                    [](std::size_t vertices, const Records& records, bool unit, nb::handle budget) {
                        Digraph graph =
                            without_gil(budget, [&] { return Digraph::from_arcs(vertices, records.columns()); });
                        if (unit) std::ranges::fill(graph.costs, 1);
                        return graph;
                    })
        .def_static("from_rows",
                    [](const Column<Label>& first, const Column<StateId>& heads, const Column<double>& weights,
                       double scale, nb::handle budget) {
                        return without_gil(
                            budget, [&] { return Digraph::from_rows(view(first), view(heads), view(weights), scale); });
                    })
        .def("reversed", [](const Digraph& graph,
                            nb::handle budget) { return without_gil(budget, [&] { return graph.reversed(); }); })
        .def("checksum", &Digraph::checksum)
        .def("arcs_into",
             [](const Digraph& graph, StateId head) {
                 std::vector<Label> arcs;
                 for (Label arc = 0; arc < graph.heads.size(); ++arc) {
                     if (graph.heads[arc] == head) arcs.push_back(arc);
                 }
                 return arcs;
             })
        .def("arc", [](const Digraph& graph, Label arc) {
            if (arc >= graph.heads.size()) throw nb::index_error();
            const auto tail =
                static_cast<StateId>(std::ranges::upper_bound(graph.first, arc) - graph.first.begin() - 1);
            return nb::make_tuple(tail, graph.heads[arc], graph.rank(tail, arc), graph.costs[arc]);
        });
    nb::class_<DigraphSpace, GraphSpace>(m, "DigraphSpace").def(nb::init<std::shared_ptr<Digraph>>());
    nb::class_<TargetDistance, Heuristic>(m, "TargetDistance")
        .def("__init__", init_with_budget<TargetDistance, Digraph, StateId, StateId>());
}

template <class Reader>
std::size_t feed_lines(Reader& reader, const nb::bytes& text, nb::handle budget) {
    const std::string_view lines(text.c_str(), text.size());
    return without_gil(budget, [&] { return reader.feed(lines); });
}

void bind_dimacs(nb::module_& m) {
    nb::class_<Records>(m, "Records")
        .def(nb::init<char, Records::Ranges>())
        .def("__len__", &Records::size)
        .def("feed", &feed_lines<Records>);
    nb::class_<Positions>(m, "Positions")
        .def(nb::init<Records::Ranges>())
        .def("__len__", &Positions::size)
        .def("feed", &feed_lines<Positions>);
    nb::class_<Globe>(m, "Globe")
        .def("__init__", init_with_budget<Globe, Digraph, Positions>())
        .def_prop_ro("unplaced", [](const Globe& globe) {
            return globe.unplaced() == kNone ? std::nullopt : std::optional(globe.unplaced());
        });
    nb::class_<GreatCircle, Heuristic>(m, "GreatCircle").def(nb::init<std::shared_ptr<Globe>, StateId>());
}

void bind_grid(nb::module_& m) {
    nb::class_<Grid>(m, "Grid").def(
        "__init__",
        [](Grid* self, std::uint32_t width, const nb::bytes& open, Cost straight, std::optional<Cost> diagonal,
           bool cut_corners, nb::handle budget) {
            const std::string_view cells(open.c_str(), open.size());
            without_gil(budget, [&] { new (self) Grid(width, cells, straight, diagonal, cut_corners); });
        },
        "width"_a, "open"_a, "straight"_a, "diagonal"_a.none(), "cut_corners"_a, "budget"_a);
    nb::class_<GridPaths>(m, "GridPaths").def(nb::init<const PathBatch&>());
    nb::class_<GridSpace, GraphSpace>(m, "GridSpace").def(nb::init<std::shared_ptr<Grid>>());
    nb::class_<Pivots>(m, "Pivots")
        .def("__init__", init_with_budget<Pivots, Grid, StateId, std::size_t>())
        .def("covers", &Pivots::covers);
    nb::class_<GridDistance, Heuristic>(m, "GridDistance")
        .def(nb::init<std::shared_ptr<Grid>, StateId, std::shared_ptr<Pivots>>(), "grid"_a, "target"_a,
             "pivots"_a.none());
}

void bind_puzzles(nb::module_& m) {
    nb::class_<PuzzleSpace, GraphSpace>(m, "PuzzleSpace", nb::is_weak_referenceable())
        .def("intern", &PuzzleSpace::intern)
        .def("pieces", &PuzzleSpace::pieces);
    nb::class_<Pancakes, PuzzleSpace>(m, "Pancakes").def(nb::init<std::size_t, bool>());
    nb::class_<Tiles, PuzzleSpace>(m, "Tiles").def(nb::init<std::size_t, bool>());
    nb::class_<Gap, Heuristic>(m, "Gap").def(nb::init<const Pancakes&, StateId>(), nb::keep_alive<1, 2>());
    nb::class_<TileDistance, Heuristic>(m, "TileDistance")
        .def(nb::init<const Tiles&, StateId>(), nb::keep_alive<1, 2>());
}

std::vector<Label> edges_between(GraphSpace& space, StateId tail, StateId head) {
    if (tail >= space.state_count()) throw nb::index_error();
    std::vector<Step> steps;
    space.expand(tail, steps);
    std::vector<Label> labels;
    for (const Step& step : steps) {
        if (step.state == head) labels.push_back(step.label);
    }
    return labels;
}

void bind_constraints(nb::module_& m) {
    using Passages = std::vector<std::tuple<StateId, std::optional<StateId>, std::optional<std::uint32_t>, Word>>;
    using Vias = std::vector<std::tuple<Word, std::shared_ptr<Heuristic>, Cost>>;
    nb::class_<ConstrainedSpace, StateSpace>(m, "ConstrainedSpace")
        .def("__init__",
             [](ConstrainedSpace* self, std::shared_ptr<GraphSpace> graph, std::size_t goals, const Passages& given) {
                 std::vector<Passage> passages;
                 for (const auto& [head, tail, rank, constraint_bit] : given) {
                     passages.push_back({head, tail.value_or(kNone), rank.value_or(kNone), constraint_bit});
                 }
                 new (self) ConstrainedSpace(std::move(graph), goals, std::move(passages));
             })
        .def("vertex", &ConstrainedSpace::vertex)
        .def("in_graph", &ConstrainedSpace::in_graph);
    nb::class_<ConstrainedHeuristic, Heuristic>(m, "ConstrainedHeuristic")
        .def("__init__", [](ConstrainedHeuristic* self, std::shared_ptr<ConstrainedSpace> space,
                            std::shared_ptr<Heuristic> direct, const Vias& given) {
            std::vector<ConstrainedHeuristic::Via> vias;
            for (const auto& [bit, to_vertex, to_goal] : given) vias.push_back({bit, to_vertex, to_goal});
            new (self) ConstrainedHeuristic(std::move(space), std::move(direct), std::move(vias));
        });
}

}  // namespace

void bind_graphs(nb::module_ m) {
    m.attr("MAX_EDGE_COST") = kMaxEdgeCost;
    m.def("look_up", &look_up);
    nb::class_<GraphSpace, StateSpace>(m, "GraphSpace")
        .def("set_source_and_goals", &set_source_and_goals, "source"_a, "targets"_a, "test"_a.none())
        .def("edges_between", &edges_between);
    nb::class_<CallbackSpace, GraphSpace>(m, "CallbackSpace").def(nb::init<nb::callable, std::size_t>());
    nb::class_<UnreachableGoal, Heuristic>(m, "UnreachableGoal").def(nb::init<>());
    bind_constraints(m);
    bind_digraph(m);
    bind_dimacs(m);
    bind_grid(m);
    bind_puzzles(m);
    bind_vertices(m);
}

}  // namespace ksearch
