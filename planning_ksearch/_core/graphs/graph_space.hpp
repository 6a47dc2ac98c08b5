// The common base of the state spaces of graphs, maps and puzzles.
//
// A subclass provides the edges, while this class holds the source and the goals. Each goal is either one vertex or a
// test on vertices. set_source_and_goals() sets them, and must be called before a search starts.
#pragma once

#include <functional>
#include <utility>

#include "base/state_space.hpp"

namespace ksearch {

class GraphSpace : public StateSpace {
  public:
    using GoalTest = std::function<bool(StateId, std::size_t)>;

    // `test` decides the goals whose target is kNone.
    void set_source_and_goals(StateId source, std::vector<StateId> targets, GoalTest test) {
        const auto known = [&](StateId state) { return state == kNone ? bool{test} : state < state_count(); };
        if (source >= state_count() || !std::ranges::all_of(targets, known)) throw std::out_of_range("no such vertex");
        source_ = source;
        targets_ = std::move(targets);
        test_ = std::move(test);
    }

    StateId initial_state() final { return source_; }
    bool is_goal(StateId state, std::size_t goal) final {
        return targets_[goal] == kNone ? test_(state, goal) : targets_[goal] == state;
    }
    [[nodiscard]] StateId goal_state(std::size_t goal) const final { return targets_[goal]; }
    [[nodiscard]] std::size_t goal_count() const final { return targets_.size(); }

  private:
    StateId source_ = 0;
    std::vector<StateId> targets_;
    GoalTest test_;
};

// The heuristic for a goal that is known to be unreachable. It makes every state a dead end.
class UnreachableGoal final : public Heuristic {
  public:
    Cost evaluate(StateId /*state*/) override { return kInfinity; }
    [[nodiscard]] bool consistent() const override { return true; }
};

}  // namespace ksearch
