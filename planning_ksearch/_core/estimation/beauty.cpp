#include "estimation/beauty.hpp"

namespace ksearch {

Beauty::Beauty(std::shared_ptr<Estimates> estimates, Cost l_est, Cost l_prune, bool indifferent, bool together)
    : estimates_(std::move(estimates)),
      space_(estimates_->space()),
      l_est_(l_est),
      l_prune_(l_prune),
      indifferent_(indifferent),
      together_(together) {}

std::optional<Route> Beauty::run() {
    const StateId start = space_.initial_state();
    nodes_.resize(space_.state_count());
    nodes_[start].g = 0;
    open_.push(0, 0, start);
    statistics_.states = 1;
    while (open_.bound() != kInfinity) {
        const StateId state = open_.pop();
        spend(40);
        if (nodes_[state].closed) continue;
        if (const StateId next = open_.peek(); next != kNone) {
            prefetch(&nodes_[next]);
            space_.prefetch_state(next);
        }
        bound_ = nodes_[state].g;
        if (space_.is_goal(state, 0)) return Route{trace(state)};
        nodes_[state].closed = 1;
        expand(state);
    }
    return std::nullopt;
}

void Beauty::expand(StateId state) {
    generate_successors(space_, state, successors_, statistics_, nodes_);
    spend(30 * static_cast<Work>(successors_.size()));
    if (together_) estimate_together(state);

    const std::uint32_t first = estimates_->first_edge_id(state, successors_.size());
    for (std::uint32_t i = 0; i < successors_.size(); ++i) {
        const Arc arc{state, successors_[i].label, successors_[i].state, first + i};
        Node& successor = nodes_[arc.target];
        const Cost g = estimate(arc);
        if (g >= successor.g) continue;
        ++evaluated_;
        if (g > l_prune_) {
            ++pruned_;
            continue;
        }
        statistics_.states += successor.g == kInfinity ? 1 : 0;
        successor = {g, state, i, 0};
        if (g == bound_) {
            zero_cost_steps_.resize(nodes_.size());
            zero_cost_steps_[arc.target] = zero_cost_steps_[state] + 1;
        }
        open_.push(g, g == bound_ ? zero_cost_steps_[arc.target] : 0, arc.target);
    }
}

inline Cost Beauty::g_through(const Arc& arc) const {
    const Cost lower = estimates_->lower(arc);
    return lower == kInfinity ? kInfinity : add(bound_, lower);
}

// These are the conditions of lines 13 to 21 in the paper. What earlier iterations applied counts as the first
// estimator.
inline bool Beauty::needs_estimate(const Arc& arc, Cost g) const {
    if (estimates_->depth(arc) == estimates_->layers()) return false;
    if (indifferent_) return g != kInfinity;
    return g < nodes_[arc.target].g && (g <= l_est_ || estimates_->bounds(arc).lower < 0);
}

inline Cost Beauty::estimate(const Arc& arc) {
    Cost g = g_through(arc);
    for (; needs_estimate(arc, g); g = g_through(arc)) estimates_->apply(arc);
    return g;
}

void Beauty::estimate_together(StateId state) {
    std::vector<Arc> arcs;
    estimates_->arcs_from(state, successors_, arcs);
    for (std::size_t layer = 0; layer < estimates_->layers(); ++layer) {
        std::erase_if(arcs, [&](const Arc& arc) { return !needs_estimate(arc, g_through(arc)); });
        estimates_->refine(arcs, layer);
    }
}

std::vector<Arc> Beauty::trace(StateId state) {
    std::vector<Arc> path;
    for (; nodes_[state].parent != kNone; state = nodes_[state].parent) {
        const Node node = nodes_[state];
        space_.expand(node.parent, successors_);
        const std::uint32_t first = estimates_->first_edge_id(node.parent, successors_.size());
        path.push_back({node.parent, successors_[node.index].label, state, first + node.index});
    }
    std::ranges::reverse(path);
    return path;
}

}  // namespace ksearch
