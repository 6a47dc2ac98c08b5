#include "abstractions/projection.hpp"

#include "base/radix_queue.hpp"

namespace ksearch {
namespace {

// Reports work in lumps, since one abstract state takes hardly longer than a call of spend().
void tally(Work& owed, Work work) {
    owed += work;
    if (owed > 10'000) spend(std::exchange(owed, 0));
}

}  // namespace

Costs Projection::group_costs(const Costs& costs) const {
    Costs cheapest(groups.size(), kMaxDistance);
    for (std::size_t group = 0; group < groups.size(); ++group) {
        for (const Label op : groups[group]) cheapest[group] = std::min(cheapest[group], costs[op]);
    }
    spend(static_cast<Work>(200 + groups.total() + 3 * groups.size()));
    return cheapest;
}

Distances Projection::solve(const Costs& costs, std::uint32_t focus) const {
    // `distances` already tells the dead states, which are marked so that nothing improves on them.
    constexpr Distance kExcluded = -1;
    Distances table(size);
    for (std::uint32_t s = 0; s < size; ++s) table[s] = distances[s] == kDead ? kExcluded : kDead;
    thread_local RadixQueue reused;
    RadixQueue& queue = reused;
    queue.clear();
    for (const std::uint32_t goal : goals) {
        table[goal] = 0;
        queue.push(0, goal);
    }
    spend(2 * static_cast<Work>(size));
    Distance cap = kDead;
    Values values{};
    Work owed = 0;
    while (!queue.empty()) {
        const RadixQueue::Entry entry = queue.pop();
        const auto distance = static_cast<Distance>(entry.cost);
        if (distance > table[entry.id]) continue;
        if (focus != kNone && distance == table[focus]) {
            cap = distance;
            break;
        }
        decode(entry.id, values);
        const Work work = for_each_into(values, [&](const Regression& regression) {
            const std::uint32_t source = entry.id + static_cast<std::uint32_t>(regression.offset);
            const Distance reached = std::min(distance + costs[regression.group], kMaxDistance);
            if (reached < table[source]) {
                table[source] = reached;
                queue.push(reached, source);
            }
        });
        tally(owed, work + 20 + 3 * static_cast<Work>(axes.size()));
    }
    for (Distance& distance : table) distance = distance == kExcluded ? kDead : std::min(distance, cap);
    spend(owed);
    return table;
}

Costs Projection::saturate(const Distances& table) const {
    Costs least(groups.size(), -kDead);
    Values values{};
    Work owed = 0;
    for (std::uint32_t target = 0; target < size; ++target, increment(values)) {
        const Distance distance = table[target];
        if (distance == kDead) continue;
        tally(owed, for_each_into(values, [&](const Regression& regression) {
                  const Distance from = table[target + static_cast<std::uint32_t>(regression.offset)];
                  if (from != kDead) least[regression.group] = std::max(least[regression.group], from - distance);
              }));
    }
    for (std::size_t group = 0; group < least.size(); ++group) {
        if (loops[group] != 0 || least[group] == -kDead) least[group] = std::max(least[group], 0);
    }
    spend(owed + 2 * static_cast<Work>(size));
    return least;
}

}  // namespace ksearch
