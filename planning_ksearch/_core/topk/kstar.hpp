// The path graph of K* (Aljazzar and Leue, 2011), and Dijkstra's search on it. interleaved.hpp alternates that search
// with A*.
//
// A sidetrack is an edge outside A*'s shortest-path tree, and its detour is the extra cost of taking it. A path is
// determined by its sidetracks, read from the sink backwards, and costs the optimum plus their detours. Each path is
// reached exactly once in the path graph, and never from a more expensive one, so the paths come out in order of cost.
//
// The incoming heap of a state holds its sidetracks, and here it is a list sorted by detour. The tree heap of a state
// holds the best sidetrack of each state on its tree path, and shares all but a few nodes with the tree heap of its
// parent. Both are built when Dijkstra's search first needs them.
#pragma once

#include "base/id_map.hpp"
#include "topk/interleaved.hpp"

namespace ksearch {

class PathGraph final : public Enumerator {
  public:
    PathGraph(AStar& astar, StateId sink) : astar_(astar), sink_(sink) {}

    void restart() override;
    Cost next(Cost limit, Array<EdgeId>& edges) override;
    [[nodiscard]] Cost lower_bound() const override { return open_.empty() ? kInfinity : open_.top().cost; }

  private:
    struct Sidetrack {
        Cost delta;
        EdgeId edge;
        StateId target;
    };
    // A node of a persistent leftist heap. Node 0 is the empty heap.
    struct HeapNode {
        std::uint32_t sidetrack;
        std::uint32_t left;
        std::uint32_t right;
        std::uint32_t rank;
    };
    // A path of the path graph: a sidetrack, taken after those of an earlier path.
    struct Visit {
        std::uint32_t sidetrack;
        std::uint32_t heap_node;  // 0 below the root of an incoming heap
        std::uint32_t previous;
    };

    // A state of the shortest-path tree. These lie close together, so tracing a long path stays in the cache.
    struct TreeNode {
        StateId state;
        EdgeId parent_edge;
        std::uint32_t parent;  // kNone at the start
        std::uint32_t heap;
    };

    std::uint32_t tree_heap(StateId state);
    std::uint32_t incoming_heap(StateId state);
    std::uint32_t insert(std::uint32_t heap, std::uint32_t sidetrack);
    void visit(Cost base, Visit next);
    void trace(std::uint32_t id, Array<EdgeId>& edges);

    AStar& astar_;
    StateId sink_;
    Array<Sidetrack> sidetracks_;
    Array<HeapNode> heap_nodes_;
    Array<TreeNode> tree_;
    IdMap tree_index_;
    Array<Visit> visits_;  // the first is the root, the optimal path
    Heap<Ranked> open_;    // ties go to the older visit, so zero-cost cycles cannot starve other paths
    Array<std::uint32_t> scratch_;
};

}  // namespace ksearch
