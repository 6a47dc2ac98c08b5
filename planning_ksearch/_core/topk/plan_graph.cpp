#include "topk/plan_graph.hpp"

#include "base/id_map.hpp"

namespace ksearch {

// Dijkstra's search from the sink.
PlanGraph::PlanGraph(AStar& astar, Cost max_cost) : space(astar.space()) {
    astar.expand_reopened();
    IdMap node_of;
    Heap<Ranked> open;
    open.push({0, nodes.add({AStar::sink(0), 0, kNone, kNone})});
    while (!open.empty()) {
        const auto [to_goal, node] = open.pop();
        if (to_goal != nodes[node].to_goal) continue;
        for (EdgeId id = astar.incoming(nodes[node].state); id != kNone; id = astar.edge(id).next) {
            const Edge edge = astar.edge(id);
            const Cost onwards = to_goal + astar.cost(edge);
            spend(60);
            if (astar.g(edge.source) + onwards > max_cost) continue;
            std::uint32_t from = node_of.get(edge.source);
            if (from == kNone) node_of.set(edge.source, from = nodes.add({edge.source, kInfinity, kNone, kNone}));
            Node& source = nodes[from];
            source.first_arc = arcs.add({node, edge.label, source.first_arc});
            if (onwards >= source.to_goal) continue;
            source.to_goal = onwards;
            source.shortest_arc = source.first_arc;
            open.push({onwards, from});
        }
    }
    start = node_of.get(astar.start());
    if (start == kNone) throw std::invalid_argument("there is no path within the bound");
}

}  // namespace ksearch
