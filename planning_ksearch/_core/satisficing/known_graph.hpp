// A frozen part of a task's state space, in which every state lies on a plan, and its exact goal distances.
//
// It has the task's labels and goal numbers, but state ids of its own, and only one of the goals has any states. The
// initial state is 0, and is there even if no plan is known. It shares nothing that changes with the graph that it was
// taken from, so it may be searched while that graph grows.
#pragma once

#include <memory>

#include "base/state_space.hpp"
#include "planning/task.hpp"

namespace ksearch {

class KnownGraph final : public StateSpace {
  public:
    struct Vertex {
        Cost goal_distance;
        std::size_t first_step;
        StateId original;
        bool is_goal;
    };

    KnownGraph(std::shared_ptr<const Task> task, std::size_t goal) : task_(std::move(task)), goal_(goal) {}

    // States are added in the order of their ids, each followed by its steps.
    void add_state(Cost goal_distance, StateId original, bool is_goal) {
        vertices_.push_back({goal_distance, steps_.size(), original, is_goal});
    }
    void add_step(Step step) { steps_.push_back(step); }
    [[nodiscard]] Cost goal_distance(StateId state) const { return vertices_[state].goal_distance; }

    StateId initial_state() override { return 0; }
    void expand(StateId state, std::vector<Step>& successors) override {
        const std::size_t end = state + 1 < vertices_.size() ? vertices_[state + 1].first_step : steps_.size();
        successors.assign(steps_.begin() + vertices_[state].first_step, steps_.begin() + end);
    }
    bool is_goal(StateId state, std::size_t goal) override { return goal == goal_ && vertices_[state].is_goal; }
    [[nodiscard]] std::size_t goal_count() const override { return task_->goals->size(); }
    [[nodiscard]] std::size_t state_count() const override { return vertices_.size(); }
    [[nodiscard]] std::span<const Cost> costs() const override { return task_->costs; }
    [[nodiscard]] bool has_monitors() const override { return task_->monitors > 0; }
    StateId original_state(StateId state) override { return vertices_[state].original; }

  private:
    std::shared_ptr<const Task> task_;
    std::size_t goal_;
    Array<Vertex> vertices_;
    Array<Step> steps_;
};

class KnownDistances final : public Heuristic {
  public:
    explicit KnownDistances(std::shared_ptr<KnownGraph> graph) : graph_(std::move(graph)) {}

    Cost evaluate(StateId state) override { return graph_->goal_distance(state); }
    [[nodiscard]] bool consistent() const override { return true; }

  private:
    std::shared_ptr<KnownGraph> graph_;
};

}  // namespace ksearch
