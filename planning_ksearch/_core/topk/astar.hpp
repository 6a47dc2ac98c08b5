// The A* search on which BELA*, K* and the other enumerators of paths are built. Unlike a plain A*, it keeps every edge
// that it sees, in a list of incoming edges for each state. These edges are called the explored graph.
//
// Goal states are expanded like any other state, and have a free edge to a virtual sink, of which there is one for each
// goal. That covers goals with many states, and paths that pass through a goal. If the heuristic is admissible, every
// path to a sink that costs less than bound() lies in the explored graph. With an inconsistent heuristic states are
// reopened, and g is the shortest distance in the explored graph only after expand_reopened().
#pragma once

#include <memory>

#include "base/open_list.hpp"
#include "base/state_space.hpp"
#include "topk/edge_log.hpp"
#include "topk/node_table.hpp"

namespace ksearch {

class AStar {
  public:
    struct Arrival {
        EdgeId edge;
        StateId target;
    };

    // Sink i lies behind the states of goals[i]. The heuristic must be admissible for all of them.
    AStar(std::shared_ptr<StateSpace> space, std::shared_ptr<Heuristic> heuristic, std::vector<std::size_t> goals);

    // The lowest f in the open list, which is kInfinity once the whole space is explored.
    [[nodiscard]] Cost bound() const { return bound_; }
    void expand_next();
    // Expands the states of an optimal path that another search has found, given as the state after each step. It must
    // be called before any other expansion. The search then goes on as if it had just found that path, beginning with
    // the states nearest to a goal.
    void follow(Cost optimum, const std::vector<StateId>& path);
    // Expands all reopened states again, so that g and parent describe shortest paths in the explored graph.
    void expand_reopened();
    // Replaces the heuristic. Open states keep their place until they reach the front, and are then estimated again.
    // `expensive_heuristic` may be null. It is evaluated only for states that `heuristic` leaves within the bound.
    void set_heuristic(std::shared_ptr<Heuristic> heuristic, std::shared_ptr<Heuristic> expensive_heuristic);
    // From now on, leaves out each edge through which all paths cost more than this. The limit can only fall. Once an
    // edge has been left out, bound() stops at cost + 1, so the caller must not ask for paths costlier than `cost`.
    void prune_above(Cost cost) { cost_limit_ = std::min(cost_limit_, cost); }

    [[nodiscard]] const std::shared_ptr<StateSpace>& space() const { return space_; }
    [[nodiscard]] const Heuristic& heuristic() const { return *heuristic_; }
    [[nodiscard]] StateId start() const { return start_; }
    [[nodiscard]] static StateId sink(std::size_t i) { return kNone - 1 - static_cast<StateId>(i); }
    [[nodiscard]] Cost g(StateId state) const { return node(state).g; }
    [[nodiscard]] EdgeId parent(StateId state) const { return edges_.parent(index(state), node(state).incoming); }
    [[nodiscard]] Edge edge(EdgeId id) const { return edges_[id]; }
    [[nodiscard]] Cost cost(const Edge& e) const { return e.label == kNone ? 0 : space_->costs()[e.label]; }
    [[nodiscard]] EdgeId edge_count() const { return edges_.size(); }
    // Numbers states and sinks densely, below node_count().
    [[nodiscard]] std::uint32_t index(StateId state) const { return state + offset_; }
    [[nodiscard]] std::size_t node_count() const { return nodes_.size(); }

    // Returns the newest edge into a state, and watches the state: each further edge into it raises revision().
    EdgeId incoming(StateId state) {
        Node n = node(state);
        if (!n.flags.watched) {
            n.flags.watched = 1;
            store(state, n);
        }
        return n.incoming;
    }
    [[nodiscard]] bool watched(StateId state) const { return node(state).flags.watched != 0; }
    // While this stays the same, all that was read about expanded states still holds.
    [[nodiscard]] std::uint64_t revision() const { return revision_; }
    // The edges that the last expansion added.
    [[nodiscard]] std::span<const Arrival> arrivals() const { return {arrivals_.begin(), arrivals_.end()}; }

    // Returns expanded states that are evenly spread over the later half of the search.
    [[nodiscard]] std::vector<StateId> sample(std::size_t count) const;
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }
    [[nodiscard]] Work work() const { return work_; }

  private:
    [[nodiscard]] Node node(StateId state) const { return nodes_[index(state)]; }
    void store(StateId state, const Node& n) { nodes_.set(index(state), n); }
    void add_nodes();
    void raise_estimate(Node& n, Cost h) const;
    void enqueue(StateId state, const Node& n);
    bool should_expand(StateId state);
    [[nodiscard]] bool needs_expensive_estimate(const Node& n, Cost g) const;
    void expand(StateId state);
    void relax_within_limit(StateId state, const Node& n, bool expanded_before);
    [[nodiscard]] bool has_edge(StateId source, Label label, const Node& target) const;
    void estimate_successor(StateId state, Step step, Cost g, Node& successor);
    bool relax(StateId source, Step step, Node& target, Cost g, bool known_edge);
    void reach_sink(StateId state, StateId sink, bool expanded_before);

    std::shared_ptr<StateSpace> space_;
    std::shared_ptr<Heuristic> heuristic_;
    std::shared_ptr<Heuristic> expensive_heuristic_;
    std::vector<std::size_t> goals_;
    std::uint32_t offset_;
    StateId start_;
    NodeTable nodes_;
    EdgeLog edges_;
    OpenList open_;
    Heap<Ranked> reopened_;
    Cost bound_ = 0;
    Cost cost_limit_ = kInfinity;
    Cost highest_bound_ = kInfinity;  // paths of this cost may have been pruned
    unsigned version_ = 1;
    bool check_consistency_;
    std::uint64_t revision_ = 0;
    std::vector<Step> successors_;
    Array<Arrival> arrivals_;
    Statistics statistics_;
    Work work_ = 0;
};

}  // namespace ksearch
