// The delete relaxation that h-max and LM-cut work on.
//
// A rule is an operator's unconditional effects, the effects that share one condition, or an axiom. The rules of one
// operator share its cost. Conditions that a derived variable be false are dropped, which keeps estimates admissible.
#pragma once

#include "base/lists.hpp"
#include "base/radix_queue.hpp"
#include "planning/task.hpp"

namespace ksearch {

using Rule = std::uint32_t;

struct Relaxation {
    // Leaves out what cannot lead to the goal.
    Relaxation(const Task& task, std::size_t goal);

    // Starts an exploration: the facts of `state`, which gains `always`, cost nothing, and no other is reached.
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
    // By rule: its operator, or the number of operators for rules that cost nothing.
    std::vector<Label> operator_of;
    Lists<Rule> readers;    // by fact
    Lists<Rule> achievers;  // by fact
};

}  // namespace ksearch
