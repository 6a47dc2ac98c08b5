#include "topk/interleaved.hpp"

namespace ksearch {

Interleaved::Interleaved(std::shared_ptr<AStar> astar, StateId sink, std::unique_ptr<Enumerator> enumerator)
    : PathSearch(astar->space()),
      astar_(std::move(astar)),
      sink_(sink),
      enumerator_(std::move(enumerator)),
      revision_(astar_->revision()) {
    if (astar_->incoming(sink_) != kNone) --revision_;
}

Cost Interleaved::lower_bound() const {
    if (enumerating_) return std::min(bound_, enumerator_->lower_bound());
    return std::min(next_path_bound_, astar_->revision() == revision_ ? astar_->bound() : bound_);
}

// Decides whether it is the enumerator's turn, and if so brings it up to date.
bool Interleaved::resume() {
    if (astar_->g(sink_) == kInfinity) revision_ = astar_->revision();
    if (astar_->revision() == revision_) {
        if (next_path_bound_ > std::min(astar_->bound(), max_cost())) return false;
    } else {
        const bool extended =
            astar_->edge_count() / 2 >= edge_count_ || astar_->work() - astar_work_ >= enumerator_work_;
        if (!extended && astar_->bound() <= max_cost()) return false;
        // The paper repairs the enumerator's state. Reopening can change the tree and every detour, so we start
        // again and skip what was handed out.
        const Work before = spent();
        astar_->expand_reopened();
        enumerator_->restart();
        enumerator_work_ = spent() - before;
        revision_ = astar_->revision();
        old_bound_ = bound_;
        old_edges_ = edge_count_;
    }
    bound_ = astar_->bound();
    edge_count_ = astar_->edge_count();
    return true;
}

bool Interleaved::handed_out(Cost cost) const {
    return cost <= old_bound_ && !enumerator_->remembers() && std::ranges::max(path_) < old_edges_;
}

Cost Interleaved::next(Array<Step>& steps) {
    if (!enumerating_ && !resume()) return kInfinity;
    enumerating_ = true;
    const Work before = spent();
    Cost cost = kInfinity;
    do {
        path_.clear();
        cost = enumerator_->next(std::min(bound_, max_cost()), path_);
    } while (cost != kInfinity && handed_out(cost));
    enumerator_work_ += spent() - before;
    if (cost == kInfinity) {
        enumerating_ = false;
        next_path_bound_ = enumerator_->lower_bound();
        astar_work_ = astar_->work();
        return kInfinity;
    }
    Step* out = steps.extend(path_.size() - 1);
    for (std::size_t i = path_.size() - 1; i > 0; --i) {
        *out++ = {astar_->edge(path_[i - 1]).source, astar_->edge(path_[i]).label};
    }
    return cost;
}

}  // namespace ksearch
