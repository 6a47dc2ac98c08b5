// Tells whether a plan of a task is padded, which means that a plan is left after removing one step and each later step
// that then no longer applies.
//
// A step is an action here, and applies if any of its operators does. If several apply, each outcome is followed.
//
// Whether a step can be removed depends only on the state before it and on the steps after it. So a search that builds
// plans backwards can drop a suffix as soon as its first step is needless.
#pragma once

#include "satisficing/action_elimination.hpp"
#include "topk/astar.hpp"

namespace ksearch {

class Padding {
  public:
    // `actions` has the action of each operator.
    Padding(std::shared_ptr<const Task> task, std::vector<std::uint32_t> actions);

    // Any operator of an action may stand for it in `plan`, which must be valid.
    bool is_padded(const Plan& plan);
    // What action elimination leaves of a valid plan. Returns nothing if that is still padded, or if it has a loop
    // which the elimination has made and `loopless` forbids.
    std::optional<Plan> shorten(const Plan& plan, bool loopless);

    // Whether `steps` lead from a state of the search to the goal, if those that do not apply are skipped.
    bool reaches_goal(AStar& astar, StateId state, std::span<const Label> steps);
    // Equal for two orders only if they have the same outcome in every state. Swapping two neighbours that touch
    // different variables does not change it.
    Word order_key(std::span<const Label> steps);
    [[nodiscard]] bool has_variants() const { return has_variants_; }

  private:
    // Packed states, back to back.
    using States = std::vector<Word>;
    // The variables that an action reads and writes, hashed to one bit each.
    struct Footprint {
        Word reads = 0;
        Word writes = 0;
    };

    void load(const Word* state);
    bool holds(const Facts& condition);
    void add_successor(const Operator& op, States& states);
    void drop_repeated_last(States& states) const;
    void advance(States& states, Label step, bool may_skip);
    bool reaches_goal(States states, std::span<const Label> steps);
    bool has_loop(const Plan& plan);
    const Footprint& footprint(Label step);

    std::shared_ptr<const Task> task_;
    std::vector<std::uint32_t> actions_;
    Lists<Label> variants_;  // by action
    bool has_variants_ = false;
    ActionElimination elimination_;
    Layout layout_;
    AxiomEvaluator axioms_;
    std::size_t width_;  // of a state, in words
    States initial_;
    States next_;
    std::vector<Word> loaded_;
    std::vector<Footprint> footprints_;  // by action; empty until one is asked for
};

}  // namespace ksearch
