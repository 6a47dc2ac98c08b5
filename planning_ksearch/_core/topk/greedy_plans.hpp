// Finds plans within a cost bound far from where A* has looked. It is used when the bounded plan graph is too large to
// explore.
//
// Each plan comes from a new greedy best-first search, which prunes the nodes whose g + h exceeds the bound. Among
// equal estimates it prefers the path with the fewest steps that earlier plans took, and it breaks the remaining ties
// pseudo-randomly. Every plan is loopless and within the bound, but the same plan may be found twice.
#pragma once

#include "base/id_map.hpp"
#include "base/path_batch.hpp"
#include "topk/astar.hpp"

namespace ksearch {

class GreedyPlans {
  public:
    // A* must have found an optimal path. `expensive_heuristic` may be null, and is evaluated only for the states that
    // `heuristic` does not prune.
    GreedyPlans(std::shared_ptr<AStar> astar, std::shared_ptr<Heuristic> heuristic,
                std::shared_ptr<Heuristic> expensive_heuristic, Cost max_cost);

    // Returns one loopless path, or none if it finds none with `allowance` work.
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
