#include "satisficing/relaxed_task.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace ksearch {
namespace {

struct DraftRule {
    Facts body;
    Facts head;
    Label op;
};

// The rules while they are still being rewritten.
struct Draft {
    Fact new_fact() { return fact_count++; }
    void add(Facts body, Facts head, Label op = RelaxedTask::kFree) {
        spend(100 + 10 * static_cast<Work>(body.size()));
        rules.push_back({std::move(body), std::move(head), op});
    }

    Fact fact_count;
    std::vector<DraftRule> rules;
};

void add_operator(Draft& draft, const Operator& op, Label label) {
    draft.add(op.precondition, op.effects, label);
    if (op.conditional.empty()) return;
    Facts applicable = op.precondition;
    if (applicable.size() > 1) {
        applicable = {draft.new_fact()};
        draft.add(op.precondition, applicable);
    }
    std::map<Facts, Facts> by_condition;
    for (const ConditionalEffect& effect : op.conditional) by_condition[effect.condition].push_back(effect.fact);
    for (const auto& [condition, effects] : by_condition) {
        Facts body = applicable;
        body.insert(body.end(), condition.begin(), condition.end());
        draft.add(std::move(body), effects, label);
    }
}

// Clears the marks of the vertices that no cycle of marked vertices leads to.
void unmark_before_cycles(const Lists<Fact>& successors, std::vector<char>& marked) {
    std::vector<std::uint32_t> incoming(marked.size());
    for (Fact from = 0; from < marked.size(); ++from) {
        for (const Fact to : successors[from]) incoming[to] += marked[from];
    }
    Facts sources;
    for (Fact fact = 0; fact < marked.size(); ++fact) {
        if (marked[fact] != 0 && incoming[fact] == 0) sources.push_back(fact);
    }
    while (!sources.empty()) {
        const Fact from = sources.back();
        sources.pop_back();
        marked[from] = 0;
        for (const Fact to : successors[from]) {
            if (--incoming[to] == 0 && marked[to] != 0) sources.push_back(to);
        }
    }
}

// Marks the heads of axioms that lie on a cycle, or between two.
std::vector<char> cyclic_heads(const Task& task) {
    std::vector<Facts> conditions(task.fact_count());
    for (const Axiom& axiom : task.axioms) {
        conditions[axiom.head].insert(conditions[axiom.head].end(), axiom.body.begin(), axiom.body.end());
    }
    const Lists<Fact> reads(conditions);
    std::vector<char> cyclic(task.fact_count(), 1);
    unmark_before_cycles(reads, cyclic);
    unmark_before_cycles(invert(reads, task.fact_count()), cyclic);
    return cyclic;
}

// Returns for each fact another that holds when its variable has any other value. Two chains, which say that the value
// is lower or higher, keep the number of rules linear.
Facts add_opposites(Draft& draft, const Task& task) {
    Facts opposite(task.fact_count());
    for (Variable v = 0; v < task.variable_count(); ++v) {
        const Fact first = task.first_fact[v];
        const Fact last = task.first_fact[v + 1] - 1;
        if (task.domain(v) == 2) {
            opposite[first] = last;
            opposite[last] = first;
            continue;
        }
        for (Fact fact = first; fact <= last; ++fact) opposite[fact] = draft.new_fact();
        for (const bool upwards : {true, false}) {
            Fact passed = draft.new_fact();
            for (std::uint32_t i = 0; i < task.domain(v); ++i) {
                const Fact fact = upwards ? first + i : last - i;
                const Fact next = draft.new_fact();
                draft.add({passed}, {opposite[fact], next});
                draft.add({fact}, {next});
                passed = next;
            }
        }
    }
    return opposite;
}

// Adds the rules that make derived variables false, and returns the false values of those on cycles.
Facts add_negations(Draft& draft, const Task& task) {
    const Facts opposite = add_opposites(draft, task);
    const std::vector<char> cyclic = cyclic_heads(task);
    std::vector<Facts> broken_axioms(task.fact_count());
    for (const Axiom& axiom : task.axioms) {
        const Fact broken = draft.new_fact();
        broken_axioms[axiom.head].push_back(broken);
        for (const Fact fact : axiom.body) draft.add({opposite[fact]}, {broken});
        if (cyclic[axiom.head] != 0 && std::ranges::any_of(axiom.body, [&](Fact fact) { return cyclic[fact] != 0; })) {
            draft.add({}, {broken}, RelaxedTask::kAssumed);
        }
    }
    Facts cyclic_negations;
    for (auto v = static_cast<Variable>(task.state_variable_count()); v < task.variable_count(); ++v) {
        const Fact negation = task.first_fact[v];
        draft.add(broken_axioms[negation + 1], {negation});
        if (cyclic[negation + 1] != 0) cyclic_negations.push_back(negation);
    }
    return cyclic_negations;
}

void keep_relevant(Draft& draft, Fact goal_fact) {
    Lists<Fact> heads;
    for (const DraftRule& rule : draft.rules) heads.push_back(rule.head);
    const Lists<std::uint32_t> achievers = invert(heads, draft.fact_count);
    std::vector<char> needed(draft.fact_count);
    std::vector<char> visited(draft.rules.size());
    needed[goal_fact] = 1;
    for (Facts pending{goal_fact}; !pending.empty();) {
        const Fact fact = pending.back();
        pending.pop_back();
        for (const std::uint32_t rule : achievers[fact]) {
            if (std::exchange(visited[rule], 1) != 0) continue;
            for (const Fact read : draft.rules[rule].body) {
                if (std::exchange(needed[read], 1) == 0) pending.push_back(read);
            }
        }
        spend(20 + 50 * static_cast<Work>(achievers[fact].size()));
    }
    for (DraftRule& rule : draft.rules) std::erase_if(rule.head, [&](Fact fact) { return needed[fact] == 0; });
    std::erase_if(draft.rules, [](const DraftRule& rule) { return rule.head.empty(); });
}

// Sorts each body with its most common facts first, and gives a fact of its own to each prefix that many bodies share.
void share_prefixes(Draft& draft) {
    // A conjunction costs an exploration about as much as counting this many facts of bodies.
    constexpr std::size_t kLeastSaving = 12;
    std::vector<std::uint32_t> uses(draft.fact_count);
    for (const DraftRule& rule : draft.rules) {
        for (const Fact fact : rule.body) ++uses[fact];
    }
    Lists<Fact> bodies;
    for (DraftRule& rule : draft.rules) {
        std::ranges::sort(rule.body, std::greater<>(), [&](Fact fact) { return std::pair(uses[fact], fact); });
        bodies.push_back(rule.body);
        spend(50 + 20 * static_cast<Work>(rule.body.size()));
    }
    std::vector<std::uint32_t> order(bodies.size());
    std::iota(order.begin(), order.end(), 0);

    // The rules of a group agree in their first `depth` facts, for which `prefix` stands.
    struct Group {
        std::span<std::uint32_t> rules;
        std::size_t depth;
        Facts prefix;
    };
    for (std::vector<Group> groups{{order, 0, {}}}; !groups.empty();) {
        Group group = std::move(groups.back());
        groups.pop_back();
        const auto next_fact = [&](std::uint32_t rule) {
            return group.depth < bodies[rule].size() ? bodies[rule][group.depth] : kNone;
        };
        std::ranges::sort(group.rules, {}, [&](std::uint32_t rule) { return std::pair(next_fact(rule), rule); });
        spend(50 + 60 * static_cast<Work>(group.rules.size()));
        const bool splits = !group.rules.empty() && (next_fact(group.rules.front()) != next_fact(group.rules.back()) ||
                                                     next_fact(group.rules.front()) == kNone);
        if (splits && group.prefix.size() > 1 && (group.prefix.size() - 1) * (group.rules.size() - 1) >= kLeastSaving) {
            const Facts conjunction{draft.new_fact()};
            draft.add(std::exchange(group.prefix, conjunction), conjunction);
        }
        for (std::size_t first = 0, end = 0; first < group.rules.size(); first = end) {
            const std::uint32_t rule = group.rules[first];
            const Fact fact = next_fact(rule);
            for (++end; fact != kNone && end < group.rules.size() && next_fact(group.rules[end]) == fact;) ++end;
            Facts prefix = group.prefix;
            if (end - first > 1) {
                prefix.push_back(fact);
                groups.push_back({group.rules.subspan(first, end - first), group.depth + 1, std::move(prefix)});
            } else {
                const std::span<const Fact> rest = bodies[rule].subspan(group.depth);
                prefix.insert(prefix.end(), rest.begin(), rest.end());
                draft.rules[rule].body = std::move(prefix);
            }
        }
    }
}

}  // namespace

RelaxedTask::RelaxedTask(const Task& task, std::size_t goal)
    : always(static_cast<Fact>(task.fact_count())), goal_fact(always + 1) {
    Draft draft{goal_fact + 1, {}};
    for (Label op = 0; op < task.operators.size(); ++op) {
        if (task.operators[op].usable) add_operator(draft, task.operators[op], op);
    }
    for (const Axiom& axiom : task.axioms) draft.add(axiom.body, {axiom.head});
    if (task.state_variable_count() < task.variable_count()) cyclic_negations = add_negations(draft, task);
    if (const auto& facts = task.goal(goal)) draft.add(*facts, {goal_fact});
    keep_relevant(draft, goal_fact);
    share_prefixes(draft);

    fact_count = draft.fact_count;
    for (DraftRule& rule : draft.rules) {
        if (rule.body.empty()) rule.body.push_back(always);
        bodies.push_back(rule.body);
        heads.push_back(rule.head);
        operator_of.push_back(rule.op);
        spend(200);
    }
    readers = invert(bodies, fact_count);
    achievers = invert(heads, fact_count);
    std::erase_if(cyclic_negations, [&](Fact fact) { return readers[fact].empty(); });
}

void RelaxedTask::starting_facts(const Facts& state, Transitions& transitions, Facts& facts) const {
    facts.assign(1, always);
    std::ranges::copy_if(state, std::back_inserter(facts), [&](Fact fact) { return !readers[fact].empty(); });
    std::ranges::copy_if(cyclic_negations, std::back_inserter(facts), [&](Fact f) { return transitions.holds(f); });
}

}  // namespace ksearch
