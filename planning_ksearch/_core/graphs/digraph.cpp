#include "graphs/digraph.hpp"

#include <numeric>

namespace ksearch {

Digraph Digraph::from_arcs(std::size_t vertices, Arcs arcs) {
    const std::size_t count = arcs.tails.size();
    if (vertices >= kMaxId || count >= kMaxId) throw std::bad_alloc();
    if (arcs.heads.size() != count || arcs.costs.size() != count) throw std::invalid_argument("unequal columns");
    Digraph graph;
    // A counting sort. Shifted by one, the row starts serve as the cursors, and end up in place.
    graph.first.resize(vertices + 2);
    for (std::size_t i = 0; i < count; ++i) {
        if (i % 4096 == 0) spend(16384);
        if (std::max(arcs.tails[i], arcs.heads[i]) >= vertices) throw std::out_of_range("no such vertex");
        ++graph.first[arcs.tails[i] + 2];
    }
    std::partial_sum(graph.first.begin(), graph.first.end(), graph.first.begin());
    graph.heads.extend(count);
    graph.costs.extend(count);
    for (std::size_t i = 0; i < count; ++i) {
        if (i % 4096 == 0) spend(65536);
        const Label arc = graph.first[arcs.tails[i] + 1]++;
        graph.heads[arc] = arcs.heads[i];
        graph.costs[arc] = arcs.costs[i];
    }
    graph.first.pop_back();
    return graph;
}

Digraph Digraph::reversed() const {
    Array<StateId> tails;
    tails.reserve(heads.size());
    for (StateId tail = 0; tail < vertex_count(); ++tail) tails.resize(first[tail + 1], tail);
    return from_arcs(vertex_count(),
                     {{heads.begin(), heads.end()}, {tails.begin(), tails.end()}, {costs.begin(), costs.end()}});
}

Word Digraph::checksum() const {
    Word sum = 0;
    for (const Label arc : first) sum = mix(sum + arc + 1);
    for (std::size_t arc = 0; arc < heads.size(); ++arc) sum = mix(mix(sum + heads[arc]) + costs[arc]);
    return sum;
}

void DigraphSpace::expand(StateId state, std::vector<Step>& successors) {
    const Digraph& graph = *graph_;
    successors.clear();
    for (Label arc = graph.first[state]; arc < graph.first[state + 1]; ++arc) {
        successors.push_back({graph.heads[arc], arc});
        prefetch(graph.first.data() + graph.heads[arc]);
    }
}

}  // namespace ksearch
