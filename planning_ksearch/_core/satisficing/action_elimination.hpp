// Action elimination (Nakhost and Müller, 2010) drops the needless steps of a plan.
//
// It leaves out one step, and each later step that then no longer applies. If what is left is a plan, that plan takes
// the old one's place. This is repeated until no step can be left out, so the result is not padded. A trial ends as
// soon as it skips the last step that could achieve a missing goal fact, so most trials are short.
//
// It needs no successor generator, which on a large task takes longer to build than the elimination takes.
#pragma once

#include "planning/axioms.hpp"

namespace ksearch {

using Plan = std::vector<Label>;

Cost plan_cost(const std::vector<Cost>& costs, std::span<const Label> plan);

class ActionElimination {
  public:
    ActionElimination(std::shared_ptr<const Task> task, std::size_t goal);

    // `plan` must be valid.
    Plan shorten(const Plan& plan);

  private:
    // The steps of a plan are named by their positions in it.
    using Positions = std::vector<std::uint32_t>;

    void pack_steps(const Plan& plan);
    void find_last_achievers(const Plan& plan, const Positions& steps);
    bool applies(std::uint32_t step);
    void apply(std::uint32_t step);
    void load(const std::vector<Word>& state);
    bool drop(Positions& steps, std::size_t index);

    std::shared_ptr<const Task> task_;
    Layout layout_;
    AxiomEvaluator axioms_;
    std::vector<Masked> goal_;
    std::vector<bool> is_goal_fact_;
    std::vector<Word> initial_;
    std::vector<Word> state_;

    Lists<Masked> preconditions_;                   // by position
    Lists<Masked> effects_;                         // by position
    std::vector<std::uint32_t> first_conditional_;  // by position, into the next two
    Lists<Masked> conditions_;
    std::vector<Masked> consequences_;
    std::vector<std::vector<Masked>> last_achieved_;  // by position: the goal facts that no later step achieves
    std::vector<Masked> fired_;
    Positions kept_;
};

}  // namespace ksearch
