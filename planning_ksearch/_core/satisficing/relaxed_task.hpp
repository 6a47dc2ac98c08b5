// The delete relaxation on which the FF heuristic and the landmarks work.
//
// It consists of rules: once all facts of a rule's body are reached, so are the facts of its head. Every fact of every
// reachable state is reached, so a state from which the goal is not reached is a dead end. It differs in two ways from
// the Relaxation of the admissible heuristics, and both need auxiliary facts, which are numbered after the task's.
//
// A derived variable becomes false once each of its axioms is broken, by the opposite of one of its conditions. Axioms
// that support each other in a cycle could never be broken that way, so they may also be assumed to be broken.
//
// Facts that many bodies have in common are replaced by one fact for their conjunction. That changes no sum of costs,
// and leaves an exploration much less to count.
#pragma once

#include "planning/transitions.hpp"

namespace ksearch {

struct RelaxedTask {
    using Rule = std::uint32_t;
    // These stand in place of an operator, for a rule that costs nothing and for one that is a last resort.
    static constexpr Label kFree = kNone;
    static constexpr Label kAssumed = kNone - 1;
    static bool is_operator(Label label) { return label < kAssumed; }

    // Leaves out the rules that cannot contribute to the goal.
    RelaxedTask(const Task& task, std::size_t goal);

    // Writes the facts from which an exploration starts. `state` has the stored facts of the loaded state.
    void starting_facts(const Facts& state, Transitions& transitions, Facts& facts) const;

    Fact always;  // holds in every state, so that no rule has an empty body
    Fact goal_fact;
    std::size_t fact_count;
    Lists<Fact> bodies;              // by rule
    Lists<Fact> heads;               // by rule
    std::vector<Label> operator_of;  // by rule
    Lists<Rule> readers;             // by fact
    Lists<Rule> achievers;           // by fact
    // The false values of the derived variables on cycles. The rules cannot tell whether they hold in a state.
    Facts cyclic_negations;
};

}  // namespace ksearch
