// A view of a state space in which each edge costs the lower bound that it had when its source was first expanded here.
// It lets a top-k search, which needs costs that never change, run on estimated costs.
//
// Lower bounds only rise, so a path never costs more here than its tightest lower bound. States keep their ids. Each
// edge gets a label of its own, and the edges that cannot be used are left out.
#pragma once

#include "estimation/estimates.hpp"

namespace ksearch {

class Snapshot final : public StateSpace {
  public:
    // Edges are brought to `depth` before their cost is read.
    Snapshot(std::shared_ptr<Estimates> estimates, std::size_t depth);

    StateId initial_state() override { return space_.initial_state(); }
    void expand(StateId state, std::vector<Step>& successors) override;
    bool is_goal(StateId state, std::size_t goal) override { return space_.is_goal(state, goal); }
    [[nodiscard]] std::size_t goal_count() const override { return space_.goal_count(); }
    [[nodiscard]] std::size_t state_count() const override { return space_.state_count(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return {costs_.begin(), costs_.end()}; }
    void prefetch_state(StateId state) const override { space_.prefetch_state(state); }

    [[nodiscard]] const Arc& arc(Label label) const { return arcs_[label]; }

  private:
    void record(StateId state, std::vector<Step>& successors);

    std::shared_ptr<Estimates> estimates_;
    StateSpace& space_;
    std::size_t depth_;
    Array<Label> first_label_;  // by state; those of its other edges follow it
    Array<Arc> arcs_;
    Array<Cost> costs_;
    std::vector<Arc> outgoing_;
};

}  // namespace ksearch
