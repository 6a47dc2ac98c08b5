#include "topk/kstar.hpp"

#include <tuple>

namespace ksearch {

void PathGraph::restart() {
    sidetracks_.clear();
    heap_nodes_.clear();
    heap_nodes_.push_back({kNone, 0, 0, 0});
    tree_.clear();
    tree_index_ = {};
    visits_.clear();
    open_.clear();
    open_.push({astar_.g(sink_), visits_.add({kNone, 0, kNone})});
}

Cost PathGraph::next(Cost limit, Array<EdgeId>& edges) {
    if (lower_bound() > limit) return kInfinity;
    const auto [cost, id] = open_.pop();
    const Visit current = visits_[id];
    StateId source = sink_;
    if (id != 0) {
        // The heap edges lead to the paths that take another sidetrack instead of this one.
        const Sidetrack sidetrack = sidetracks_[current.sidetrack];
        const Cost base = cost - sidetrack.delta;
        const HeapNode node = heap_nodes_[current.heap_node];
        for (const std::uint32_t child : {node.left, node.right}) {
            if (child != 0) visit(base, {heap_nodes_[child].sidetrack, child, current.previous});
        }
        const std::uint32_t sibling = current.sidetrack + 1;
        if (sibling < sidetracks_.size() && sidetracks_[sibling].target == sidetrack.target) {
            visit(base, {sibling, 0, current.previous});
        }
        source = astar_.edge(sidetrack.edge).source;
    }
    // The cross edge leads to the path that takes one more sidetrack before this one.
    if (const std::uint32_t root = tree_heap(source); root != 0) visit(cost, {heap_nodes_[root].sidetrack, root, id});
    trace(id, edges);
    spend(200 + 5 * static_cast<Work>(edges.size()));
    return cost;
}

void PathGraph::visit(Cost base, Visit next) {
    open_.push({add(base, sidetracks_[next.sidetrack].delta), visits_.add(next)});
}

void PathGraph::trace(std::uint32_t id, Array<EdgeId>& edges) {
    scratch_.clear();
    for (; id != 0; id = visits_[id].previous) scratch_.push_back(visits_[id].sidetrack);
    TreeNode node = tree_[tree_index_.get(sink_)];
    for (; !scratch_.empty(); scratch_.pop_back()) {
        const Sidetrack& sidetrack = sidetracks_[scratch_.back()];
        for (; node.state != sidetrack.target; node = tree_[node.parent]) edges.push_back(node.parent_edge);
        edges.push_back(sidetrack.edge);
        node = tree_[tree_index_.get(astar_.edge(sidetrack.edge).source)];
    }
    for (; node.parent != kNone; node = tree_[node.parent]) edges.push_back(node.parent_edge);
}

std::uint32_t PathGraph::tree_heap(StateId state) {
    scratch_.clear();
    std::uint32_t index = tree_index_.get(state);
    while (index == kNone) {
        scratch_.push_back(state);
        if (state == astar_.start()) break;
        state = astar_.edge(astar_.parent(state)).source;
        index = tree_index_.get(state);
    }
    std::uint32_t heap = index == kNone ? 0 : tree_[index].heap;
    for (; !scratch_.empty(); scratch_.pop_back()) {
        state = scratch_.back();
        if (const std::uint32_t best = incoming_heap(state); best != kNone) heap = insert(heap, best);
        index = tree_.add({state, astar_.parent(state), index, heap});
        tree_index_.set(state, index);
    }
    return heap;
}

// Returns the state's best sidetrack, or kNone. Its other sidetracks follow that one in sidetracks_.
std::uint32_t PathGraph::incoming_heap(StateId state) {
    const std::size_t first = sidetracks_.size();
    for (EdgeId id = astar_.incoming(state); id != kNone; id = astar_.edge(id).next) {
        const Edge& edge = astar_.edge(id);
        if (id == astar_.parent(state)) continue;
        sidetracks_.add({astar_.g(edge.source) + astar_.cost(edge) - astar_.g(state), id, state});
    }
    std::sort(sidetracks_.begin() + first, sidetracks_.end(), [](const Sidetrack& a, const Sidetrack& b) {
        return std::tie(a.delta, a.edge) < std::tie(b.delta, b.edge);
    });
    spend(100 + 60 * static_cast<Work>(sidetracks_.size() - first));
    return first < sidetracks_.size() ? static_cast<std::uint32_t>(first) : kNone;
}

// Copies the right spine, whose length is logarithmic, and leaves `heap` as it was.
std::uint32_t PathGraph::insert(std::uint32_t heap, std::uint32_t sidetrack) {
    HeapNode node = heap_nodes_[heap];
    if (heap == 0 || sidetracks_[sidetrack].delta < sidetracks_[node.sidetrack].delta) {
        return heap_nodes_.add({sidetrack, heap, 0, 1});
    }
    node.right = insert(node.right, sidetrack);
    if (heap_nodes_[node.left].rank < heap_nodes_[node.right].rank) std::swap(node.left, node.right);
    node.rank = heap_nodes_[node.right].rank + 1;
    return heap_nodes_.add(node);
}

}  // namespace ksearch
