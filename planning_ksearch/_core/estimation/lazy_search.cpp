#include "estimation/lazy_search.hpp"

#include "estimation/batch_filler.hpp"

namespace ksearch {

LazySearch::LazySearch(std::shared_ptr<Estimates> estimates, std::vector<std::size_t> batches,
                       std::vector<std::size_t> filled_to, std::vector<bool> by_label)
    : estimates_(std::move(estimates)),
      space_(estimates_->space()),
      batches_(std::move(batches)),
      waiting_(batches_.size()) {
    const auto goal_distance = [this](StateId state) { return estimate_distance(state); };
    estimates_->set_filler(BatchFiller(*estimates_, std::move(filled_to), std::move(by_label), goal_distance));
}

void LazySearch::start(std::size_t depth, bool through_goals) {
    for (const StateId state : reached_) {
        nodes_[state] = {.h = nodes_[state].h, .version = nodes_[state].version};
        spend(4);
    }
    reached_.clear();
    goals_.clear();
    entries_.clear();
    for (Heap<Ranked>& waiting : waiting_) waiting.clear();
    open_ = {};
    depth_ = depth;
    through_goals_ = through_goals;

    const StateId initial = space_.initial_state();
    nodes_.resize(space_.state_count());
    Node& node = nodes_[initial];
    store_estimate(node, heuristic_->evaluate(initial));
    node.g = 0;
    node.parent = entries_.add({kNone, kNone, initial, kNone});
    reached_.push_back(initial);
    if (node.h < upper_) open_.push(node.h, 0, node.parent);
    bound_ = open_.bound();
}

void LazySearch::set_heuristic(std::shared_ptr<Heuristic> heuristic, Cost unit) {
    heuristic_ = std::move(heuristic);
    unit_ = unit;
    ++version_;
}

void LazySearch::store_estimate(Node& node, Cost h) {
    statistics_.states += node.version == 0 ? 1 : 0;
    node.h = std::max(node.h, h >= kInfinity ? kInfinity : std::min(h, (kInfinity - 1) / unit_) * unit_);
    node.version = version_;
}

inline Cost LazySearch::offered_g(EntryId id) const {
    const Arc& arc = entries_[id];
    const Node& target = nodes_[arc.target];
    if (target.parent == id) return target.closed ? kInfinity : target.g;
    const Cost g = sum(nodes_[arc.source].g, estimates_->lower(arc));
    return g < target.g ? g : kInfinity;
}

// An edge that is estimated deeply enough becomes its target's parent.
inline void LazySearch::enqueue(EntryId id, Cost g) {
    const Arc& arc = entries_[id];
    Node& target = nodes_[arc.target];
    const Cost f = sum(g, target.h);
    if (f >= upper_) {
        ++pruned_;
        return;
    }
    const std::uint32_t hops = id == 0 ? 0 : nodes_[arc.source].hops + 1;
    if (target.parent != id) {
        const std::size_t layer = estimates_->depth(arc);
        if (layer >= depth_) {
            if (target.g == kInfinity) reached_.push_back(arc.target);
            target = {g, target.h, id, hops, target.version, false};
        } else if (batches_[layer] > 1) {
            waiting_[layer].push({f, id});
        }
    }
    // Where h is 0, as when all bounds are still 0, ties are broken breadth first, so that the search terminates.
    open_.push(f, target.h > 0 ? target.h : hops, id);
}

std::optional<Route> LazySearch::advance(Work pause_at, Cost max_bound) {
    const Work offset = work_ - spent();
    bound_ = open_.bound();
    while (bound_ < upper_ && bound_ <= max_bound && offset + spent() < pause_at) {
        const EntryId id = open_.pop();
        spend(60);
        if (should_expand(id)) {
            const StateId state = entries_[id].target;
            nodes_[state].closed = true;
            const bool goal = space_.is_goal(state, 0);
            if (!goal || through_goals_) expand(state);
            if (goal) {
                goals_.push_back(state);
                work_ = offset + spent();
                return Route{trace(state)};
            }
        }
        bound_ = open_.bound();
    }
    work_ = offset + spent();
    return std::nullopt;
}

// Whether the entry's target is to be expanded now. If not, the entry has gone one step further or been dropped.
bool LazySearch::should_expand(EntryId id) {
    Cost g = offered_g(id);
    if (g == kInfinity) return false;
    const Arc arc = entries_[id];
    Node& target = nodes_[arc.target];
    if (target.version != version_) store_estimate(target, heuristic_->evaluate(arc.target));
    if (sum(g, target.h) <= bound_) {
        if (target.parent == id) return true;
        if (estimates_->depth(arc) < depth_) estimate(id);
        g = offered_g(id);
    }
    if (g != kInfinity) enqueue(id, g);
    return false;
}

// A batch is filled with the edges that are likeliest to be needed next.
void LazySearch::estimate(EntryId id) {
    const std::size_t layer = estimates_->depth(entries_[id]);
    std::vector<Arc> arcs{entries_[id]};
    Heap<Ranked>& waiting = waiting_[layer];
    while (arcs.size() < batches_[layer] && !waiting.empty() && waiting.top().cost < upper_) {
        const EntryId other = waiting.pop().id;
        spend(60);
        if (other != id && estimates_->depth(entries_[other]) == layer && offered_g(other) != kInfinity) {
            arcs.push_back(entries_[other]);
        }
    }
    const Work before = spent();
    estimates_->refine(arcs, layer);
    oracle_work_ += spent() - before;
}

void LazySearch::expand(StateId state) {
    generate_successors(space_, state, successors_, statistics_, nodes_);
    spend(30 * static_cast<Work>(successors_.size()));

    std::uint32_t edge = estimates_->first_edge_id(state, successors_.size());
    for (const Step& step : successors_) {
        const Arc arc{state, step.label, step.state, edge++};
        Node& successor = nodes_[step.state];
        const Cost g = sum(nodes_[state].g, estimates_->lower(arc));
        if (g >= successor.g) continue;
        ++evaluated_;
        if (successor.version == 0 && g < upper_)
            store_estimate(successor, heuristic_->evaluate_successor(state, step));
        enqueue(entries_.add(arc), g);
    }
}

std::vector<Arc> LazySearch::trace(StateId state) const {
    std::vector<Arc> path;
    for (; nodes_[state].parent != 0; state = path.back().source) path.push_back(entries_[nodes_[state].parent]);
    std::ranges::reverse(path);
    return path;
}

// A path from a closed state either stays among closed states up to a goal, or meets a live entry. In the second case
// it costs at least frontier - g. Reopening can leave entries below bound(), so the frontier is looked up.
void LazySearch::learn(bool backwards) {
    const Work before = spent();
    Cost frontier = upper_;
    for (EntryId id = 0; id < entries_.size(); ++id) {
        frontier = std::min(frontier, sum(offered_g(id), nodes_[entries_[id].target].h));
        spend(8);
    }
    if (!backwards) {
        for (const StateId goal : goals_) frontier = std::min(frontier, nodes_[goal].g);
    }
    frontier_ = frontier;
    const Array<Cost> distances = backwards ? goal_distances(frontier) : Array<Cost>();
    for (const StateId state : reached_) {
        Node& node = nodes_[state];
        const Cost outside = frontier == kInfinity ? kInfinity : frontier - node.g;
        if (node.closed) node.h = std::max(node.h, backwards ? std::min(outside, distances[state]) : outside);
        spend(4);
    }
    work_ += spent() - before;
}

// Runs Dijkstra's search backwards from the goals over the closed states, and estimates edges as lazily as the pass
// does. A state's distance is kInfinity if g plus that distance reaches `frontier`.
Array<Cost> LazySearch::goal_distances(Cost frontier) {
    struct Incoming {
        Arc arc;
        std::uint32_t next;
    };
    Array<Incoming> edges;
    Array<std::uint32_t> newest(nodes_.size(), kNone);
    for (const StateId state : reached_) {
        if (!nodes_[state].closed || space_.is_goal(state, 0)) continue;
        space_.expand(state, successors_);
        std::uint32_t edge = estimates_->first_edge_id(state, successors_.size());
        for (const Step& step : successors_) {
            const Arc arc{state, step.label, step.state, edge++};
            if (nodes_[step.state].closed) newest[step.state] = edges.add({arc, newest[step.state]});
        }
        spend(20 * static_cast<Work>(successors_.size()));
    }

    Array<Cost> distances(nodes_.size(), kInfinity);
    Heap<Ranked> queue;
    const auto push = [&](std::uint32_t id) {
        const Arc& arc = edges[id].arc;
        const Cost distance = sum(distances[arc.target], estimates_->lower(arc));
        if (sum(nodes_[arc.source].g, distance) < frontier) queue.push({distance, id});
        spend(60);
    };
    const auto settle = [&](StateId state, Cost distance) {
        distances[state] = distance;
        for (std::uint32_t id = newest[state]; id != kNone; id = edges[id].next) push(id);
    };
    for (const StateId goal : goals_) settle(goal, 0);
    while (!queue.empty()) {
        const auto [distance, id] = queue.pop();
        const Arc arc = edges[id].arc;
        if (distances[arc.source] != kInfinity) continue;
        if (estimates_->depth(arc) < depth_) {
            estimates_->apply(arc);
            push(id);
        } else if (sum(distances[arc.target], estimates_->lower(arc)) > distance) {
            push(id);
        } else {
            settle(arc.source, distance);
        }
    }
    return distances;
}

Route LazySearch::promising_edges(std::size_t layer, std::size_t calls) {
    std::vector<std::pair<Cost, Arc>> found;
    std::vector<Arc> arcs;
    for (const StateId state : reached_) {
        const Node& node = nodes_[state];
        if (!node.closed || sum(node.g, node.h) >= frontier_ || space_.is_goal(state, 0)) continue;
        space_.expand(state, successors_);
        estimates_->arcs_from(state, successors_, arcs);
        for (const Arc& arc : arcs) {
            if (estimates_->depth(arc) != layer || !nodes_[arc.target].closed) continue;
            const Cost f = sum(sum(node.g, estimates_->lower(arc)), nodes_[arc.target].h);
            if (f < frontier_) found.emplace_back(f, arc);
        }
    }
    std::ranges::sort(found, {},
                      [](const auto& each) { return std::tuple(each.first, each.second.source, each.second.label); });
    arcs.clear();
    for (const auto& [f, arc] : found) arcs.push_back(arc);
    return {estimates_->pending(arcs, layer, calls)};
}

Cost LazySearch::estimate_distance(StateId state) {
    nodes_.resize(space_.state_count());
    Node& node = nodes_[state];
    if (node.version != version_) store_estimate(node, heuristic_->evaluate(state));
    return node.h;
}

std::vector<StateId> LazySearch::sample(std::size_t count) const {
    std::vector<StateId> states;
    for (std::size_t i = 0; i < count && !entries_.empty(); ++i) {
        const StateId source = entries_[entries_.size() - 1 - i * entries_.size() / (2 * count)].source;
        const StateId state = source == kNone ? entries_[0].target : source;
        if (states.empty() || states.back() != state) states.push_back(state);
    }
    return states;
}

}  // namespace ksearch
