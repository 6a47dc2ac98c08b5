// A directed graph that is stored whole, in compressed sparse rows. A state is the index of a vertex, and a label is
// the index of an arc.
//
// The arcs that leave vertex v are those from first[v] up to first[v + 1], in the order in which they were given.
// Parallel arcs stay separate, and are told apart by their rank. No arc costs more than kMaxEdgeCost.
#pragma once

#include <memory>

#include "graphs/graph_space.hpp"

namespace ksearch {

inline constexpr Cost kMaxEdgeCost = (Cost{1} << 56U) - 1;

struct Arcs {
    std::span<const StateId> tails;
    std::span<const StateId> heads;
    std::span<const Cost> costs;
};

struct Digraph {
    // Arcs with the same tail keep their order.
    static Digraph from_arcs(std::size_t vertices, Arcs arcs);
    // `first` has the first arc of each vertex, and then the number of arcs. A cost is a weight times `scale`, rounded.
    static Digraph from_rows(std::span<const Label> first, std::span<const StateId> heads,
                             std::span<const double> weights, double scale);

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
