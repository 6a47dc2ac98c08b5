#include "topk/bela.hpp"

namespace ksearch {

Bela::Bela(std::shared_ptr<AStar> astar)
    : PathSearch(astar->space()), astar_(std::move(astar)), bound_(astar_->bound()) {
    if (!astar_->heuristic().consistent()) throw std::invalid_argument("BELA* needs a consistent heuristic");
    newest_suffix_.set(AStar::sink(0), suffixes_.add({0, AStar::sink(0), kNone, kNone}));
    astar_->incoming(AStar::sink(0));
}

Cost Bela::lower_bound() const {
    if (active_) return centroid_.cost;
    return centroids_.empty() ? bound_ : std::min(bound_, centroids_.top().cost);
}

void Bela::search() {
    const std::uint64_t revision = astar_->revision();
    astar_->expand_next();
    // Most expansions touch no state that has a gb-value.
    if (astar_->revision() == revision && centroids_.empty()) revealed_ = astar_->edge_count();
}

Cost Bela::next(Array<Step>& steps) {
    if (active_ && !next_path_of_centroid()) {
        label_prefixes();
        active_ = false;
    }
    if (!active_ && !open_centroid()) return kInfinity;

    const Array<Step>& prefix = prefix_.steps();
    const Array<Step>& suffix = suffix_.steps();
    std::size_t kept = prefix_.take_unchanged();
    if (forwards_.size() < prefix.size()) {
        forwards_.resize(2 * prefix.size());
        kept = 0;
    }
    Step* const first = forwards_.end() - prefix.size();
    std::reverse_copy(prefix.begin() + kept, prefix.end(), first);
    steps.append({first, prefix.size()});
    steps.push_back({suffixes_[centroid_.suffix].state, astar_->edge(centroid_.edge).label});
    steps.append({suffix.begin(), suffix.end()});
    steps.pop_back();  // the step into the sink
    spend(static_cast<Work>(20 + prefix.size() + suffix.size()));
    return centroid_.cost;
}

bool Bela::open_centroid() {
    while (true) {
        // Unrevealed edges belong to the last expansion, whose f therefore stays the bound.
        const EdgeId hidden = astar_->edge_count() - revealed_;
        if (hidden == 0) bound_ = astar_->bound();
        if (!centroids_.empty() && centroids_.top().cost <= std::min(bound_, max_cost())) break;
        if (hidden == 0) return false;
        reveal(astar_->arrivals().last(hidden).front());
    }
    centroid_ = centroids_.pop();
    active_ = true;
    pass_ = 0;
    start_pass();
    return true;
}

void Bela::reveal(AStar::Arrival arrival) {
    revealed_ = arrival.edge + 1;
    if (!astar_->watched(arrival.target)) return;  // every state with a gb-value is watched
    const Edge& edge = astar_->edge(arrival.edge);
    for (std::uint32_t s = newest_suffix_.get(arrival.target); s != kNone; s = suffixes_[s].older) {
        centroids_.push({add(astar_->g(edge.source) + astar_->cost(edge), suffixes_[s].gb), arrival.edge, s});
        spend(30);
    }
}

void Bela::start_pass() {
    capped_ = false;
    prefix_.restart(astar_->edge(centroid_.edge).source);
    suffix_.restart(centroid_.suffix);
    one_suffix_ = !suffix_.has_forks();
}

bool Bela::next_path_of_centroid() {
    do {
        if (suffix_.advance(pass_ - prefix_.detours(), capped_)) continue;
        if (prefix_.advance(pass_, capped_)) {
            if (!one_suffix_) suffix_.restart(centroid_.suffix);
        } else if (capped_) {
            ++pass_;
            start_pass();
        } else {
            return false;
        }
    } while (prefix_.detours() + suffix_.detours() != pass_);
    return true;
}

// Gives the states on the centroid's prefixes their gb-values. The paper does this while it builds the prefixes. Doing
// it afterwards saves the work for the last centroid, which is often the largest by far.
void Bela::label_prefixes() {
    auto s = static_cast<std::uint32_t>(suffixes_.size());
    link(centroid_.edge, centroid_.suffix);
    for (; s < suffixes_.size(); ++s) {
        const Suffix suffix = suffixes_[s];
        for (EdgeId id = astar_->incoming(suffix.state); id != kNone; id = astar_->edge(id).next) {
            if (id >= revealed_) continue;
            const Edge& edge = astar_->edge(id);
            const Cost cost = add(astar_->g(edge.source) + astar_->cost(edge), suffix.gb);
            if (cost == centroid_.cost) {
                link(id, s);
            } else {
                centroids_.push({cost, id, s});
            }
            spend(60);
        }
    }
}

void Bela::link(EdgeId id, std::uint32_t suffix) {
    const Edge& edge = astar_->edge(id);
    const Cost cost = astar_->cost(edge);
    const Cost gb = suffixes_[suffix].gb + cost;
    const std::uint32_t added = links_.add({{{suffixes_[suffix].state, edge.label}, suffix, cost == 0}, kNone});
    // Centroids come in order of cost, so if the state has this gb-value, it is its newest.
    const std::uint32_t newest = newest_suffix_.get(edge.source);
    if (newest == kNone || suffixes_[newest].gb != gb) {
        newest_suffix_.set(edge.source, suffixes_.add({gb, edge.source, newest, added}));
    } else {
        links_[added].next = std::exchange(links_[suffixes_[newest].first_link].next, added);
    }
}

EdgeId Bela::Prefixes::first(StateId state) const {
    return is_end(state) ? after(state, kNone) : bela->astar_->parent(state);
}

EdgeId Bela::Prefixes::after(StateId state, EdgeId edge) const {
    Memo& memo = bela->memos_[edge % bela->memos_.size()];
    if (memo.edge != edge || memo.revealed != bela->revealed_) memo = {edge, bela->revealed_, find_after(state, edge)};
    return memo.after;
}

EdgeId Bela::Prefixes::find_after(StateId state, EdgeId edge) const {
    AStar& astar = *bela->astar_;
    const EdgeId parent = astar.parent(state);
    const Cost g = astar.g(state);
    for (EdgeId id = edge == parent ? astar.incoming(state) : astar.edge(edge).next; id != kNone;
         id = astar.edge(id).next) {
        const Edge& e = astar.edge(id);
        const Cost gap = g - astar.g(e.source);
        if (gap >= 0 && id != parent && id < bela->revealed_ && astar.cost(e) == gap) return id;
    }
    return kNone;
}

Move Bela::Prefixes::move(StateId state, EdgeId edge) const {
    const Edge& e = bela->astar_->edge(edge);
    return {{state, e.label}, e.source, bela->astar_->g(e.source) == bela->astar_->g(state)};
}

}  // namespace ksearch
