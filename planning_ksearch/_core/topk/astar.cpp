#include "topk/astar.hpp"

#include "graphs/graph_space.hpp"

namespace ksearch {

AStar::AStar(std::shared_ptr<StateSpace> space, std::shared_ptr<Heuristic> heuristic, std::vector<std::size_t> goals)
    : space_(std::move(space)),
      heuristic_(std::move(heuristic)),
      goals_(std::move(goals)),
      offset_(static_cast<std::uint32_t>(goals_.size() + 1)),
      start_(space_->initial_state()),
      edges_(dynamic_cast<GraphSpace*>(space_.get()) == nullptr),
      check_consistency_(heuristic_->consistent()) {
    Node n{0, 0, kNone, {}};
    raise_estimate(n, heuristic_->evaluate(start_));
    // A map has a node for each cell from the start, so the nodes' width is chosen before they are first written.
    if (!space_->costs().empty()) nodes_.make_room_for(space_->costs().back());
    if (n.h != kInfinity) nodes_.make_room_for(n.h);
    add_nodes();
    store(start_, n);
    enqueue(start_, n);
    statistics_.states = 1;
    bound_ = open_.bound();
}

void AStar::set_heuristic(std::shared_ptr<Heuristic> heuristic, std::shared_ptr<Heuristic> expensive_heuristic) {
    heuristic_ = std::move(heuristic);
    expensive_heuristic_ = std::move(expensive_heuristic);
    version_ = version_ % Node::kVersions + 1;
    check_consistency_ = false;
}

inline void AStar::add_nodes() {
    const std::size_t count = space_->state_count() + offset_;
    if (count == nodes_.size()) return;
    edges_.set_node_count(count);
    nodes_.resize(count);
}

void AStar::raise_estimate(Node& n, Cost h) const {
    n.h = std::max(n.h, h >= kInfinity ? kInfinity : std::min(h, Node::kMaxEstimate));
    n.flags.version = version_;
}

void AStar::enqueue(StateId state, const Node& n) {
    if (n.h != kInfinity) open_.push(add(n.g, n.h), n.h, state);
}

// Returns false for an outdated entry of the queue, and for a state whose estimate a new heuristic has raised.
bool AStar::should_expand(StateId state) {
    Node n = node(state);
    if (n.flags.closed || n.g + n.h > bound_) return false;
    if (n.flags.version == version_ && !needs_expensive_estimate(n, n.g)) return true;
    const Cost old_h = n.h;
    if (n.flags.version != version_) raise_estimate(n, heuristic_->evaluate(state));
    if (needs_expensive_estimate(n, n.g)) {
        raise_estimate(n, expensive_heuristic_->evaluate(state));
        n.flags.asked_expensive = 1;
    }
    store(state, n);
    if (n.h == old_h) return true;
    enqueue(state, n);
    return false;
}

bool AStar::needs_expensive_estimate(const Node& n, Cost g) const {
    return expensive_heuristic_ && !n.flags.asked_expensive && g + n.h <= bound_;
}

void AStar::expand_next() {
    const Work before = spent();
    arrivals_.clear();
    if (bound_ == highest_bound_ && open_.bound() > bound_) [[unlikely]] {
        // Nothing within the cost limit is left. The work still counts, so that a caller who waits reaches its pause.
        spend(40);
        work_ += spent() - before;
        return;
    }
    const StateId state = open_.pop();
    if (const StateId next = open_.peek(); next != kNone) {
        nodes_.prefetch(index(next));
        space_->prefetch_state(next);
    }
    if (should_expand(state)) {
        expand(state);
    } else {
        spend(40);
    }
    bound_ = std::min(open_.bound(), highest_bound_);
    work_ += spent() - before;
}

void AStar::follow(Cost optimum, const std::vector<StateId>& path) {
    open_ = {};
    open_.start_at(optimum);
    expand(start_);
    for (const StateId state : path) expand(state);
    bound_ = std::min(open_.bound(), highest_bound_);
}

void AStar::expand_reopened() {
    while (!reopened_.empty()) {
        const StateId state = reopened_.pop().id;
        if (!node(state).flags.closed) expand(state);
    }
}

void AStar::expand(StateId state) {
    space_->expand(state, successors_);
    add_nodes();
    for (const Step& step : successors_) nodes_.prefetch(index(step.state));
    ++statistics_.expanded;
    statistics_.generated += successors_.size();
    spend(40 + 20 * static_cast<Work>(successors_.size()));

    Node n = node(state);
    const bool expanded_before = n.flags.expanded;
    n.flags.expanded = n.flags.closed = 1;
    store(state, n);
    for (std::size_t i = 0; i < goals_.size(); ++i) {
        if (space_->is_goal(state, goals_[i])) reach_sink(state, sink(i), expanded_before);
    }
    if (cost_limit_ != kInfinity) {
        relax_within_limit(state, n, expanded_before);
        return;
    }
    const std::span<const Cost> costs = space_->costs();
    for (const Step& step : successors_) {
        const Cost cost = costs[step.label];
        Node successor = node(step.state);
        if (successor.flags.version == 0) estimate_successor(state, step, n.g + cost, successor);
        if (successor.h == kInfinity && !successor.flags.expanded) continue;
        if (check_consistency_ && n.h > cost + successor.h) throw InconsistentHeuristic(state, step.state);
        if (relax(state, step, successor, add(n.g, cost), expanded_before)) enqueue(step.state, successor);
    }
}

// A state that is expanded again with a lower g may need edges that were left out before. An edge that is recorded is
// always relaxed, since g must stay the shortest distance in the explored graph.
void AStar::relax_within_limit(StateId state, const Node& n, bool expanded_before) {
    const std::span<const Cost> costs = space_->costs();
    for (const Step& step : successors_) {
        const Cost cost = costs[step.label];
        Node successor = node(step.state);
        const bool is_new = successor.flags.version == 0;
        if (is_new) estimate_successor(state, step, n.g + cost, successor);
        if (successor.h == kInfinity && !successor.flags.expanded) continue;
        if (check_consistency_ && n.h > cost + successor.h) throw InconsistentHeuristic(state, step.state);
        const bool known_edge = expanded_before && has_edge(state, step.label, successor);
        if (known_edge || n.g + cost + successor.h <= cost_limit_) {
            if (relax(state, step, successor, add(n.g, cost), known_edge)) enqueue(step.state, successor);
            continue;
        }
        if (is_new) store(step.state, successor);  // keeps its estimate
        highest_bound_ = std::min(highest_bound_, std::max(cost_limit_ + 1, bound_));
    }
}

bool AStar::has_edge(StateId source, Label label, const Node& target) const {
    for (EdgeId id = target.incoming; id != kNone; id = edges_[id].next) {
        if (edges_[id].source == source && edges_[id].label == label) return true;
        spend(10);
    }
    return false;
}

void AStar::reach_sink(StateId state, StateId sink, bool expanded_before) {
    if (check_consistency_ && node(state).h != 0) throw InconsistentHeuristic(state, state);
    Node sink_node = node(sink);
    relax(state, {sink, kNone}, sink_node, g(state), expanded_before);
}

// Stores the node only if it is a dead end. Any other node is about to be stored with its first g.
[[gnu::always_inline]] inline void AStar::estimate_successor(StateId state, Step step, Cost g, Node& successor) {
    raise_estimate(successor, heuristic_->evaluate_successor(state, step));
    ++statistics_.states;
    if (needs_expensive_estimate(successor, g)) {
        raise_estimate(successor, expensive_heuristic_->evaluate_successor(state, step));
        successor.flags.asked_expensive = 1;
    }
    if (successor.h == kInfinity) store(step.state, successor);
}

// Records the edge, and returns whether it gives its target a lower g. Inlining keeps the node in registers.
[[gnu::always_inline]] inline bool AStar::relax(StateId source, Step step, Node& target, Cost g, bool known_edge) {
    const bool lower = g < target.g;
    if (!known_edge) {
        target.incoming = edges_.add({source, step.label, target.incoming}, index(step.state), lower);
        nodes_.set_incoming(index(step.state), target.incoming);
        arrivals_.push_back({target.incoming, step.state});
        revision_ += target.flags.watched;
    }
    if (!lower) return false;
    if (known_edge) edges_.set_parent(index(step.state), target.incoming, source, step.label);
    target.g = g;
    target.flags.closed = 0;
    store(step.state, target);
    if (target.flags.expanded) {
        reopened_.push({g, step.state});
        ++revision_;
    }
    return true;
}

std::vector<StateId> AStar::sample(std::size_t count) const {
    std::vector<StateId> states;
    for (std::size_t i = 0; i < count && edges_.size() > 0; ++i) {
        const StateId state = edges_[edges_.size() - 1 - static_cast<EdgeId>(i * edges_.size() / (2 * count))].source;
        if (states.empty() || states.back() != state) states.push_back(state);
    }
    if (states.empty()) states.push_back(start_);
    return states;
}

}  // namespace ksearch
