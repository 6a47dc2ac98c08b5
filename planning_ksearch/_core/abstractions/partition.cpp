#include "abstractions/partition.hpp"

namespace ksearch {

bool Partition::add(const SharedAbstraction& abstraction, const Facts* focus) {
    const std::uint32_t state = focus != nullptr ? abstraction->index(*focus) : kNone;
    if (state != kNone && (abstraction->distances[state] == kDead)) return false;
    spend(2000);
    Distances table = abstraction->solve(abstraction->group_costs(remaining_), state);
    Distance highest = 0;
    for (const Distance distance : table) highest = std::max(highest, distance == kDead ? 0 : distance);
    if (highest == 0 || max_estimate_ + highest >= Cost{kNone}) return false;
    const Costs taken = abstraction->saturate(table);
    for (std::size_t group = 0; group < taken.size(); ++group) {
        if (taken[group] == 0) continue;
        for (const Label op : abstraction->groups[group]) {
            remaining_[op] = std::min(remaining_[op] - taken[group], kMaxDistance);
        }
    }
    max_estimate_ += highest;
    tables_.push_back({abstraction, std::move(table)});
    return true;
}

std::vector<Cost> Partition::estimates(const std::vector<Facts>& states) const {
    std::vector<Cost> sums(states.size());
    for (const Table& table : tables_) {
        for (std::size_t i = 0; i < states.size(); ++i) {
            const Distance distance = table.distances[table.abstraction->index(states[i])];
            sums[i] = distance == kDead ? kInfinity : std::min(sums[i] + distance, kInfinity);
        }
        spend(8 * static_cast<Work>(states.size()));
    }
    return sums;
}

std::vector<Cost> stolen_costs(const Projector& projector, const std::vector<SharedAbstraction>& abstractions) {
    std::vector<Cost> surplus(projector.costs().begin(), projector.costs().end());
    const auto for_each_need = [](const Abstraction& abstraction, auto visit) {
        for (std::size_t group = 0; group < abstraction.groups.size(); ++group) {
            for (const Label op : abstraction.groups[group]) visit(op, Cost{abstraction.needs[group]});
        }
        spend(2 * static_cast<Work>(abstraction.groups.total()));
    };
    for (const SharedAbstraction& abstraction : abstractions) {
        if (abstraction->needs.empty()) abstraction->needs = abstraction->saturate(abstraction->distances);
        for_each_need(*abstraction, [&](Label op, Cost need) { surplus[op] -= need; });
    }
    std::vector<Cost> stolen;
    for (const SharedAbstraction& abstraction : abstractions) {
        Cost& sum = stolen.emplace_back(0);
        for_each_need(*abstraction, [&](Label op, Cost need) {
            const Cost unwanted = surplus[op] + need;
            sum += unwanted >= 0 ? std::max<Cost>(0, need - unwanted) : std::max(need, unwanted);
        });
    }
    return stolen;
}

}  // namespace ksearch
