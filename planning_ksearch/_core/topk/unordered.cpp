#include "topk/unordered.hpp"

#include <array>

namespace ksearch {
namespace {

// Keys of different kinds must not coincide.
constexpr Word kStartsIn = Word{1} << 32U;
constexpr Word kPasses = Word{2} << 32U;

bool insert(StateTable& table, Word low, Word high) {
    const std::size_t size = table.size();
    return table.insert(std::array{low, high}.data()) == size;
}

}  // namespace

void Unordered::restart() {
    suffixes_.clear();
    open_.clear();
    seen_ = StateTable(2);
    cost_ = astar_.g(sink_);
    order_ = 0;
    dive_ = suffixes_.add({{}, 0, sink_, kNone, kNone});
}

Cost Unordered::next(Cost limit, Array<EdgeId>& edges) {
    while (lower_bound() <= limit) {
        if (dive_ == kNone) {
            const Entry entry = open_.pop();
            if (loopless_ && entry.cost > astar_.g(sink_) + slack_) {
                slack_ = std::min(std::max(2 * slack_, entry.cost - astar_.g(sink_)), kInfinity);
                restart();
                continue;
            }
            cost_ = entry.cost;
            dive_ = entry.suffix;
        }
        const std::uint32_t id = std::exchange(dive_, kNone);
        const Suffix suffix = suffixes_[id];
        const bool complete = suffix.state == astar_.start();
        if (!complete || !loopless_) extend(id);
        // The cost tells apart two same-named actions.
        const Fingerprint plan = suffix.multiset.with(~static_cast<Word>(suffix.gb));
        if (complete && insert(handed_out_, plan.low, plan.high)) {
            for (std::uint32_t s = id; s != 0; s = suffixes_[s].rest) edges.push_back(suffixes_[s].edge);
            std::reverse(edges.begin(), edges.end());
            return suffix.gb;
        }
    }
    return kInfinity;
}

// Makes the longer suffixes that allow a path of cost_, and queues this one again for the next cost. The one along the
// tree edge comes next, so a path is completed before any zero-cost cycle is followed.
void Unordered::extend(std::uint32_t id) {
    const Suffix suffix = suffixes_[id];
    Cost later = kInfinity;
    for (EdgeId e = astar_.incoming(suffix.state); e != kNone; e = astar_.edge(e).next) {
        const Edge& edge = astar_.edge(e);
        const Cost cost = add(astar_.g(edge.source) + astar_.cost(edge), suffix.gb);
        spend(20);
        if (cost > cost_) later = std::min(later, cost);
        if (cost != cost_) continue;
        const std::uint32_t longer = prepend(e, id);
        if (longer == kNone) continue;
        if (e == astar_.parent(suffix.state)) {
            dive_ = longer;
        } else {
            open_.push({cost, order_++, longer});
        }
    }
    if (later != kInfinity) open_.push({later, order_++, id});
}

// Returns the new suffix, or kNone if it loops or is like an earlier one.
std::uint32_t Unordered::prepend(EdgeId id, std::uint32_t rest) {
    const Edge& edge = astar_.edge(id);
    Suffix suffix{suffixes_[rest].multiset, suffixes_[rest].gb + astar_.cost(edge), edge.source, id, rest};
    if (edge.label != kNone)
        suffix.multiset = suffix.multiset.with(actions_.empty() ? edge.label : actions_[edge.label]);
    Fingerprint key = suffix.multiset.with(kStartsIn | suffix.state).with(~static_cast<Word>(suffix.gb));
    Work work = 150;
    if (loopless_) {
        const Cost prefix_cap = astar_.g(sink_) + slack_ - suffix.gb;
        for (std::uint32_t s = rest; s != 0; s = suffixes_[s].rest, work += 10) {
            const StateId state = suffixes_[s].state;
            if (state == suffix.state) return kNone;
            if (astar_.g(state) <= prefix_cap) key = key.with(kPasses | state);
        }
    }
    spend(work);
    return insert(seen_, key.low, key.high) ? suffixes_.add(suffix) : kNone;
}

}  // namespace ksearch
