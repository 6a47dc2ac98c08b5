// The A* search on which BELA*, K* and the other enumerators of paths are built. Unlike a plain A*, it keeps the edges
// that it sees, in a list of incoming edges for each state. These edges are called the explored graph.
//
// Goal states are expanded like any other state, and have a free edge to a virtual sink, of which there is one for each
// goal. That covers goals with many states, and paths that pass through a goal. If the heuristic is admissible, every
// path to a sink that costs less than bound() lies in the explored graph. With an inconsistent heuristic states are
// reopened, and g is the shortest distance in the explored graph only after expand_reopened().
//
// That promise allows a partial expansion (Yoshizumi, Miura and Ishida, 2000). It leaves out the edges whose f lies
// beyond the bound, and does not even store their targets. The state returns to the open list with the lowest such f.
#pragma once

#include <memory>

#include "base/open_list.hpp"
#include "base/state_space.hpp"
#include "heuristics/incremental.hpp"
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
    // Expands the states of an optimal path that another search has found, given by its real labels. The search then
    // goes on as if it had just found that path, beginning with the states nearest to a goal. Before that it
    // spends `widening` on the states around the whole path, breadth first, since short detours multiply its plans.
    void follow(Cost optimum, std::vector<Label> labels, Work widening);
    // Expands all reopened states again, so that g and parent describe shortest paths in the explored graph.
    void expand_reopened();
    // Replaces the heuristic. Open states keep their place until they reach the front, and are then estimated again.
    // `expensive_heuristic` may be null. It is evaluated only for states that `heuristic` leaves within the bound.
    void set_heuristic(std::shared_ptr<Heuristic> heuristic, std::shared_ptr<Heuristic> expensive_heuristic);
    // From now on, leaves out each edge through which all paths cost more than this. The limit can only fall. Once an
    // edge has been left out, bound() stops at cost + 1, so the caller must not ask for paths costlier than `cost`.
    void prune_above(Cost cost) { cost_limit_ = std::min(cost_limit_, cost); }
    // Expands partially whenever more states are stored than `free_states` and `states_per_expansion` allow together,
    // unless that has led to more than `repeats_per_expansion`. An edge is kept if its f exceeds the bound by at most
    // `margin`. BELA* cannot read such a search.
    void expand_partially(std::uint64_t free_states, double states_per_expansion, double repeats_per_expansion,
                          Cost margin) {
        partial_ = {free_states, states_per_expansion, repeats_per_expansion, margin};
    }
    // Keeps only the edges that lower a g. The caller must then ask for no path but the first.
    void keep_only_parents() { only_parents_ = true; }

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
    // How often it has expanded a state with a lower estimate than all before.
    [[nodiscard]] std::uint64_t descents() const { return descents_; }
    [[nodiscard]] Work work() const { return work_; }

  private:
    static constexpr std::uint64_t kNever = ~std::uint64_t{0};
    struct PartialExpansion {
        std::uint64_t free_states = kNever;
        double states_per_expansion = 0;
        double repeats_per_expansion = 0;
        Cost margin = 0;
    };

    [[nodiscard]] Node node(StateId state) const { return nodes_[index(state)]; }
    void store(StateId state, const Node& n) { nodes_.set(index(state), n); }
    void add_nodes();
    void raise_estimate(Node& n, Cost h) const;
    void enqueue(StateId state, const Node& n);
    bool should_expand(StateId state);
    [[nodiscard]] bool needs_expensive_estimate(const Node& n, Cost g) const;
    void expand(StateId state);
    [[nodiscard]] bool expands_partially() const;
    void relax_all(StateId state, const Node& n, bool expanded_before);
    void relax_up_to(Cost limit, StateId state, const Node& n, bool expanded_before);
    void note_missing_edges(StateId state, bool some_missing, Cost lowest_f);
    std::vector<StateId> expand_path(std::vector<Label> labels);
    void expand_around(const std::vector<StateId>& states, Work allowance);
    void refill_open_list();
    [[nodiscard]] bool has_edge(StateId source, Label label, const Node& target) const;
    void estimate_successor(StateId state, Step step, Cost g, Cost h, Node& successor);
    void ask_expensive_heuristic(StateId state, Step step, Cost g, Node& successor);
    bool relax(StateId source, Step step, Node& target, Cost g, bool known_edge);
    void reach_sink(StateId state, StateId sink, bool expanded_before);

    std::shared_ptr<StateSpace> space_;
    std::shared_ptr<Heuristic> heuristic_;
    std::shared_ptr<Heuristic> expensive_heuristic_;
    IncrementalHeuristic* incremental_ = nullptr;  // the expensive heuristic, if it is of this kind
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
    PartialExpansion partial_;
    bool only_parents_ = false;
    std::uint64_t expanded_states_ = 0;  // each counted once
    std::int64_t repeats_ = 0;           // of expansions, without those that postponed edges need
    Cost lowest_h_ = kInfinity;
    std::uint64_t descents_ = 0;
    bool following_ = false;
    unsigned version_ = 1;
    bool check_consistency_;
    std::uint64_t revision_ = 0;
    std::vector<Step> successors_;
    Array<Arrival> arrivals_;
    Statistics statistics_;
    Work work_ = 0;
};

}  // namespace ksearch
