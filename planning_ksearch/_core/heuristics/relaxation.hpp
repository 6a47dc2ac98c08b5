// The delete relaxation of a task, on which h-max and LM-cut work.
//
// It consists of rules: once all facts of a rule's body are reached, so are the facts of its head. A rule stands for
// the unconditional effects of an operator, for those of its effects that share one condition, for an axiom, or for the
// goal. The rules of one operator share its cost, and no body is empty. A condition that a derived variable be false is
// dropped, which keeps the estimates admissible.
#pragma once

#include "base/lists.hpp"
#include "base/radix_queue.hpp"
#include "planning/task.hpp"

namespace ksearch {

using Rule = std::uint32_t;

struct Relaxation {
    // Leaves out the rules that cannot contribute to the goal.
    Relaxation(const Task& task, std::size_t goal);

    // Adds `always` to `state`, gives the facts of the state the value 0, and marks all others as unreached.
    void start_exploration(Facts& state, std::vector<Cost>& value, RadixQueue& queue) const {
        state.push_back(always);
        value.assign(fact_count, kInfinity);
        queue.clear();
        for (const Fact fact : state) queue.push(value[fact] = 0, fact);
    }

    Fact always;  // holds in every state, so that no rule has an empty body
    Fact goal_fact;
    std::size_t fact_count;
    Lists<Fact> bodies;  // by rule; facts that fewer rules mention come first
    Lists<Fact> heads;   // by rule
    // The operator of each rule. For a rule that costs nothing, it is the number of operators.
    std::vector<Label> operator_of;
    Lists<Rule> readers;    // by fact
    Lists<Rule> achievers;  // by fact
};

}  // namespace ksearch
