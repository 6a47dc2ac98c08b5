// K*'s scheme (Aljazzar and Leue, 2011) of alternating between A* and an enumeration of the explored graph's paths.
// K*, loopless and unordered search differ only in the enumerator.
//
// Scheduling condition: the enumerator runs while its next path costs no more than A*'s bound.
// Extension condition: once the graph has changed under the enumerator, A* goes on until the edges have doubled or it
// has worked as long as the enumerator did, so that starting the enumerator again never dominates.
#pragma once

#include "topk/astar.hpp"
#include "topk/path_search.hpp"

namespace ksearch {

// The paths to one sink in the explored graph, cheapest first.
class Enumerator {
  public:
    virtual ~Enumerator() = default;
    // Forgets the graph. Called before anything else, and only when the sink has been reached.
    virtual void restart() = 0;
    // If the next path costs at most `limit`, gives its edges from the sink backwards and returns its cost.
    virtual Cost next(Cost limit, Array<EdgeId>& edges) = 0;
    [[nodiscard]] virtual Cost lower_bound() const = 0;
    // Whether the enumerator remembers, across restarts, which paths it has handed out.
    [[nodiscard]] virtual bool remembers() const { return false; }
};

class Interleaved final : public PathSearch {
  public:
    // Several of these, for different sinks, may share one A*.
    Interleaved(std::shared_ptr<AStar> astar, StateId sink, std::unique_ptr<Enumerator> enumerator);

    [[nodiscard]] Cost lower_bound() const override;
    [[nodiscard]] const Statistics& statistics() const override { return astar_->statistics(); }
    [[nodiscard]] Work work() const override { return astar_->work(); }

  private:
    Cost next(Array<Step>& steps) override;
    void search() override { astar_->expand_next(); }
    bool resume();
    [[nodiscard]] bool handed_out(Cost cost) const;

    std::shared_ptr<AStar> astar_;
    StateId sink_;
    std::unique_ptr<Enumerator> enumerator_;
    bool enumerating_ = false;
    std::uint64_t revision_;            // of the graph that the enumerator knows
    Cost bound_ = -1;                   // the enumerator's limit
    EdgeId edge_count_ = 0;             // when that limit was set
    Cost next_path_bound_ = kInfinity;  // a lower bound on the path that the enumerator holds back
    Work enumerator_work_ = 0;          // since the enumerator's last restart
    Work astar_work_ = 0;               // when the enumerator last stopped
    // Exactly the paths up to this cost, over edges below this id, were handed out before the last restart.
    Cost old_bound_ = -1;
    EdgeId old_edges_ = 0;
    Array<EdgeId> path_;
};

}  // namespace ksearch
