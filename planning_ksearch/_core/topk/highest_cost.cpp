#include "topk/highest_cost.hpp"

namespace ksearch {

Cost highest_path_cost(AStar& astar) {
    struct Visit {
        StateId state;
        EdgeId next;
    };
    constexpr Cost kUnfinished = -1;
    Array<Cost> highest(astar.node_count(), kUnfinished);
    Array<std::uint32_t> place(astar.node_count(), kNone);  // in `unfinished`
    Array<StateId> unfinished;
    Array<std::uint32_t> component_starts;  // in `unfinished`
    Array<Visit> visits;

    const auto enter = [&](StateId state) {
        component_starts.push_back(place[astar.index(state)] = unfinished.add(state));
        visits.push_back({state, astar.incoming(state)});
    };
    const auto finish_component = [&](std::uint32_t first) {
        Cost cost = 0;
        for (std::size_t i = first; i < unfinished.size(); ++i) {
            for (EdgeId id = astar.incoming(unfinished[i]); id != kNone; id = astar.edge(id).next) {
                const Edge edge = astar.edge(id);
                const Cost before = highest[astar.index(edge.source)];
                if (before == kUnfinished && astar.cost(edge) != 0) throw CostOverflow();
                if (before != kUnfinished) cost = std::max(cost, add(before, astar.cost(edge)));
                spend(20);
            }
        }
        for (; unfinished.size() > first; unfinished.pop_back()) highest[astar.index(unfinished.back())] = cost;
    };

    for (enter(AStar::sink(0)); !visits.empty(); spend(30)) {
        const Visit visit = visits.back();
        if (visit.next == kNone) {
            visits.pop_back();
            if (component_starts.back() != place[astar.index(visit.state)]) continue;
            finish_component(component_starts.back());
            component_starts.pop_back();
            continue;
        }
        const Edge edge = astar.edge(visit.next);
        const std::uint32_t source = astar.index(edge.source);
        visits.back().next = edge.next;
        if (place[source] == kNone) {
            enter(edge.source);
        } else if (highest[source] == kUnfinished) {
            while (component_starts.back() > place[source]) component_starts.pop_back();
        }
    }
    return highest[astar.index(AStar::sink(0))];
}

}  // namespace ksearch
