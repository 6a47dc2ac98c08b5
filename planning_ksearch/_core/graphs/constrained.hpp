// A graph whose paths must avoid some vertices or edges and must use others. Each of these is called a passage.
//
// A state is a vertex together with the set of constraints that are still unmet, and it is a goal only once that set is
// empty. Steps through an avoided passage are left out. The labels are the graph's own, so the paths here are exactly
// the graph's paths that meet the constraints.
#pragma once

#include <memory>

#include "base/path_batch.hpp"
#include "base/state_table.hpp"
#include "graphs/graph_space.hpp"

namespace ksearch {

// A passage matches steps into `head`. A path's source counts as entered by a step without a tail.
struct Passage {
    StateId head;
    StateId tail;         // kNone for any
    std::uint32_t rank;   // among the edges with the same ends; kNone for any
    Word constraint_bit;  // the constraint's bit, or 0 if the passage is avoided
};

class ConstrainedSpace final : public StateSpace {
  public:
    // Only the graph's first `goals` are goals here.
    ConstrainedSpace(std::shared_ptr<GraphSpace> graph, std::size_t goals, std::vector<Passage> passages);

    StateId initial_state() override { return start_; }
    void expand(StateId state, std::vector<Step>& successors) override;
    bool is_goal(StateId state, std::size_t goal) override {
        return !source_avoided_ && unmet(state) == 0 && graph_->is_goal(vertex(state), goal);
    }
    [[nodiscard]] std::size_t goal_count() const override { return goal_states_.size(); }
    [[nodiscard]] std::size_t state_count() const override {
        return all_constraints_ == 0 ? graph_->state_count() : ids_.size();
    }
    [[nodiscard]] std::span<const Cost> costs() const override { return graph_->costs(); }
    [[nodiscard]] StateId goal_state(std::size_t goal) const override { return goal_states_[goal]; }
    void prefetch_state(StateId state) const override { graph_->prefetch_state(vertex(state)); }
    [[nodiscard]] bool has_monitors() const override { return all_constraints_ != 0; }
    StateId original_state(StateId state) override { return vertex(state); }

    [[nodiscard]] StateId vertex(StateId state) const {
        return all_constraints_ == 0 ? state : static_cast<StateId>(ids_[state][0]);
    }
    [[nodiscard]] Word unmet(StateId state) const { return all_constraints_ == 0 ? 0 : ids_[state][1]; }
    // Returns the same paths with the graph's own vertices as their states.
    [[nodiscard]] PathBatch in_graph(const PathBatch& batch) const;

  private:
    StateId id(StateId at, Word still_unmet);
    // Takes the step to `head` that follows the `earlier` steps from the same tail, and clears the constraints that it
    // meets. Returns false if the step must be avoided.
    bool enter(StateId tail, StateId head, std::span<const Step> earlier, Word& still_unmet) const;

    std::shared_ptr<GraphSpace> graph_;
    std::vector<Passage> passages_;  // by head
    Word all_constraints_ = 0;       // if there are none to meet, a state is simply its vertex
    StateTable ids_{2};
    StateId start_;
    bool source_avoided_;  // the source itself is avoided
    std::vector<StateId> goal_states_;
    std::vector<Step> steps_;
};

// Lifts a graph's heuristic to a constrained space. While a constraint is unmet, a path must still visit its vertex, so
// the cost by way of that vertex is a lower bound too.
class ConstrainedHeuristic final : public Heuristic {
  public:
    struct Via {
        Word constraint;
        std::shared_ptr<Heuristic> to_vertex;
        Cost vertex_to_goal;  // a lower bound
    };

    ConstrainedHeuristic(std::shared_ptr<const ConstrainedSpace> space, std::shared_ptr<Heuristic> direct,
                         std::vector<Via> vias)
        : space_(std::move(space)), direct_(std::move(direct)), vias_(std::move(vias)) {}

    Cost evaluate(StateId state) override;
    [[nodiscard]] bool consistent() const override;

  private:
    std::shared_ptr<const ConstrainedSpace> space_;
    std::shared_ptr<Heuristic> direct_;
    std::vector<Via> vias_;
};

}  // namespace ksearch
