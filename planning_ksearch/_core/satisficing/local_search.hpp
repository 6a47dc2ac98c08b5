// A large neighbourhood search, which makes a plan cheaper by planning again for a few of its variables at a time.
//
// A round frees some related variables. The other variables must go through the values that they have along the plan,
// in the same order, though they may skip some. So a round can give one parcel another route while all else stays as it
// is, however far apart the parcel's steps lie. Each stretch of the plan in which the other variables do not change is
// a layer. A beam search goes through the layers in order, and always keeps the plan's own states, so it never ends
// with a costlier plan. It breaks ties at random, and the next round starts from its plan even if that costs the same.
//
// On a long plan, most rounds keep to a window of it, and must end in the plan's own state there.
//
// Only real states and transitions are used, so conditional effects, axioms and monitors need no special care. The
// random choices depend on the seed alone.
#pragma once

#include "base/state_space.hpp"
#include "base/state_table.hpp"
#include "satisficing/action_elimination.hpp"
#include "satisficing/goal_transitions.hpp"

namespace ksearch {

class LocalSearch {
  public:
    // `plan` must be valid. If `costs` are given, one for each operator, they are lowered in place of the task's. The
    // plan's real cost never comes to exceed `max_cost`.
    LocalSearch(std::shared_ptr<GoalTransitions> transitions, std::shared_ptr<ActionElimination> elimination, Plan plan,
                Word seed, std::vector<Cost> costs, Cost max_cost);

    // Runs rounds until the plan is cheaper, which it then returns true for, or until about `work` is spent. A round
    // narrows its beam to the plan's own states once it has taken `work_per_round`.
    bool improve(Work work, Work work_per_round);
    [[nodiscard]] const Plan& plan() const { return plan_; }
    [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  private:
    struct Layer {
        StateId projection;        // the values of the variables that are not free
        std::uint32_t last_state;  // a position in the plan
        std::uint32_t next_alike;  // the next layer with the same projection, or kNone
        Cost rest;                 // of the plan's later steps that lead from one layer to the next
    };
    struct Visit {
        Cost g = kInfinity;
        StateId parent = kNone;
        Label label = kNone;
        std::uint32_t layer = 0;
        bool expanded = false;  // at some g
        bool closed = false;    // at this g
    };
    // Where an operator without conditional effects leads from a layer, which is the same for all its states.
    struct Destination {
        std::uint64_t stamp = 0;
        std::uint32_t layer = kNone;
    };
    struct Beam {
        std::size_t first_step;  // the search starts at the state before this step
        std::size_t last_step;   // and is narrow after this one
        std::size_t end;         // it ends at a goal if this is the plan's length, and else at the plan's state here
        std::size_t width;
        Cost difference_cost;  // counts against a state for each free variable in which it differs from the plan
    };

    std::size_t random_below(std::size_t count) { return mix(++random_) % count; }
    std::size_t random_scale(std::size_t most);
    [[nodiscard]] const Word* plan_state(std::size_t position) const { return &states_[position * words_]; }
    void adopt(Plan plan);
    void free_variable(Variable variable);
    std::size_t related_step(std::size_t step, std::size_t reach);
    Beam choose_round();
    const Word* project(const Word* state);
    void build_layers(const Beam& beam);
    std::uint32_t layer_of(const Word* state, std::uint32_t from);
    void reach(const Word* state, const Visit& visit, const Beam& beam);
    void expand(StateId state, const Beam& beam);
    Plan search(const Beam& beam, Work work);

    std::shared_ptr<GoalTransitions> transitions_;
    std::shared_ptr<ActionElimination> elimination_;
    const Task& task_;
    std::vector<Cost> costs_;
    Cost max_cost_;
    std::size_t words_;
    Word random_;
    std::size_t failures_ = 0;  // rounds since the plan last became cheaper
    Statistics statistics_;

    Plan plan_;
    Cost cost_ = 0;
    Array<Word> states_;          // along the plan
    std::vector<Cost> paid_;      // by position
    Lists<Variable> changed_;     // by step
    Lists<Variable> involved_;    // by step: what it changes or needs
    Lists<std::uint32_t> users_;  // by variable: the steps that involve it

    std::vector<Field> free_;
    std::vector<Word> fixed_mask_;
    StateTable projections_;
    std::vector<Layer> layers_;
    std::vector<std::uint32_t> upcoming_;  // by projection: its first layer that is not yet finished, or kNone
    std::vector<Destination> destinations_;
    std::uint64_t stamp_ = 0;
    StateTable table_;
    std::size_t plan_state_count_ = 0;  // the plan's own states have the lowest ids
    Array<Visit> visits_;
    struct Entry {
        std::uint32_t layer;
        Cost priority;
        std::uint32_t tie;
        StateId state;
        auto operator<=>(const Entry&) const = default;
    };
    Heap<Entry> open_;
    std::vector<Word> successor_;
    std::vector<Word> projected_;
};

}  // namespace ksearch
