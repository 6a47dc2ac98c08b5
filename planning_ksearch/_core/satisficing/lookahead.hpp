// Follows a relaxed plan in the real task as far as it goes (Vidal, 2004), so that one evaluation can pay for many
// steps.
//
// Each step achieves a subgoal of the relaxed plan that has not held yet, so the walk ends. It takes the plan's own
// operator if one applies, and prefers one that disables no other. Otherwise any operator for a subgoal will do.
#pragma once

#include "satisficing/guidance.hpp"

namespace ksearch {

class Lookahead {
  public:
    explicit Lookahead(Guidance& guidance);

    // Walks from the loaded state, whose relaxed plan has these subgoals, and leaves the last state loaded. It stops at
    // a goal, and its steps cost at most `max_cost`. It adds the landmarks on the way to `reached`.
    const std::vector<Label>& walk(const std::vector<RelaxedPlan::Subgoal>& subgoals, Cost max_cost, Bits reached);

  private:
    Label planned_step();
    Label replacement_step();
    bool achieves(Label op, Fact fact);
    [[nodiscard]] bool disables_another(Label op) const;

    Guidance& guidance_;
    const Task& task_;
    std::vector<RelaxedPlan::Subgoal> pending_;
    std::vector<Label> steps_;
    std::vector<Label> candidates_;
    std::vector<std::uint32_t> readers_;  // by variable, how many candidates read it
    std::vector<std::uint32_t> rank_;     // by fact, its place among the pending subgoals
    std::vector<Word> successor_;
};

}  // namespace ksearch
