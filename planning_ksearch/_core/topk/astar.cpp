#include "topk/astar.hpp"

#include <optional>

#include "base/id_map.hpp"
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
    incremental_ = dynamic_cast<IncrementalHeuristic*>(expensive_heuristic_.get());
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

void AStar::follow(Cost optimum, std::vector<Label> labels, Work widening) {
    if (optimum > bound_) {
        bound_ = optimum;
        refill_open_list();
    }
    following_ = true;
    const std::vector<StateId> path = expand_path(std::move(labels));
    following_ = false;
    expand_around(path, widening);
    bound_ = std::min(open_.bound(), highest_bound_);
}

// Returns the path's states. Stubborn sets may lack its next step, and then have a later one that can be taken first.
std::vector<StateId> AStar::expand_path(std::vector<Label> labels) {
    std::vector<StateId> states{start_};
    std::vector<Label> taken;
    std::vector<Label> real;
    for (expand(start_); !labels.empty(); expand(states.back())) {
        real.clear();
        for (const Step& step : successors_) real.push_back(step.label);
        for (std::size_t i = space_->merges_states() ? taken.size() : 0; i-- > 0;) {
            space_->undo_symmetries(states[i], taken[i], real);
        }
        space_->undo_symmetries(kNone, kNone, real);
        const auto next = std::ranges::find_first_of(labels, real);
        if (next == labels.end()) throw std::invalid_argument("the labels are no path");
        const Step step = successors_[std::ranges::find(real, *next) - real.begin()];
        if (step.state == kNone || g(step.state) == kInfinity) throw std::invalid_argument("the path is not optimal");
        labels.erase(next);
        states.push_back(step.state);
        taken.push_back(step.label);
    }
    return states;
}

void AStar::expand_around(const std::vector<StateId>& states, Work allowance) {
    const Work until = spent() + allowance;
    Array<StateId> queue;
    IdMap place;  // in the queue
    const auto visit = [&](StateId state) {
        if (state != kNone && node(state).g + node(state).h <= bound_ && place.get(state) == kNone) {
            place.set(state, queue.add(state));
        }
    };
    std::ranges::for_each(states, visit);
    for (std::size_t i = 0; i < queue.size() && spent() < until; ++i) {
        // An estimate that has risen may still be within the bound.
        if (should_expand(queue[i]) || should_expand(queue[i])) {
            expand(queue[i]);
        } else if (node(queue[i]).flags.closed) {
            space_->look_up_successors(queue[i], successors_);
            add_nodes();
        } else {
            continue;
        }
        for (const Step& step : successors_) visit(step.state);
        spend(40 * static_cast<Work>(successors_.size()));
    }
}

// Makes all states up to the bound one layer, together with those that lack edges.
void AStar::refill_open_list() {
    open_ = {};
    open_.start_at(bound_);
    for (StateId state = 0; index(state) < nodes_.size(); ++state) {
        Node n = node(state);
        if (n.flags.lacks_edges) {
            n.flags.closed = 0;
            store(state, n);
            --repeats_;
        }
        if (!n.flags.closed && n.g != kInfinity) enqueue(state, n);
        spend(10);
    }
}

void AStar::expand_reopened() {
    while (!reopened_.empty()) {
        const StateId state = reopened_.pop().id;
        if (!node(state).flags.closed) expand(state);
    }
}

inline bool AStar::expands_partially() const {
    if (statistics_.states < partial_.free_states) return false;
    const auto expanded = static_cast<double>(expanded_states_);
    return static_cast<double>(statistics_.states - partial_.free_states) >= partial_.states_per_expansion * expanded &&
           static_cast<double>(repeats_) <= partial_.repeats_per_expansion * expanded;
}

void AStar::expand(StateId state) {
    const bool partial = expands_partially();
    if (partial) {
        space_->look_up_successors(state, successors_);
    } else {
        space_->expand(state, successors_);
    }
    add_nodes();
    for (const Step& step : successors_) nodes_.prefetch(index(step.state));
    ++statistics_.expanded;
    statistics_.generated += successors_.size();
    spend(40 + 20 * static_cast<Work>(successors_.size()));

    Node n = node(state);
    const bool expanded_before = n.flags.expanded;
    expanded_states_ += expanded_before ? 0 : 1;
    repeats_ += expanded_before ? 1 : 0;
    descents_ += n.h < lowest_h_ ? 1 : 0;
    lowest_h_ = std::min(lowest_h_, n.h);
    n.flags.expanded = n.flags.closed = 1;
    store(state, n);
    for (std::size_t i = 0; i < goals_.size(); ++i) {
        if (space_->is_goal(state, goals_[i])) reach_sink(state, sink(i), expanded_before);
    }
    if (partial || cost_limit_ != kInfinity || n.flags.lacks_edges || only_parents_) {
        const Cost limit = partial ? std::min(cost_limit_, bound_ + partial_.margin) : cost_limit_;
        relax_up_to(limit, state, n, expanded_before);
    } else {
        relax_all(state, n, expanded_before);
    }
}

[[gnu::always_inline]] inline void AStar::relax_all(StateId state, const Node& n, bool expanded_before) {
    const std::span<const Cost> costs = space_->costs();
    for (const Step& step : successors_) {
        const Cost cost = costs[step.label];
        Node successor = node(step.state);
        if (successor.flags.version == 0) {
            estimate_successor(state, step, n.g + cost, heuristic_->evaluate_successor(state, step), successor);
        }
        if (successor.h == kInfinity && !successor.flags.expanded) continue;
        if (check_consistency_ && n.h > cost + successor.h) throw InconsistentHeuristic(state, step.state);
        if (relax(state, step, successor, add(n.g, cost), expanded_before)) enqueue(step.state, successor);
    }
}

// A state that is expanded again may need edges that were left out before. An edge that is recorded is always relaxed,
// since g must stay the shortest distance in the explored graph.
void AStar::relax_up_to(Cost limit, StateId state, const Node& n, bool expanded_before) {
    const std::span<const Cost> costs = space_->costs();
    bool some_missing = false;
    Cost lowest_missing_f = kInfinity;
    // An f that overflows does so only when its edge is taken.
    const auto beyond_limit = [&](Cost g, Cost h) { return h >= kInfinity || std::min(g + h, kInfinity - 1) > limit; };
    const auto leave_out = [&](Cost g, Cost h) {
        some_missing = true;
        if (h < kInfinity) lowest_missing_f = std::min({lowest_missing_f, g + h, kInfinity - 1});
    };
    for (std::size_t i = 0; i < successors_.size(); ++i) {
        Step& step = successors_[i];
        const Cost cost = costs[step.label];
        const Cost g = n.g + cost;
        std::optional<Cost> h;
        if (step.state == kNone) {
            h = heuristic_->evaluate_successor(state, {space_->preview_successor(i), step.label});
            if (beyond_limit(g, *h)) {
                leave_out(g, *h);
                continue;
            }
            step.state = space_->store_successor(i);
            add_nodes();
        }
        Node successor = node(step.state);
        const bool is_new = successor.flags.version == 0;
        if (is_new) {
            estimate_successor(state, step, g, h ? *h : heuristic_->evaluate_successor(state, step), successor);
        }
        if (successor.h == kInfinity && !successor.flags.expanded) continue;
        if (check_consistency_ && n.h > cost + successor.h) throw InconsistentHeuristic(state, step.state);
        const bool lower = g < successor.g || successor.g == kInfinity;
        if (only_parents_ && !lower) {
            some_missing = true;
            continue;
        }
        // A state that is stored anyway costs less in the open list than another expansion of its parent would.
        const bool wanted = !beyond_limit(g, successor.h) || (is_new && g + successor.h <= cost_limit_);
        const bool known_edge =
            expanded_before && (!n.flags.lacks_edges || ((wanted || lower) && has_edge(state, step.label, successor)));
        if (wanted || known_edge) {
            if (relax(state, step, successor, add(n.g, cost), known_edge)) enqueue(step.state, successor);
            continue;
        }
        if (is_new) store(step.state, successor);  // keeps its estimate
        leave_out(g, successor.h);
    }
    note_missing_edges(state, some_missing, lowest_missing_f);
}

void AStar::note_missing_edges(StateId state, bool some_missing, Cost lowest_f) {
    Node n = node(state);
    n.flags.lacks_edges = some_missing ? 1 : 0;
    if (lowest_f > cost_limit_ && lowest_f != kInfinity) {
        highest_bound_ = std::min(highest_bound_, std::max(cost_limit_ + 1, bound_));
    } else if (lowest_f != kInfinity) {
        n.flags.closed = 0;
        open_.push(lowest_f, lowest_f - n.g, state);
    }
    store(state, n);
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
[[gnu::always_inline]] inline void AStar::estimate_successor(StateId state, Step step, Cost g, Cost h,
                                                             Node& successor) {
    raise_estimate(successor, h);
    ++statistics_.states;
    if (needs_expensive_estimate(successor, g)) ask_expensive_heuristic(state, step, g, successor);
    if (successor.h == kInfinity) store(step.state, successor);
}

// A successor that is not evaluated in full here will be when it reaches the front of the open list.
void AStar::ask_expensive_heuristic(StateId state, Step step, Cost g, Node& successor) {
    if (following_) return raise_estimate(successor, bound_ - g);  // no path costs less than the optimum
    if (incremental_ != nullptr) {
        raise_estimate(successor, incremental_->inherited_estimate(state, step));
        if (incremental_->lazy || g + successor.h > bound_) return;
    }
    raise_estimate(successor, expensive_heuristic_->evaluate_successor(state, step));
    successor.flags.asked_expensive = 1;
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
