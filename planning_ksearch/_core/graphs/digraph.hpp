// A graph that is stored whole, in compressed rows. A state is a vertex's index, and a label an arc's.
#pragma once

#include <memory>

#include "graphs/graph_space.hpp"

namespace ksearch {

inline constexpr Cost kMaxEdgeCost = (Cost{1} << 56U) - 1;

// To the nearest unit, but never down by more than one part in 2^24. The same rule as in graphs/weights.py.
inline Cost round_weight(double units) {
    const auto whole = static_cast<Cost>(units);
    const double rest = units - static_cast<double>(whole);
    return whole + static_cast<Cost>(rest > std::min(0.5, units * 0x1p-24));
}

struct Arcs {
    std::span<const StateId> tails;
    std::span<const StateId> heads;
    std::span<const Cost> costs;
};

struct Digraph {
    // Arcs with the same tail keep their order.
    static Digraph from_arcs(std::size_t vertices, Arcs arcs);
    // `cost(arc)` is asked once for each arc.
    template <class CostOf>
    static Digraph from_rows(std::span<const Label> first, std::span<const StateId> heads, CostOf cost);

    [[nodiscard]] Digraph reversed() const;
    [[nodiscard]] Word checksum() const;
    [[nodiscard]] std::size_t vertex_count() const { return first.size() - 1; }
    // How many arcs with the same ends come before this one.
    [[nodiscard]] std::uint32_t rank(StateId tail, Label arc) const {
        return static_cast<std::uint32_t>(std::count(heads.begin() + first[tail], heads.begin() + arc, heads[arc]));
    }
    void prefetch_arcs(StateId tail) const {
        prefetch(heads.data() + first[tail]);
        prefetch(costs.data() + first[tail]);
    }

    Array<Label> first;
    Array<StateId> heads;
    Array<Cost> costs;
    Cost min_arc_cost = 0;  // no arc costs less; reversed() makes it exact
};

template <class CostOf>
Digraph Digraph::from_rows(std::span<const Label> first, std::span<const StateId> heads, CostOf cost) {
    if (first.empty() || first.front() != 0 || first.back() != heads.size() || !std::ranges::is_sorted(first)) {
        throw std::invalid_argument("the row starts do not match the arcs");
    }
    Digraph graph;
    graph.first.append(first);
    StateId* const head_of = graph.heads.extend(heads.size());
    Cost* const cost_of = graph.costs.extend(heads.size());
    for (std::size_t arc = 0; arc < heads.size(); ++arc) {
        if (arc % 4096 == 0) spend(16384);
        if (heads[arc] >= graph.vertex_count()) throw std::invalid_argument("an arc leads outside the graph");
        head_of[arc] = heads[arc];
        cost_of[arc] = cost(arc);
    }
    return graph;
}

class DigraphSpace final : public GraphSpace {
  public:
    explicit DigraphSpace(std::shared_ptr<const Digraph> graph) : graph_(std::move(graph)) {}

    void expand(StateId state, std::vector<Step>& successors) override;
    [[nodiscard]] std::size_t state_count() const override { return graph_->vertex_count(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return {graph_->costs.begin(), graph_->costs.end()}; }
    void prefetch_state(StateId state) const override { graph_->prefetch_arcs(state); }

  private:
    std::shared_ptr<const Digraph> graph_;
};

}  // namespace ksearch
