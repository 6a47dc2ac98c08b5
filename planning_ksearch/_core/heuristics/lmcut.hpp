// The LM-cut heuristic (Helmert and Domshlak, 2009), which is admissible but not consistent.
//
// It computes h-max, and takes the most expensive fact of each rule's body as the rule's supporter. The goal zone has
// the facts from which supporters lead to the goal at no cost. The operators by which supporters first enter that zone
// from the state form a cut, and every plan uses one of them, so the cut is a landmark. Its cheapest cost is added to
// the estimate and subtracted from all its operators. This repeats until h-max is 0. An operator's remaining cost plus
// the costs of its landmarks always equals its original cost.
//
// A small zone gives small cuts, and so more of them. Ties between supporters are therefore broken towards facts that
// are in the zone already, and then towards those that pull no others in (Lauer and Fickert, 2020).
//
// A successor inherits those landmarks of its parent that do not contain the applied operator, and only the remaining
// costs are cut again (Pommerening and Helmert, 2013).
#pragma once

#include "heuristics/incremental.hpp"
#include "heuristics/relaxation.hpp"
#include "planning/planning_space.hpp"

namespace ksearch {

class LandmarkCut final : public IncrementalHeuristic {
  public:
    LandmarkCut(PlanningSpace& space, std::size_t goal, std::span<const Cost> costs);

    Cost evaluate(StateId state) override;
    Cost evaluate_successor(StateId parent, Step step) override;
    Cost inherited_estimate(StateId parent, Step step) override;
    [[nodiscard]] bool consistent() const override { return false; }
    // When a cut leaves a tie, a rule may keep its supporter or take its first fact. Neither is better on all tasks, so
    // this chooses the way that gives the state the higher estimate, which it returns.
    Cost choose_tie_breaking(StateId state);

  private:
    enum Zone : std::uint8_t { kUnknown, kGoalZone, kVisited, kBeforeGoal };
    struct RuleState {
        std::uint32_t missing;
        Fact supporter;  // the most expensive fact of the body, or kNone while the rule is unreached
    };

    Cost cut_all(bool record);
    void compute_hmax();
    void lower_hmax();
    void reach(Rule rule, Cost body_cost);
    void find_cut();
    [[nodiscard]] bool needs_goal_zone(Rule rule) const;
    Fact supporter_at_border(Rule rule);
    bool before_goal(Fact start);

    PlanningSpace& space_;
    Relaxation relaxed_;
    // These three are indexed by operator, with one more entry for the rules that cost nothing.
    Lists<Rule> rules_of_;
    std::vector<Cost> original_costs_;
    std::vector<Cost> remaining_costs_;  // the cost that no landmark has taken
    std::vector<RuleState> unreached_;
    std::vector<RuleState> rules_;
    std::vector<Cost> value_;
    std::vector<Zone> zone_;
    Facts state_;
    Facts marked_;
    Facts visited_;
    std::vector<Rule> candidates_;
    std::vector<Label> cut_;
    std::vector<char> in_cut_;
    RadixQueue queue_;
    Work work_ = 0;
    bool keeps_supporters_ = false;

    // The landmarks of the state last evaluated from scratch.
    StateId parent_ = kNone;
    Cost parent_value_ = 0;
    std::vector<Cost> parent_remaining_costs_;
    Lists<Label> landmarks_;
    std::vector<Cost> landmark_costs_;
};

}  // namespace ksearch
