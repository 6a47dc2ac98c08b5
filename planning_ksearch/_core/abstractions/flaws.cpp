#include "abstractions/flaws.hpp"

#include "base/radix_queue.hpp"

namespace ksearch {
namespace {

// Returns the operator groups along a cheapest abstract plan, preferring a short one. `seed` breaks the remaining ties.
std::vector<std::uint32_t> abstract_plan(const Projection& projection, const Costs& costs, std::uint32_t start,
                                         Word seed) {
    constexpr Cost kStepsPerUnit = 1024;
    struct Node {
        Cost distance = kInfinity;
        Projection::Regression via{0, kNone};
    };
    Array<Node> nodes(projection.size);
    RadixQueue queue;
    for (const std::uint32_t goal : projection.goals) {
        nodes[goal].distance = 0;
        queue.push(0, goal);
    }
    while (!queue.empty()) {
        const Ranked entry = queue.pop();
        if (entry.cost >= nodes[start].distance) break;
        if (entry.cost > nodes[entry.id].distance) continue;
        const Work work = projection.for_each_into(entry.id, [&](const Projection::Regression& regression) {
            const std::uint32_t source = entry.id + static_cast<std::uint32_t>(regression.offset);
            const Cost reached = entry.cost + kStepsPerUnit * costs[regression.group] + 1;
            Node& node = nodes[source];
            if (reached > node.distance || projection.distances[source] == kDead) return;
            if (reached < node.distance) {
                node = {reached, regression};
                queue.push(reached, source);
            } else if (mix(seed + regression.group) < mix(seed + node.via.group)) {
                node.via = regression;
            }
        });
        spend(2 * work + 40);
    }
    std::vector<std::uint32_t> plan;
    for (std::uint32_t s = start; nodes[s].via.group != kNone; s -= static_cast<std::uint32_t>(nodes[s].via.offset)) {
        plan.push_back(nodes[s].via.group);
    }
    return plan;
}

}  // namespace

std::vector<Variable> find_flaws(const Projector& projector, const Projection& projection, const Costs& costs,
                                 Facts state, std::uint64_t seed) {
    const Task& task = projector.task();
    const auto holds = [&](Fact fact) { return task.is_derived(fact) || state[task.variable_of[fact]] == fact; };
    const auto inside = [&](Fact fact) {
        return std::ranges::find(projection.axes, task.variable_of[fact], &Projection::Axis::variable) !=
               projection.axes.end();
    };
    std::vector<Variable> flaws;
    const auto add_violated = [&](const Facts& facts, std::vector<Variable>& variables) {
        for (const Fact fact : facts) {
            if (!holds(fact) && !inside(fact)) variables.push_back(task.variable_of[fact]);
        }
    };
    const Costs cheapest = projection.group_costs(costs);
    std::vector<Variable> conditions;  // of effects on the pattern that did not fire
    for (const std::uint32_t group : abstract_plan(projection, cheapest, projection.index(state), seed)) {
        const Operator* chosen = nullptr;
        for (const Label op : projection.groups[group]) {
            if (costs[op] != cheapest[group]) continue;
            spend(30);
            if (std::ranges::all_of(task.operators[op].precondition, holds)) {
                chosen = &task.operators[op];
                break;
            }
            add_violated(task.operators[op].precondition, flaws);
        }
        if (chosen == nullptr) return flaws.empty() ? conditions : flaws;
        flaws.clear();
        Facts written = chosen->effects;
        for (const ConditionalEffect& effect : chosen->conditional) {
            if (std::ranges::all_of(effect.condition, holds)) written.push_back(effect.fact);
            if (inside(effect.fact)) add_violated(effect.condition, conditions);
        }
        for (const Fact fact : written) state[task.variable_of[fact]] = fact;
    }
    const bool missed = std::ranges::any_of(projector.goal(), [&](Fact fact) { return inside(fact) && !holds(fact); });
    if (missed && !conditions.empty()) return conditions;
    add_violated(projector.goal(), flaws);
    return flaws;
}

}  // namespace ksearch
