#include "heuristics/relaxation.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/budget.hpp"

namespace ksearch {
namespace {

struct Rules {
    Lists<Fact> bodies;
    Lists<Fact> heads;
    std::vector<Label> operator_of;
};

Rules all_rules(const Task& task, std::size_t goal, Fact always, Fact goal_fact) {
    Rules rules;
    const auto add_rule = [&](Facts body, const Facts& head, std::size_t op) {
        std::erase_if(body, [&](Fact fact) { return task.is_derived(fact) && task.value_of(fact) == 0; });
        std::ranges::sort(body);
        body.erase(std::unique(body.begin(), body.end()), body.end());
        if (body.empty()) body.push_back(always);
        rules.bodies.push_back(body);
        rules.heads.push_back(head);
        rules.operator_of.push_back(static_cast<Label>(op));
        spend(200);
    };
    const std::size_t no_operator = task.operators.size();
    for (std::size_t i = 0; i < task.operators.size(); ++i) {
        const Operator& op = task.operators[i];
        if (!op.usable) continue;
        add_rule(op.precondition, op.effects, i);
        std::map<Facts, Facts> by_condition;
        for (const ConditionalEffect& effect : op.conditional) by_condition[effect.condition].push_back(effect.fact);
        for (const auto& [condition, effects] : by_condition) {
            Facts body = op.precondition;
            body.insert(body.end(), condition.begin(), condition.end());
            add_rule(body, effects, i);
        }
    }
    for (const Axiom& axiom : task.axioms) add_rule(axiom.body, {axiom.head}, no_operator);
    if (const auto& facts = task.goal(goal)) add_rule(*facts, {goal_fact}, no_operator);
    return rules;
}

}  // namespace

Relaxation::Relaxation(const Task& task, std::size_t goal)
    : always(static_cast<Fact>(task.fact_count())), goal_fact(always + 1), fact_count(task.fact_count() + 2) {
    const Rules rules = all_rules(task, goal, always, goal_fact);
    const Lists<Rule> all_achievers = invert(rules.heads, fact_count);
    const Lists<Rule> all_readers = invert(rules.bodies, fact_count);
    std::vector<char> needed_fact(fact_count);
    std::vector<char> needed_rule(rules.operator_of.size());
    needed_fact[goal_fact] = 1;
    for (Facts pending{goal_fact}; !pending.empty();) {
        const Fact fact = pending.back();
        pending.pop_back();
        for (const Rule rule : all_achievers[fact]) {
            if (std::exchange(needed_rule[rule], 1) != 0) continue;
            for (const Fact read : rules.bodies[rule]) {
                if (std::exchange(needed_fact[read], 1) == 0) pending.push_back(read);
            }
        }
    }
    for (Rule rule = 0; rule < needed_rule.size(); ++rule) {
        if (needed_rule[rule] == 0) continue;
        Facts head;
        std::ranges::copy_if(rules.heads[rule], std::back_inserter(head), [&](Fact f) { return needed_fact[f] != 0; });
        Facts body(rules.bodies[rule].begin(), rules.bodies[rule].end());
        std::ranges::stable_sort(body, {},
                                 [&](Fact fact) { return all_achievers[fact].size() + all_readers[fact].size(); });
        bodies.push_back(body);
        heads.push_back(head);
        operator_of.push_back(rules.operator_of[rule]);
        spend(100);
    }
    readers = invert(bodies, fact_count);
    achievers = invert(heads, fact_count);
}

}  // namespace ksearch
