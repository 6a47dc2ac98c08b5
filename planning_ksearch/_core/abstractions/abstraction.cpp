#include "abstractions/abstraction.hpp"

#include <memory>

#include "abstractions/explicit_abstraction.hpp"
#include "abstractions/projection.hpp"
#include "base/radix_queue.hpp"

namespace ksearch {
namespace {

// Adds up work before reporting it, since one abstract state takes hardly longer than a call of spend().
void spend_in_batches(Work& unreported, Work work) {
    unreported += work;
    if (unreported > 10'000) spend(std::exchange(unreported, 0));
}

}  // namespace

Costs Abstraction::group_costs(const Costs& costs) const {
    Costs cheapest(groups.size(), kMaxDistance);
    for (std::size_t group = 0; group < groups.size(); ++group) {
        for (const Label op : groups[group]) cheapest[group] = std::min(cheapest[group], costs[op]);
    }
    spend(static_cast<Work>(200 + groups.total() + 3 * groups.size()));
    return cheapest;
}

template <class Kind>
Distances Searchable<Kind>::solve(const Costs& costs, std::uint32_t focus) const {
    // `distances` already tells the dead states, which are marked so that nothing improves on them.
    constexpr Distance kExcluded = -1;
    Distances table(size);
    for (std::uint32_t s = 0; s < size; ++s) table[s] = distances[s] == kDead ? kExcluded : kDead;
    // The queue is behind a pointer, because the compiler would otherwise look up the thread's copy at each use.
    thread_local const auto reused = std::make_unique<RadixQueue>();
    RadixQueue& queue = *reused;
    queue.clear();
    for (const std::uint32_t goal : goals) {
        table[goal] = 0;
        queue.push(0, goal);
    }
    spend(2 * static_cast<Work>(size));
    Distance cap = kDead;
    std::vector<std::uint32_t> improved(self().most_transitions_into() + 1);
    Work unreported = 0;
    while (!queue.empty()) {
        const Ranked entry = queue.pop();
        const auto distance = static_cast<Distance>(entry.cost);
        if (distance > table[entry.id]) continue;
        if (focus != kNone && distance == table[focus]) {
            cap = distance;
            break;
        }
        // Whether a transition improves anything cannot be predicted, so it takes no branch.
        std::uint32_t* end = improved.data();
        const Work work = self().for_each_into(entry.id, [&](Regression regression) {
            const std::uint32_t source = entry.id + static_cast<std::uint32_t>(regression.offset);
            const Distance reached = std::min(distance + costs[regression.group], kMaxDistance);
            const Distance old = table[source];
            table[source] = std::min(old, reached);
            *end = source;
            end += reached < old ? 1 : 0;
        });
        for (const std::uint32_t source : std::span(improved.data(), end)) queue.push(table[source], source);
        spend_in_batches(unreported, work + 20);
    }
    for (Distance& distance : table) distance = distance == kExcluded ? kDead : std::min(distance, cap);
    spend(unreported);
    return table;
}

template <class Kind>
Costs Searchable<Kind>::saturate(const Distances& table) const {
    Costs least(groups.size(), -kDead);
    Work unreported = 0;
    for (std::uint32_t target = 0; target < size; ++target) {
        const Distance distance = table[target];
        if (distance == kDead) continue;
        spend_in_batches(unreported, self().for_each_into(target, [&](const Regression& regression) {
            const Distance from = table[target + static_cast<std::uint32_t>(regression.offset)];
            least[regression.group] = std::max(least[regression.group], from == kDead ? -kDead : from - distance);
        }));
    }
    for (std::size_t group = 0; group < least.size(); ++group) {
        if (loops[group] != 0 || least[group] == -kDead) least[group] = std::max(least[group], 0);
    }
    spend(unreported + 2 * static_cast<Work>(size));
    return least;
}

template <class Kind>
std::vector<std::uint32_t> Searchable<Kind>::plan(const Costs& costs, std::uint32_t start, Word seed) const {
    struct Node {
        Cost distance = kInfinity;
        Regression via{0, kNone};
    };
    Array<Node> nodes(size);
    RadixQueue queue;
    for (const std::uint32_t goal : goals) {
        nodes[goal].distance = 0;
        queue.push(0, goal);
    }
    while (!queue.empty()) {
        const Ranked entry = queue.pop();
        if (entry.cost >= nodes[start].distance) break;
        if (entry.cost > nodes[entry.id].distance) continue;
        const Work work = self().for_each_into(entry.id, [&](const Regression& regression) {
            const std::uint32_t source = entry.id + static_cast<std::uint32_t>(regression.offset);
            const Cost reached = entry.cost + kStepsPerUnit * costs[regression.group] + 1;
            Node& node = nodes[source];
            if (reached > node.distance || distances[source] == kDead) return;
            if (reached < node.distance) {
                node = {reached, regression};
                queue.push(reached, source);
            } else if (mix(seed + regression.group) < mix(seed + node.via.group)) {
                node.via = regression;
            }
        });
        spend(2 * work + 40);
    }
    std::vector<std::uint32_t> steps;
    for (std::uint32_t s = start; nodes[s].via.group != kNone; s -= static_cast<std::uint32_t>(nodes[s].via.offset)) {
        steps.push_back(nodes[s].via.group);
    }
    return steps;
}

template struct Searchable<Projection>;
template struct Searchable<ExplicitAbstraction>;

}  // namespace ksearch
