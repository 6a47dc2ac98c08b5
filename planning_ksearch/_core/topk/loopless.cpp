#include "topk/loopless.hpp"

namespace ksearch {

void Loopless::restart() {
    path_edges_.clear();
    known_paths_.clear();
    candidates_.clear();
    open_.clear();
    marks_.resize(astar_.node_count());
    ++stamp_;
    follow_tree(sink_);
    complete(astar_.g(sink_), 0, 0);
}

Cost Loopless::next(Cost limit, Array<EdgeId>& edges) {
    marks_.resize(astar_.node_count());
    while (lower_bound() <= limit) {
        const auto [cost, id] = open_.pop();
        const Candidate candidate = candidates_[kNone - id];
        if (candidate.stage == Stage::kComplete) {
            const KnownPath& path = known_paths_[candidate.path];
            queue_deviation(candidate.path, {-1, 0, 0});
            if (monitored_ && has_loop(path)) continue;
            edges.append({path_edges_.begin() + path.begin, path.length});
            return cost;
        }
        if (candidate.stage == Stage::kFresh) queue_deviation(candidate.path, candidate.deviation);
        resolve(cost, candidate);
    }
    return kInfinity;
}

std::uint64_t& Loopless::block_stamp(StateId state) {
    const std::size_t original = monitored_ ? astar_.space()->original_state(state) : state;
    if (original >= blocks_.size()) blocks_.resize(original + 1);
    return blocks_[original];
}

bool Loopless::has_loop(const KnownPath& path) {
    ++stamp_;
    for (std::uint32_t i = 0; i < path.length; ++i) {
        const StateId state = astar_.edge(path_edges_[path.begin + i]).source;
        if (blocked(state)) return true;
        block(state);
    }
    return false;
}

// The newest candidate wins ties, so a path that has been completed is handed out at once.
void Loopless::complete(Cost cost, std::size_t begin, std::uint32_t fixed) {
    const std::uint32_t path = known_paths_.add({begin, static_cast<std::uint32_t>(path_edges_.size() - begin), fixed});
    open_.push({cost, kNone - candidates_.add({{}, path, Stage::kComplete})});
}

void Loopless::queue_deviation(std::uint32_t path, Deviation after) {
    const KnownPath known = known_paths_[path];
    Deviation best{kInfinity, 0, 0};
    ++stamp_;
    StateId state = sink_;
    Cost suffix_cost = 0;
    Work work = 0;
    for (std::uint32_t i = 0; i < known.length; ++i) {
        const EdgeId taken = path_edges_[known.begin + i];
        if (i > 0 && blocked(state)) break;
        if (i > 0) block(state);
        for (EdgeId id = i < known.fixed ? kNone : astar_.incoming(state); id != kNone; id = astar_.edge(id).next) {
            const Edge& edge = astar_.edge(id);
            work += 15;
            if (id == taken || blocked(edge.source)) continue;
            const Deviation deviation{add(astar_.g(edge.source) + astar_.cost(edge), suffix_cost), i, id};
            if (deviation > after && deviation < best) best = deviation;
        }
        suffix_cost += astar_.cost(astar_.edge(taken));
        state = astar_.edge(taken).source;
    }
    spend(work + 10 * static_cast<Work>(known.length));
    if (best.estimate != kInfinity) open_.push({best.estimate, kNone - candidates_.add({best, path, Stage::kFresh})});
}

void Loopless::resolve(Cost cost, const Candidate& candidate) {
    const Deviation& deviation = candidate.deviation;
    const std::size_t begin = path_edges_.size();
    ++stamp_;
    for (std::uint32_t i = 0; i < deviation.position; ++i) {
        const EdgeId kept = path_edges_[known_paths_[candidate.path].begin + i];
        path_edges_.push_back(kept);
        block(astar_.edge(kept).source);
    }
    path_edges_.push_back(deviation.edge);
    const StateId from = astar_.edge(deviation.edge).source;
    block(from);
    bool found = follow_tree(from);
    if (!found) {
        // A search that fails would cover the whole graph, so it stops early and may go twice as far the next time.
        const Cost cost_limit = cost + (cost - deviation.estimate);
        cost = search_around(from, deviation.estimate - astar_.g(from), cost_limit, found);
    }
    spend(10 * static_cast<Work>(path_edges_.size() - begin));
    if (found) {
        complete(cost, begin, deviation.position + 1);
        return;
    }
    path_edges_.resize(begin);
    if (cost != kInfinity) open_.push({cost, kNone - candidates_.add({deviation, candidate.path, Stage::kPostponed})});
}

// Appends the tree path to `state`, unless it is blocked.
bool Loopless::follow_tree(StateId state) {
    const std::size_t size = path_edges_.size();
    while (state != astar_.start()) {
        path_edges_.push_back(astar_.parent(state));
        state = astar_.edge(path_edges_.back()).source;
        if (blocked(state)) {
            path_edges_.resize(size);
            return false;
        }
    }
    return true;
}

// Runs A* backwards from `from`, around the blocked states, with the forward search's g as its heuristic. If it finds a
// path, it appends it and returns the cost of the whole path. Otherwise it returns a lower bound on that cost.
Cost Loopless::search_around(StateId from, Cost suffix_cost, Cost cost_limit, bool& found) {
    std::uint32_t age = kNone;
    frontier_.clear();
    mark(from) = {stamp_, suffix_cost, kNone, kNone};
    frontier_.push({suffix_cost + astar_.g(from), astar_.g(from), age, from});
    while (!frontier_.empty()) {
        const Entry entry = frontier_.pop();
        const Cost reached = mark(entry.state).suffix_cost;
        if (entry.f != reached + entry.g) continue;
        if (entry.state == astar_.start()) {
            const std::size_t size = path_edges_.size();
            for (StateId s = entry.state; s != from; s = mark(s).towards) path_edges_.push_back(mark(s).via);
            std::reverse(path_edges_.begin() + size, path_edges_.end());
            found = true;
        }
        if (found || entry.f > cost_limit) return entry.f;
        for (EdgeId id = astar_.incoming(entry.state); id != kNone; id = astar_.edge(id).next) {
            const Edge& edge = astar_.edge(id);
            const Cost further = add(reached, astar_.cost(edge));
            spend(40);
            if (blocked(edge.source)) continue;
            if (mark(edge.source).stamp == stamp_ && mark(edge.source).suffix_cost <= further) continue;
            mark(edge.source) = {stamp_, further, id, entry.state};
            frontier_.push({add(further, astar_.g(edge.source)), astar_.g(edge.source), --age, edge.source});
        }
    }
    return kInfinity;
}

}  // namespace ksearch
