#include "topk/astar.hpp"

namespace ksearch {

AStar::AStar(std::shared_ptr<StateSpace> space, std::shared_ptr<Heuristic> heuristic, std::vector<std::size_t> goals)
    : space_(std::move(space)),
      heuristic_(std::move(heuristic)),
      goals_(std::move(goals)),
      offset_(static_cast<std::uint32_t>(goals_.size() + 1)),
      start_(space_->initial_state()),
      check_consistency_(heuristic_->consistent()) {
    nodes_.resize(space_->state_count() + offset_);
    node(start_).g = 0;
    store_estimate(node(start_), heuristic_->evaluate(start_));
    enqueue(start_);
    statistics_.states = 1;
    bound_ = open_.bound();
}

void AStar::set_heuristic(std::shared_ptr<Heuristic> heuristic, std::shared_ptr<Heuristic> dear) {
    heuristic_ = std::move(heuristic);
    dear_ = std::move(dear);
    version_ = version_ % kVersions + 1;
    check_consistency_ = false;
}

void AStar::store_estimate(Node& n, Cost h) const {
    n.h = std::max<Word>(n.h, h >= kInfinity ? kDeadEnd : std::min(static_cast<Word>(h), kDeadEnd - 1));
    n.version = version_;
}

void AStar::enqueue(StateId state) {
    const Node& n = node(state);
    if (n.h != kDeadEnd) open_.push(add(n.g, static_cast<Cost>(n.h)), static_cast<Cost>(n.h), state);
}

// False for an outdated entry of the queue, and for a state that a new heuristic puts off.
bool AStar::is_due(StateId state) {
    Node& n = node(state);
    if (n.closed || n.h == kDeadEnd || n.g + static_cast<Cost>(n.h) > bound_) return false;
    const Word old_h = n.h;
    if (n.version != version_) store_estimate(n, heuristic_->evaluate(state));
    if (needs_dear(n, n.g)) {
        store_estimate(n, dear_->evaluate(state));
        n.asked_dear = 1;
    }
    if (n.h == old_h) return true;
    enqueue(state);
    return false;
}

bool AStar::needs_dear(const Node& n, Cost g) const {
    return dear_ && !n.asked_dear && n.h != kDeadEnd && g + static_cast<Cost>(n.h) <= bound_;
}

void AStar::expand_next() {
    const Work before = spent();
    arrivals_.clear();
    const StateId state = open_.pop();
    if (const StateId next = open_.peek(); next != kNone) {
        prefetch(&node(next));
        space_->anticipate(next);
    }
    if (is_due(state)) expand(state);
    spend(40);
    bound_ = open_.bound();
    work_ += spent() - before;
}

void AStar::settle() {
    while (!reopened_.empty()) {
        const StateId state = reopened_.pop().id;
        if (!node(state).closed) expand(state);
    }
}

void AStar::expand(StateId state) {
    generate_successors(*space_, state, successors_, statistics_, nodes_, offset_);
    spend(20 * static_cast<Work>(successors_.size()));

    Node& n = node(state);
    const bool again = n.expanded;
    n.expanded = n.closed = 1;
    for (std::size_t i = 0; i < goals_.size(); ++i) {
        if (!space_->is_goal(state, goals_[i])) continue;
        if (check_consistency_ && n.h != 0) throw InconsistentHeuristic(state, state);
        relax(state, {sink(i), kNone}, n.g, again);
    }
    const std::span<const Cost> costs = space_->costs();
    for (const Step& step : successors_) {
        Node& successor = node(step.state);
        if (successor.version == 0) {
            store_estimate(successor, heuristic_->evaluate_successor(state, step));
            ++statistics_.states;
            if (needs_dear(successor, n.g + costs[step.label])) {
                store_estimate(successor, dear_->evaluate_successor(state, step));
                successor.asked_dear = 1;
            }
        }
        if (successor.h == kDeadEnd && !successor.expanded) continue;
        const Cost cost = costs[step.label];
        if (check_consistency_ && static_cast<Cost>(n.h) > cost + static_cast<Cost>(successor.h)) {
            throw InconsistentHeuristic(state, step.state);
        }
        if (relax(state, step, add(n.g, cost), again)) enqueue(step.state);
    }
}

// Records the edge, and returns whether it gives its target a lower g.
inline bool AStar::relax(StateId source, Step step, Cost g, bool known_edge) {
    Node& target = node(step.state);
    if (!known_edge) {
        target.incoming = edges_.add({source, step.label, target.incoming});
        arrivals_.push_back({target.incoming, step.state});
        revision_ += target.watched;
    }
    if (g >= target.g) return false;
    EdgeId id = target.incoming;
    while (known_edge && (edges_[id].source != source || edges_[id].label != step.label)) id = edges_[id].next;
    target.g = g;
    target.parent = id;
    if (target.expanded) {
        target.closed = 0;
        reopened_.push({g, step.state});
        ++revision_;
    }
    return true;
}

std::vector<StateId> AStar::sample(std::size_t count) const {
    std::vector<StateId> states;
    for (std::size_t i = 0; i < count && !edges_.empty(); ++i) {
        const StateId state = edges_[edges_.size() - 1 - i * edges_.size() / (2 * count)].source;
        if (states.empty() || states.back() != state) states.push_back(state);
    }
    if (states.empty()) states.push_back(start_);
    return states;
}

}  // namespace ksearch
