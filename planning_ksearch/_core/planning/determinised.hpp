// A state space that has one path for each plan, for tasks in which several operators of one action may apply in the
// same state.
//
// This is the subset construction for weighted automata, done on demand. A state is a set of members. Each member is a
// state that the actions so far may lead to, with an offset that says how much more it costs than the cheapest member.
// A step costs what it takes to reach the cheapest member. A plan that ends in a more expensive member takes a special
// last step, to a state without successors.
//
// Offsets may grow without end around a cycle. Members that lie more than `max_offset` apart are therefore put into
// separate states, which keeps the space finite and loses no plan. Only a plan that costs more than `max_offset` can
// have a second path.
#pragma once

#include <map>
#include <memory>

#include "base/state_space.hpp"
#include "base/state_table.hpp"

namespace ksearch {

class DeterminisedSpace final : public StateSpace {
  public:
    struct Member {
        Cost offset;
        StateId state;
        auto operator<=>(const Member&) const = default;
    };

    // `actions` has the action of each of the inner space's labels.
    DeterminisedSpace(std::shared_ptr<StateSpace> inner, std::vector<std::uint32_t> actions, Cost max_offset);

    StateId initial_state() override;
    void expand(StateId state, std::vector<Step>& successors) override;
    bool is_goal(StateId state, std::size_t goal) override;
    [[nodiscard]] std::size_t goal_count() const override { return inner_->goal_count(); }
    [[nodiscard]] std::size_t state_count() const override { return sets_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return costs_; }
    void restore_labels(std::span<Step> path) override;

    // Returns the state's members, the cheapest first.
    [[nodiscard]] std::vector<Member> members(StateId state) const;

  private:
    void add_steps(std::uint32_t action, std::span<const Member> reached, std::vector<Step>& successors);
    StateId intern(std::span<const Member> members, bool last);
    Label label(std::uint32_t action, Cost cost);
    bool meets_any_goal(StateId inner_state);

    std::shared_ptr<StateSpace> inner_;
    std::vector<std::uint32_t> actions_;  // by label. The inner labels come first, and ours follow
    std::vector<Cost> costs_;
    std::map<std::pair<std::uint32_t, Cost>, Label> labels_;
    std::vector<Label> most_expensive_;  // by action, an inner label
    std::size_t inner_labels_;
    Cost max_offset_;
    StateTable cells_{2};  // linked lists of members: a state with the rest of its list, and an offset
    StateTable sets_{1};   // a list, and whether it may only end a plan
};

// Lifts a heuristic to the determinised space. It takes the minimum of offset plus estimate over the members.
class MinimumOverMembers final : public Heuristic {
  public:
    MinimumOverMembers(std::shared_ptr<DeterminisedSpace> space, std::shared_ptr<Heuristic> inner)
        : space_(std::move(space)), inner_(std::move(inner)) {}

    Cost evaluate(StateId state) override;
    [[nodiscard]] bool consistent() const override { return inner_->consistent(); }

  private:
    std::shared_ptr<DeterminisedSpace> space_;
    std::shared_ptr<Heuristic> inner_;
    Array<Cost> known_;  // by inner state; -1 until it is asked for
};

}  // namespace ksearch
