#include "graphs/digraph.hpp"

#include <numeric>

namespace ksearch {
namespace {

// Rounds to the nearest unit, but never down by more than one part in 2^24. graphs/weights.py has the same rule.
Cost round_weight(double units) {
    const auto whole = static_cast<Cost>(units);
    const double rest = units - static_cast<double>(whole);
    return whole + static_cast<Cost>(rest > std::min(0.5, units * 0x1p-24));
}

// This begins a counting sort. The row starts are shifted by one, so that place_arc() can use them as cursors and
// leaves them in their final places.
Digraph empty_rows(std::size_t vertices, std::span<const StateId> tails) {
    Digraph graph;
    graph.first.resize(vertices + 2);
    for (std::size_t i = 0; i < tails.size(); ++i) {
        if (i % 4096 == 0) spend(16384);
        if (tails[i] >= vertices) throw std::out_of_range("no such vertex");
        ++graph.first[tails[i] + 2];
    }
    std::partial_sum(graph.first.begin(), graph.first.end(), graph.first.begin());
    graph.heads.extend(tails.size());
    graph.costs.extend(tails.size());
    return graph;
}

void place_arc(Digraph& graph, StateId tail, StateId head, Cost cost) {
    const Label arc = graph.first[tail + 1]++;
    graph.heads[arc] = head;
    graph.costs[arc] = cost;
}

}  // namespace

Digraph Digraph::from_arcs(std::size_t vertices, Arcs arcs) {
    const std::size_t count = arcs.tails.size();
    if (vertices >= kMaxId || count >= kMaxId) throw std::bad_alloc();
    if (arcs.heads.size() != count || arcs.costs.size() != count) throw std::invalid_argument("unequal columns");
    Digraph graph = empty_rows(vertices, arcs.tails);
    for (std::size_t i = 0; i < count; ++i) {
        if (i % 4096 == 0) spend(65536);
        if (arcs.heads[i] >= vertices) throw std::out_of_range("no such vertex");
        place_arc(graph, arcs.tails[i], arcs.heads[i], arcs.costs[i]);
    }
    graph.first.pop_back();
    return graph;
}

Digraph Digraph::from_rows(std::span<const Label> first, std::span<const StateId> heads,
                           std::span<const double> weights, double scale) {
    if (weights.size() != heads.size()) throw std::invalid_argument("one weight an arc");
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
        cost_of[arc] = round_weight(weights[arc] * scale);
    }
    return graph;
}

Digraph Digraph::reversed() const {
    Digraph graph = empty_rows(vertex_count(), {heads.begin(), heads.end()});
    graph.min_arc_cost = kMaxEdgeCost;
    for (StateId tail = 0, arc = 0; tail < vertex_count(); ++tail) {
        for (const Label end = first[tail + 1]; arc < end; ++arc) {
            if (arc % 4096 == 0) spend(65536);
            place_arc(graph, heads[arc], tail, costs[arc]);
            graph.min_arc_cost = std::min(graph.min_arc_cost, costs[arc]);
        }
    }
    graph.first.pop_back();
    return graph;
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
