#include "graphs/target_distance.hpp"

#include "base/radix_queue.hpp"

namespace ksearch {

TargetDistance::TargetDistance(const Digraph& reversed, StateId source, StateId target)
    : distances_(reversed.vertex_count(), kInfinity) {
    if (std::max(source, target) >= distances_.size()) throw std::out_of_range("no such vertex");
    // Vertices whose distances differ by less than the cheapest arc cannot improve each other, so the queue need not
    // order them.
    const auto coarseness = std::bit_width(static_cast<Word>(reversed.min_arc_cost / 2));
    RadixQueue open;
    distances_[target] = 0;
    open.push(0, target);
    while (!open.empty()) {
        const auto [layer, vertex] = open.pop();
        // Stopping at the highest cost that an arc may have keeps all sums in range.
        if (layer << coarseness > std::min(distances_[source], kMaxEdgeCost)) {
            radius_ = layer << coarseness;
            return;
        }
        const Cost distance = distances_[vertex];
        if (distance >> coarseness < layer) continue;
        const Label begin = reversed.first[vertex];
        const Label end = reversed.first[vertex + 1];
        for (Label arc = begin; arc < end; ++arc) {
            const StateId next = reversed.heads[arc];
            const Cost further = distance + reversed.costs[arc];
            if (further >= distances_[next]) continue;
            if (further >> coarseness < distances_[next] >> coarseness) open.push(further >> coarseness, next);
            distances_[next] = further;
            reversed.prefetch_arcs(next);
        }
        spend(30 + 10 * Work{end - begin});
    }
}

}  // namespace ksearch
