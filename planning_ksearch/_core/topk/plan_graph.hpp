// The bounded plan graph: those edges of the explored graph that lie on a path within a cost bound, read forwards.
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
