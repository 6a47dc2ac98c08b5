// Finds plans within a bound far from where A* has looked, for when the bounded plan graph is too large to explore.
//
// A greedy best-first search that drops what cannot stay within the bound. Among equal estimates it prefers the path
// with the fewest steps that earlier plans took, and breaks the remaining ties at random.
#pragma once

#include "base/id_map.hpp"
#include "base/path_batch.hpp"
#include "topk/astar.hpp"

namespace ksearch {

class GreedyPlans {
  public:
    // A* must have found an optimal path. `expensive_heuristic` may be null, and is asked only where `heuristic` lets a
    // state through.
    GreedyPlans(std::shared_ptr<AStar> astar, std::shared_ptr<Heuristic> heuristic,
                std::shared_ptr<Heuristic> expensive_heuristic, Cost max_cost);

    // One loopless path, or none if `allowance` is not enough.
    PathBatch find_next(Work allowance);

  private:
    struct Node {
        Step step;
        std::uint32_t parent;
        std::uint32_t reused_steps;
        Cost g;
        Cost h;
    };
    struct Entry {
        Cost h;
        std::uint32_t reused_steps;
        std::uint32_t tie_breaker;
        std::uint32_t node;
        auto operator<=>(const Entry&) const = default;
    };

    void reach(std::uint32_t parent, Step step);
    Cost estimate(StateId parent, Step step, Cost g);
    [[nodiscard]] std::uint32_t uses(Label label) const { return uses_.get(label) == kNone ? 0 : uses_.get(label); }
    PathBatch path_to(std::uint32_t id);

    std::shared_ptr<AStar> astar_;
    StateSpace& space_;
    std::shared_ptr<Heuristic> heuristic_;
    std::shared_ptr<Heuristic> expensive_heuristic_;
    Cost max_cost_;
    IdMap uses_;  // by label, on the paths found earlier
    Word tie_breakers_ = 0;
    Array<Node> nodes_;
    IdMap node_of_;  // by state, the node with the lowest g
    Heap<Entry> open_;
};

}  // namespace ksearch
