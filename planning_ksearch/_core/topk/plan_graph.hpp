// The bounded plan graph, which consists of the edges of A*'s explored graph that lie on a path within a cost bound.
//
// A* stores the edges into each state, while this graph stores those out of it, so that paths can be built forwards. It
// is made by Dijkstra's search backwards from the sink. Every node therefore has its exact distance to the sink, and
// following `shortest_arc` from any node leads there.
#pragma once

#include "topk/astar.hpp"

namespace ksearch {

struct PlanGraph {
    static constexpr std::uint32_t kSink = 0;

    struct Node {
        StateId state;
        Cost to_goal;
        std::uint32_t first_arc;
        std::uint32_t shortest_arc;  // these form a tree
    };
    struct Arc {
        std::uint32_t to;
        Label label;         // kNone into the sink
        std::uint32_t next;  // from the same node
    };

    // The explored graph must have a path within the bound.
    PlanGraph(AStar& astar, Cost max_cost);

    [[nodiscard]] Cost cost(const Arc& arc) const { return arc.label == kNone ? 0 : space->costs()[arc.label]; }
    [[nodiscard]] std::uint32_t towards_goal(std::uint32_t node) const { return arcs[nodes[node].shortest_arc].to; }

    std::shared_ptr<StateSpace> space;
    Array<Node> nodes;
    Array<Arc> arcs;
    std::uint32_t start;
};

}  // namespace ksearch
